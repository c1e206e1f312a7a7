// What ipywidgets' own controls lack: names for screen readers, and Enter to submit an answer.

/** ipywidgets draws a slider's label beside it, but does not tell a screen reader of the link. */
function nameSliders() {
  for (const slider of document.querySelectorAll(".rw-panel .widget-slider")) {
    const label = slider.querySelector(".widget-label")?.textContent ?? "";
    for (const part of slider.querySelectorAll("[role=slider], .ui-slider-handle, div.widget-readout")) {
      if (part.getAttribute("aria-label") !== label) part.setAttribute("aria-label", label);
      if (part.hasAttribute("contenteditable")) part.setAttribute("role", "textbox");
    }
  }
}

/** Sliders come and go with the state, so the page has one watcher that names each as it comes. */
function watchSliders() {
  const page = /** @type {any} */ (globalThis);
  if (page.roofwidgetsSliders) return;
  let isDue = false;
  page.roofwidgetsSliders = new MutationObserver(() => {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      nameSliders();
    });
  });
  page.roofwidgetsSliders.observe(document.body, { childList: true, subtree: true });
  nameSliders();
}

/** @param {KeyboardEvent} event */
function submitOnEnter({ key, shiftKey, isComposing, target }) {
  if (key !== "Enter" || shiftKey || isComposing || !(target instanceof HTMLInputElement)) return;
  const check = target.closest(".rw-guess")?.parentElement?.querySelector(".rw-verdict > button");
  if (!(check instanceof HTMLButtonElement)) return;
  // The text must reach the kernel before the click does.
  target.dispatchEvent(new Event("change", { bubbles: true }));
  check.click();
}

/** @param {{el: HTMLElement}} view */
export function render({ el }) {
  watchSliders();
  /** @param {KeyboardEvent} event */
  const onKey = (event) => {
    const { target } = event;
    if (target instanceof Element && target.closest(".rw-panel") === el.closest(".rw-panel")) submitOnEnter(event);
  };
  document.addEventListener("keydown", onKey, true);
  return () => document.removeEventListener("keydown", onKey, true);
}
