// Buttons that save the pictures that their panel is showing.

import { addButton, addHtml } from "./dom.js";
import { savePicture } from "./picture.js";

/** @param {{model: import("./dom.js").Model, el: HTMLElement}} view */
export function render({ model, el }) {
  /** @param {string} format */
  async function save(format) {
    const pictures = el.closest(".rw-panel")?.querySelectorAll(".rw-plot:has(.main-svg), .rw-drawn svg") ?? [];
    const shown = [...pictures].filter((each) => each.getBoundingClientRect().width);
    trouble.textContent = shown.length ? "" : "No picture is on show.";
    try {
      if (shown.length) await savePicture(shown, `${model.get("stem")}.${format}`);
    } catch (error) {
      trouble.textContent = `The picture could not be made: ${error instanceof Error ? error.message : error}`;
    }
  }

  for (const format of ["svg", "png"]) addButton(el, `↓ Picture (${format.toUpperCase()})`, () => save(format));
  const trouble = addHtml(el, "span", { class: "rw-soft", role: "alert" });
}
