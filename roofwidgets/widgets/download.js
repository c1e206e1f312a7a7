// A button that asks the kernel for a file, and saves it when it comes.

import { saveFile } from "./dom.js";

/** @param {{model: import("./dom.js").LiveModel, el: HTMLElement}} view */
export function render({ model, el }) {
  const button = el.appendChild(document.createElement("button"));
  button.className = "jupyter-button widget-button";
  button.textContent = `↓ ${model.get("description")}`;
  // Every view of the widget hears the answer, and only the clicked one should save it.
  let asked = false;
  button.onclick = () => {
    asked = true;
    model.send({});
  };

  /**
   * @param {{filename?: string}} content
   * @param {BlobPart[]} buffers
   */
  function save({ filename }, buffers) {
    if (asked && filename) saveFile(filename, buffers);
    asked = false;
  }
  model.on("msg:custom", save);
  return () => model.off("msg:custom", save);
}
