// Shows text, with a button that puts it on the clipboard.

/** @param {{model: import("./dom.js").LiveModel, el: HTMLElement}} view */
export function render({ model, el }) {
  const button = el.appendChild(document.createElement("button"));
  const text = el.appendChild(document.createElement("pre"));
  button.className = "jupyter-button widget-button";

  function show() {
    button.textContent = model.get("description");
    text.textContent = model.get("text");
  }
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(model.get("text"));
      button.textContent = "Copied";
    } catch {
      // Pages served over plain http, and some frames, may not use the clipboard.
      getSelection()?.selectAllChildren(text);
      button.textContent = "Selected: now copy";
    }
  };
  button.onblur = show;
  model.on("change:text", show);
  show();
  return () => model.off("change:text", show);
}
