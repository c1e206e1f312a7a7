// A question whose first answer counts. The style sheet unveils what follows it.

import { Slip } from "../answers/slip.js";
import { addButton, addHtml, addMarkup, follow } from "../../widgets/dom.js";

/**
 * All is HTML but a choice's `text`.
 * @typedef {object} Ballot
 * @property {string} question
 * @property {{text: string, label: string, explanation: string}[]} choices
 * @property {number | null} answer The index of the right choice. Null for a poll.
 */

/**
 * @param {HTMLElement} feedback
 * @param {Ballot} ballot
 * @param {number} chosen
 */
function explain(feedback, { choices, answer }, chosen) {
  /**
   * @param {string} look
   * @param {string} markup
   */
  const note = (look, markup) => addMarkup(addHtml(feedback, "div", { class: `rw-note ${look}` }), markup);
  const { explanation } = choices[chosen];
  if (answer === null) note("", explanation || "Your choice is made.");
  else if (chosen === answer) note("rw-good", `✓ Right. ${explanation}`);
  else {
    const right = choices[answer];
    note("rw-warning", `✗ ${explanation}`);
    note("rw-good", `<b>The answer: ${right.label.replace(/[.?!]?$/, (end) => end || ".")}</b> ${right.explanation}`);
  }
}

/** @param {{model: import("../../widgets/dom.js").Model, el: HTMLElement}} view */
export function render({ model, el }) {
  /** @type {Ballot} */
  const ballot = model.get("ballot");
  const prompt = addHtml(el, "div", { class: "rw-hint rw-question" });
  const isPoll = ballot.answer === null;
  addHtml(prompt, "b", {}, isPoll ? "Poll" : "Predict");
  const question = addMarkup(prompt, ` ${ballot.question}`);
  const group = addHtml(el, "div", { class: "rw-choices", role: "group" });
  group.setAttribute("aria-label", question.textContent.trim());
  const feedback = addHtml(el, "div", { role: "status" });
  const slip = new Slip(model, el);

  const buttons = ballot.choices.map(({ text, label }, index) => {
    const button = addButton(group, "", () => {
      if (model.get("chosen") !== null) return;
      slip.keep(text, isPoll ? null : index === ballot.answer);
      model.set("chosen", index);
      model.save_changes();
    });
    // A browser leaves formulas out of a button's name.
    button.setAttribute("aria-label", addMarkup(button, label).textContent);
    return button;
  });

  const stored = slip.store ? ballot.choices.findIndex(({ text }) => text === slip.entry?.answer) : -1;
  if (stored >= 0) model.set("chosen", stored);
  const stop = follow(model, ["chosen"], () => {
    /** @type {number | null} */
    const chosen = model.get("chosen");
    el.toggleAttribute("data-committed", chosen !== null);
    buttons.forEach((button, index) => {
      button.setAttribute("aria-pressed", `${index === chosen}`);
      button.setAttribute("aria-disabled", `${chosen !== null}`);
      button.classList.toggle("rw-good", chosen !== null && index === ballot.answer);
      button.classList.toggle("rw-warning", !isPoll && index === chosen && index !== ballot.answer);
    });
    feedback.replaceChildren();
    if (chosen !== null) explain(feedback, ballot, chosen);
    else addHtml(feedback, "div", { class: "rw-soft" }, "Choose one. Your first answer counts.");
  });
  return () => [stop, slip.stop].forEach((each) => each());
}
