// A button that asks the kernel for a file, and saves it when it comes.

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
    if (asked && filename) {
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob(buffers));
      link.download = filename;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    }
    asked = false;
  }
  model.on("msg:custom", save);
  return () => model.off("msg:custom", save);
}
