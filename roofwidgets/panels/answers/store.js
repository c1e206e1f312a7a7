// An answer sheet in the browser's storage, for a page with no kernel. teaching/answers.py has the format.

import { saveFile } from "../../widgets/dom.js";

/**
 * @typedef {object} Entry
 * @property {string} id
 * @property {string} kind
 * @property {string} question
 * @property {string | null} answer
 * @property {boolean | null} right
 * @property {number} attempts
 */

/** @typedef {{format: string, version: number, name: string, answers: Entry[]}} Contents */

const FORMAT = { format: "roofwidgets answers", version: 1 };
export const SHEET_CHANGED = "rw-sheet-changed";

/** @param {any} stored */
function isSheet(stored) {
  const isOurs = stored?.format === FORMAT.format && stored.version === FORMAT.version;
  return isOurs && typeof stored.name === "string" && stored.answers.every((/** @type {Entry} */ each) => each.id);
}

export class StoredSheet {
  /** @type {Contents} */
  contents = { ...FORMAT, name: "", answers: [] };
  trouble = "";

  /**
   * The page's one copy of a sheet. The pages of one folder share its storage.
   * @param {string} filename
   * @returns {StoredSheet}
   */
  static named(filename) {
    const sheets = (/** @type {any} */ (globalThis).roofwidgetsSheets ??= new Map());
    if (!sheets.has(filename)) sheets.set(filename, new StoredSheet(filename));
    return sheets.get(filename);
  }

  /** @param {string} filename */
  constructor(filename) {
    this.key = `${FORMAT.format} ${location.pathname.replace(/[^/]*$/, "")}${filename}`;
    this.read();
    addEventListener("storage", ({ key }) => {
      if (key !== this.key) return;
      this.read();
      dispatchEvent(new Event(SHEET_CHANGED));
    });
  }

  /** After any trouble the storage is left alone, and the answers last as long as the page. */
  read() {
    if (this.trouble) return;
    try {
      const text = localStorage.getItem(this.key);
      if (text === null) return;
      const stored = JSON.parse(text);
      if (!isSheet(stored)) throw new TypeError("This is no answer sheet.");
      this.contents = stored;
    } catch {
      this.trouble = "This browser's storage cannot be read, so download your answers before you leave.";
    }
  }

  /** @param {(contents: Contents) => void} edit */
  change(edit) {
    this.read();
    edit(this.contents);
    try {
      if (!this.trouble) localStorage.setItem(this.key, JSON.stringify(this.contents));
    } catch {
      this.trouble = "This browser cannot store your answers, so download them before you leave.";
    }
    dispatchEvent(new Event(SHEET_CHANGED));
  }

  /** @param {string} id */
  find(id) {
    return this.contents.answers.find((each) => each.id === id);
  }

  /**
   * List a question, if it is new, and change its entry.
   * @param {Entry} asked
   * @param {Partial<Entry>} [changes]
   */
  put(asked, changes = {}) {
    this.change(({ answers }) => {
      if (!this.find(asked.id)) answers.push({ ...asked });
      Object.assign(this.find(asked.id) ?? {}, changes);
    });
  }
}

/**
 * @param {string} filename
 * @param {Contents} contents
 */
export function downloadSheet(filename, contents) {
  saveFile(filename, [`${JSON.stringify(contents, null, 1)}\n`]);
}
