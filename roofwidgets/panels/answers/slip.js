// Keeps one question's answer: through the kernel if there is one, and otherwise in the browser.

import { SHEET_CHANGED, StoredSheet, downloadSheet } from "./store.js";
import { addButton, addHtml, follow, isRecorded, update } from "../../widgets/dom.js";

export class Slip {
  /**
   * @param {import("../../widgets/dom.js").Model} model That of a Slip of slip.py.
   * @param {HTMLElement} element
   */
  constructor(model, element) {
    this.model = model;
    const { sheet, ...asked } = model.get("entry") ?? {};
    /** @type {import("./store.js").Entry} */
    this.asked = asked;
    const store = (this.store = sheet && isRecorded(model) ? StoredSheet.named(sheet) : null);
    const alert = addHtml(element, "div", { class: "rw-note rw-error rw-trouble", role: "alert" });
    const warn = () => void update(alert, {}, store?.trouble || model.get("trouble"));
    this.stop = follow(model, ["trouble"], warn);
    if (!store) return;
    addEventListener(SHEET_CHANGED, warn);
    store.put(asked);
    // It shows only where the page does not hold the sheet itself.
    addButton(element, "↓ Download my answers", () => downloadSheet(sheet, store.contents)).classList.add("rw-take");
  }

  /** @returns {import("./store.js").Entry | undefined} */
  get entry() {
    return this.store ? this.store.find(this.asked.id) : this.model.get("entry");
  }

  /**
   * Count an attempt in the browser. A kernel does that by itself.
   * @param {string | null} answer
   * @param {boolean | null} right
   */
  keep(answer, right) {
    this.store?.put(this.asked, { answer, right, attempts: (this.entry?.attempts ?? 0) + 1 });
  }
}
