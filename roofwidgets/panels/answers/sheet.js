// A student's progress, their name, and the download.

import { SHEET_CHANGED, StoredSheet, downloadSheet } from "./store.js";
import { addButton, addHtml, addMarkup, follow, isRecorded, keepKeys, update } from "../../widgets/dom.js";

/** @param {import("./store.js").Entry} entry */
function standing({ kind, answer, right }) {
  if (answer === null) return "○ To do";
  if (right) return "✓ Right";
  return kind === "exercise" ? "… Not yet" : "● Answered";
}

/** @param {{model: import("../../widgets/dom.js").Model, el: HTMLElement}} view */
export function render({ model, el }) {
  const filename = model.get("filename");
  const store = isRecorded(model) ? StoredSheet.named(filename) : null;
  for (const asked of model.get("contents").answers) store?.put(asked);

  /** @returns {import("./store.js").Contents} */
  function contents() {
    if (!store) return model.get("contents");
    // The questions load in any order, so they are put back in that of the lesson.
    const ids = model.get("contents").answers.map((/** @type {{id: string}} */ { id }) => id);
    const place = (/** @type {{id: string}} */ { id }) => (ids.includes(id) ? ids.indexOf(id) : ids.length);
    return { ...store.contents, answers: store.contents.answers.toSorted((a, b) => place(a) - place(b)) };
  }

  const heading = addHtml(el, "div", { class: "rw-heading", role: "status" });
  const bar = addHtml(el, "progress", { "aria-label": "Questions answered" });
  const list = addHtml(el, "ol");
  const row = addHtml(el, "div", { class: "rw-submit" });
  const name = addHtml(addHtml(row, "label", {}, "Your name "), "input", { type: "text" });
  const download = () => downloadSheet(filename, { ...contents(), name: name.value });
  addButton(row, "↓ Download my answers", download).classList.add("mod-primary");
  const place = store ? "in this browser only" : `in ${filename}, which Binder deletes when you leave`;
  addHtml(el, "div", { class: "rw-soft" }, `Your answers are kept ${place}. Download them to keep them, or to hand them in.`);
  const alert = addHtml(el, "div", { class: "rw-note rw-error rw-trouble", role: "alert" });

  keepKeys(name);
  name.onchange = () => {
    store?.change((stored) => (stored.name = name.value));
    model.set("name", name.value);
    model.save_changes();
  };

  function draw() {
    const prompts = model.get("prompts");
    // A question that is no longer asked is left out, unless it has an answer.
    const listed = contents().answers.filter(({ id, answer }) => store || id in prompts || answer !== null);
    const done = listed.filter(({ answer }) => answer !== null).length;
    update(heading, {}, `You have answered ${done} of ${listed.length} questions.`);
    update(bar, { max: listed.length || 1, value: done });
    list.replaceChildren();
    for (const entry of listed) {
      const item = addHtml(list, "li");
      addHtml(item, "b", {}, standing(entry));
      if (Object.hasOwn(prompts, entry.id)) addMarkup(item, prompts[entry.id]);
      else addHtml(item, "span", {}, entry.question);
    }
    if (document.activeElement !== name) name.value = contents().name;
    update(alert, {}, store?.trouble || model.get("trouble"));
  }

  if (store) addEventListener(SHEET_CHANGED, draw);
  return follow(model, ["contents", "prompts", "trouble"], draw);
}
