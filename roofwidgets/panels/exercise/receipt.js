// The line under an exercise that says what its sheet holds.

import { Slip } from "../answers/slip.js";
import { addHtml, follow, update } from "../../widgets/dom.js";

/** @param {{model: import("../../widgets/dom.js").Model, el: HTMLElement}} view */
export function render({ model, el }) {
  const line = addHtml(el, "div", { class: "rw-soft" });
  const slip = new Slip(model, el);

  function show() {
    const { answer = null, right, attempts } = slip.entry ?? {};
    const checks = `${attempts} check${attempts === 1 ? "" : "s"}`;
    update(line, {}, answer === null ? "" : `On your sheet: ${answer}, ${right ? "right" : "not yet right"}, after ${checks}.`);
  }

  /** In a recording, the frame of a press of Check holds its verdict. */
  function keepVerdict() {
    const checked = model.get("checked");
    if (!checked || !slip.store) return;
    // One frame stands for many typed numbers.
    const typed = el.closest(".rw-panel")?.querySelector(".rw-guess input");
    const answer = typed instanceof HTMLInputElement ? typed.value : checked.answer;
    if (slip.entry?.right && !checked.right) slip.keep(slip.entry.answer, true);
    else slip.keep(answer, checked.right);
    show();
  }

  model.on("change:checked", keepVerdict);
  const stop = follow(model, ["entry"], show);
  return () => [stop, slip.stop].forEach((each) => each());
}
