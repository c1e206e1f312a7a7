// A box for a reason in words, and the model answer once there is one.

import { Slip } from "./slip.js";
import { addButton, addHtml, addMarkup, follow, keepKeys } from "../../widgets/dom.js";

/** @param {{model: import("../../widgets/dom.js").Model, el: HTMLElement}} view */
export function render({ model, el }) {
  const prompt = addHtml(el, "div", { class: "rw-hint rw-question" });
  addHtml(prompt, "b", {}, "Explain");
  const question = addMarkup(prompt, ` ${model.get("question")}`);
  const box = addHtml(el, "textarea", { rows: 3, "aria-label": `Your reason: ${question.textContent.trim()}` });
  const row = addHtml(el, "div", { class: "rw-submit" });
  const button = addButton(row, "Submit", submit);
  button.classList.add("mod-primary");
  const status = addHtml(row, "span", { class: "rw-soft" });
  const answer = addHtml(el, "div", { role: "status" });
  const slip = new Slip(model, el);

  function submit() {
    if (button.disabled) return;
    slip.keep(box.value, null);
    model.set("text", box.value);
    model.save_changes();
  }

  function showStatus() {
    const text = model.get("text");
    button.disabled = !box.value.trim() || box.value === text;
    if (!text.trim()) status.textContent = "Write a sentence or two. A model answer then shows.";
    else status.textContent = box.value === text ? "Submitted. You may still revise it." : "Your change is not submitted yet.";
  }

  box.oninput = showStatus;
  keepKeys(box);
  box.onkeydown = (event) => {
    if (event.key !== "Enter" || !(event.shiftKey || event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    submit();
  };
  if (slip.store) model.set("text", slip.entry?.answer ?? "");
  const stop = follow(model, ["text"], () => {
    box.value = model.get("text");
    showStatus();
    answer.replaceChildren();
    if (!box.value.trim()) return;
    const note = addHtml(answer, "div", { class: "rw-note" });
    addHtml(note, "b", {}, "A model answer.");
    addMarkup(note, ` ${model.get("model_answer")}`);
  });
  return () => [stop, slip.stop].forEach((each) => each());
}
