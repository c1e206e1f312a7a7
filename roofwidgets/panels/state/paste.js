// A box to paste or drop into, and a button to upload with. Sizes are checked here, in the browser,
// because a message that is too large would close the websocket.

import { addHtml } from "../../widgets/dom.js";

/** @param {{model: import("../../widgets/dom.js").LiveModel, el: HTMLElement}} view */
export function render({ model, el }) {
  const look = "jupyter-button widget-button";
  const box = addHtml(el, "textarea", { placeholder: model.get("placeholder"), spellcheck: "false", wrap: "off" });
  const read = addHtml(el, "button", { class: `${look} mod-primary` }, "Read");
  const upload = addHtml(el, "button", { class: look }, "Upload a file…");
  const picker = addHtml(el, "input", { type: "file", hidden: "" });
  box.setAttribute("aria-label", model.get("label"));
  box.dataset.lmSuppressShortcuts = "true";

  const textSize = () => new Blob([JSON.stringify(box.value)]).size;
  function keepText() {
    if (textSize() > model.get("limit")) return;
    model.set("text", box.value);
    model.save_changes();
  }
  /**
   * @param {string | null} name
   * @param {Blob} blob
   */
  async function send(name, blob) {
    const fits = blob.size <= model.get("limit");
    model.send({ name, size: blob.size }, undefined, fits ? [await blob.arrayBuffer()] : []);
  }
  const showText = () => (box.value = model.get("text"));

  box.onchange = keepText;
  read.onclick = () => send(null, new Blob([box.value]));
  upload.onclick = () => picker.click();
  picker.onchange = async () => {
    const file = picker.files?.[0];
    if (file) await send(file.name, file);
    picker.value = ""; // So that the same file, once mended, can be picked again.
  };
  el.ondragover = event => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
  };
  el.ondrop = async event => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault(); // The browser would leave the page and open the file.
    event.stopPropagation();
    await send(file.name, file);
  };
  model.on("change:text", showText);
  showText();
  return () => model.off("change:text", showText);
}
