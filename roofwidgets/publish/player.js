// Replays a recording. page.py puts this in the page, and calls `play`.

import { addHtml } from "../widgets/dom.js";
import { Address } from "./player_address.js";
import { CONTROLS, showFixed } from "./player_controls.js";
import { Grid } from "./player_grid.js";
import { RecordedModel, packedBytes } from "./player_model.js";

/**
 * @typedef {object} Recording
 * @property {unknown[]} pool The values that {"$": index} stands for.
 * @property {import("./player_grid.js").Tree} tree
 * @property {string} notice
 */

/** @typedef {import("./player_controls.js").Part} Part */

/**
 * A widget's element, which lasts from frame to frame.
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {(part: Part, role: any) => void} show
 * @property {Part} [part] The last that was shown.
 */

/** @param {string} text */
function addStyle(text) {
  const sheets = [...document.head.querySelectorAll("style.rw-sheet")];
  if (!sheets.some((sheet) => sheet.textContent === text)) addHtml(document.head, "style", { class: "rw-sheet" }, text);
}

/**
 * Moves no element that is in its place, since that would end a drag.
 * @param {Element} parent
 * @param {Element[]} children
 */
function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

class Player {
  /**
   * @param {HTMLElement} element
   * @param {Recording} recording
   */
  constructor(element, recording) {
    this.element = element;
    this.recording = recording;
    this.address = new Address(element);
    this.grid = new Grid(recording.tree, this.address, (wasPressed) => this.draw(wasPressed));
    /** @type {Map<number, any>} */
    this.expanded = new Map();
    /** @type {Map<string, View>} */
    this.views = new Map();
    /** @type {Map<string, Promise<any>>} */
    this.modules = new Map();
    /** @type {Map<number, import("./player_grid.js").Role>} */
    this.roles = new Map();
    this.wasPressed = false;
  }

  /**
   * @param {any} value
   * @returns {any} The same with its references replaced.
   */
  expand(value) {
    if (Array.isArray(value)) return value.map((each) => this.expand(each));
    if (value === null || typeof value !== "object") return value;
    if (!("$" in value)) return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, this.expand(each)]));
    if (!this.expanded.has(value.$)) this.expanded.set(value.$, this.expand(this.recording.pool[value.$]));
    return this.expanded.get(value.$);
  }

  draw(wasPressed = false) {
    const { frame, roles } = this.grid.find();
    Object.assign(this, { roles, wasPressed });
    arrange(this.element, this.elementsOf([this.expand(frame)]));
  }

  /** @param {Part[]} parts */
  elementsOf(parts) {
    return parts.filter((part) => part && (!(part.kind in CONTROLS) || this.roles.has(part.key))).map((part) => this.show(part));
  }

  /** @param {Part} part */
  show(part) {
    const name = `${part.key} ${part.kind}`;
    const view = this.views.get(name) ?? this.make(part);
    this.views.set(name, view);
    const { element, part: last } = view;
    for (const each of last?.classes ?? []) if (!part.classes?.includes(each)) element.classList.remove(each);
    element.classList.add(...(part.classes ?? []));
    for (const each in last?.style) if (!part.style?.[each]) element.style.removeProperty(each);
    for (const [each, value] of Object.entries(part.style ?? {})) element.style.setProperty(each, value);
    view.show(part, this.roles.get(part.key));
    view.part = part;
    return element;
  }

  /**
   * @param {Part} first
   * @returns {View}
   */
  make(first) {
    if (first.kind in CONTROLS) return CONTROLS[first.kind](first);
    const element = document.createElement("div");
    switch (first.kind) {
      case "box":
        element.className = `widget-box ${first.look}`;
        return { element, show: ({ children }) => arrange(element, this.elementsOf(children)) };
      case "script":
        return this.script(element, first);
      case "fixed":
        element.className = "rw-fixed";
        return { element, show: (part) => showFixed(element, part) };
      case "notice":
        element.className = "rw-soft rw-notice";
        return { element, show: () => (element.textContent = this.recording.notice) };
      default: {
        element.className = "widget-html";
        const content = addHtml(element, "div", { class: "widget-html-content" });
        let shown = "";
        /** @param {Part} part */
        const show = ({ kind, html }) => {
          if (html === shown) return;
          shown = html;
          // An Output's scripts run, as in a notebook: a figure in it is a recording of its own.
          if (kind === "output") content.replaceChildren(document.createRange().createContextualFragment(html));
          else content.innerHTML = html;
        };
        return { element, show };
      }
    }
  }

  /**
   * @param {HTMLElement} element
   * @param {Part} first
   * @returns {View}
   */
  script(element, { key, traits: { _esm: source, _css: sheet } }) {
    const model = new RecordedModel();
    const drag = `drag${key}`;
    model.linked = this.address.get(drag)?.split("_").map(Number);
    model.link = (numbers) => this.address.set(drag, numbers.map((each) => +each.toFixed(6)).join("_"));
    if (sheet) addStyle(sheet);
    const loading = this.modules.get(source) ?? import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
    this.modules.set(source, loading);
    loading.then((module) => module.default.render({ model, el: element }));
    /** @param {Part} part */
    const show = ({ traits }) => {
      // Another scene takes the place of what the reader had dragged.
      if ("scene" in model.recorded && (this.wasPressed || traits.scene !== model.recorded.scene)) this.address.set(drag, null);
      model.show(traits, this.wasPressed);
    };
    return { element, show };
  }
}

/** @param {string} id That of the element that holds the recording. */
export async function play(id) {
  const element = document.getElementById(id);
  const packed = element?.querySelector("script[data-recording]");
  if (!element || !packed) return;
  const stream = new Blob([packedBytes(packed)]).stream().pipeThrough(new DecompressionStream("gzip"));
  new Player(element, await new Response(stream).json()).draw();
}
