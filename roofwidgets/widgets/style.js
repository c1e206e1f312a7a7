// What ipywidgets' own controls lack: names for screen readers, and Enter to submit an answer.

/**
 * ipywidgets draws a slider's label beside it, but does not tell a screen reader of the link.
 * @param {Element} panel
 */
function nameSliders(panel) {
  for (const slider of panel.querySelectorAll(".widget-slider")) {
    const label = slider.querySelector(".widget-label")?.textContent ?? "";
    for (const part of slider.querySelectorAll("[role=slider], .ui-slider-handle, .widget-readout")) {
      part.setAttribute("aria-label", label);
    }
  }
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
  /** @param {Event} event */
  const ownPanel = ({ target }) => {
    const panel = el.closest(".rw-panel");
    return target instanceof Element && target.closest(".rw-panel") === panel ? panel : null;
  };
  /** @param {FocusEvent} event */
  const onFocus = (event) => {
    const panel = ownPanel(event);
    if (panel) nameSliders(panel);
  };
  /** @param {KeyboardEvent} event */
  const onKey = (event) => {
    if (ownPanel(event)) submitOnEnter(event);
  };
  document.addEventListener("focusin", onFocus, true);
  document.addEventListener("keydown", onKey, true);
  return () => {
    document.removeEventListener("focusin", onFocus, true);
    document.removeEventListener("keydown", onKey, true);
  };
}
