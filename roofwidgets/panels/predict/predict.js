// A question whose first answer counts. The style sheet unveils what follows it.

import { addButton, addHtml, follow } from "../../widgets/dom.js";

/**
 * @typedef {object} Ballot
 * @property {string} question
 * @property {{label: string, explanation: string}[]} choices
 * @property {number} answer The index of the right choice.
 */

/**
 * @param {HTMLElement} feedback
 * @param {Ballot} ballot
 * @param {number} chosen
 */
function explain(feedback, { choices, answer }, chosen) {
  const right = choices[answer];
  if (chosen === answer) {
    addHtml(feedback, "div", { class: "rw-note rw-good" }, `✓ Right. ${right.explanation}`);
    return;
  }
  addHtml(feedback, "div", { class: "rw-note rw-warning" }, `✗ ${choices[chosen].explanation}`);
  const correction = addHtml(feedback, "div", { class: "rw-note rw-good" });
  addHtml(correction, "b", {}, `The answer: ${right.label.replace(/[.?!]?$/, (end) => end || ".")}`);
  correction.append(` ${right.explanation}`);
}

/** @param {{model: import("../../widgets/dom.js").Model, el: HTMLElement}} view */
export function render({ model, el }) {
  /** @type {Ballot} */
  const ballot = model.get("ballot");
  const prompt = addHtml(el, "div", { class: "rw-hint rw-question" });
  addHtml(prompt, "b", {}, "Predict");
  prompt.append(` ${ballot.question}`);
  const group = addHtml(el, "div", { class: "rw-choices", role: "group" });
  group.setAttribute("aria-label", ballot.question);
  const feedback = addHtml(el, "div", { role: "status" });

  const buttons = ballot.choices.map(({ label }, index) =>
    addButton(group, label, () => {
      if (model.get("chosen") !== null) return;
      model.set("chosen", index);
      model.save_changes();
    }),
  );

  return follow(model, ["chosen"], () => {
    /** @type {number | null} */
    const chosen = model.get("chosen");
    el.toggleAttribute("data-committed", chosen !== null);
    buttons.forEach((button, index) => {
      button.setAttribute("aria-pressed", `${index === chosen}`);
      button.setAttribute("aria-disabled", `${chosen !== null}`);
      button.classList.toggle("rw-good", chosen !== null && index === ballot.answer);
      button.classList.toggle("rw-warning", index === chosen && index !== ballot.answer);
    });
    feedback.replaceChildren();
    if (chosen !== null) explain(feedback, ballot, chosen);
    else addHtml(feedback, "div", { class: "rw-soft" }, "Choose one. Your first answer counts.");
  });
}
