// Says when the kernel does not answer, since the controls would otherwise move and do nothing.

import { addHtml } from "./dom.js";

const PATIENCE_MS = 3000;
const TOUCHES = ["pointerdown", "keydown"];
const isApp = document.body.dataset.voila !== undefined;

function advice() {
  const cure = isApp
    ? "If this lasts, reload the page."
    : "If a cell is running, wait for it. Otherwise the kernel has ended: choose Run ▸ Run All Cells. " +
      "On Binder, if that fails, download your notebook and open the course's link again.";
  return `The kernel is not answering, so this panel cannot follow its controls. ${cure}`;
}

/** @param {{model: import("./dom.js").LiveModel, el: HTMLElement}} view */
export function render({ model, el }) {
  /** @type {number | undefined} */
  let timer;

  function warn() {
    timer = undefined;
    if (el.firstChild) return;
    addHtml(el, "div", { class: "rw-note rw-warning", role: "alert" }, advice());
  }
  function relax() {
    clearTimeout(timer);
    timer = undefined;
    el.replaceChildren();
  }
  /** @param {Event} event */
  function call({ target }) {
    const panel = el.closest(".rw-panel");
    const isInner = panel?.parentElement?.closest(".rw-panel:not(.rw-predict)");
    if (timer || isInner || !(target instanceof Node && panel?.contains(target))) return;
    timer = setTimeout(warn, PATIENCE_MS);
    try {
      model.send({});
    } catch {
      warn();
    }
  }

  model.on("msg:custom", relax);
  // Voilà drops the updates that come while it builds its widgets, so ask for them again.
  if (isApp) model.send({ loaded: true });
  for (const touch of TOUCHES) document.addEventListener(touch, call, true);
  return () => {
    relax();
    model.off("msg:custom", relax);
    for (const touch of TOUCHES) document.removeEventListener(touch, call, true);
  };
}
