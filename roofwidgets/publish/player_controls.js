// Plain controls with the class names of ipywidgets' own, so that the panels' style sheet fits.

import { addButton, addHtml } from "../widgets/dom.js";
import { nearest } from "./player_grid.js";

/**
 * A widget in one frame, as frames.py writes it. Each kind has only what it needs.
 * @typedef {object} Part
 * @property {number} key
 * @property {string} kind
 * @property {string[]} [classes]
 * @property {Record<string, string>} [style]
 * @property {string} look
 * @property {Part[]} children
 * @property {Record<string, any>} traits
 * @property {string} html
 * @property {string} label
 * @property {string} text
 * @property {number} value
 * @property {string[]} options
 * @property {boolean} disabled
 */

/** @typedef {import("./player_grid.js").Role} Role */

/**
 * @typedef {object} Control
 * @property {HTMLElement} element
 * @property {(part: Part, role: Role) => void} show
 */

const BEAT_MS = 200;

/**
 * @param {string} look
 * @param {string} label
 */
function labelled(look, label) {
  const element = document.createElement("label");
  element.className = `widget-inline-hbox ${look}`;
  if (label) addHtml(element, "span", { class: "widget-label" }, label);
  return element;
}

/** @type {Record<string, (part: Part) => Control>} */
export const CONTROLS = {
  slider({ label }) {
    const element = labelled("widget-slider", label);
    const input = addHtml(element, "input", { type: "range", class: "slider-container", "aria-label": label });
    const readout = addHtml(element, "span", { class: "widget-readout" });
    return {
      element,
      show({ value, text }, { fork, index, choose }) {
        input.max = `${fork.values.length - 1}`;
        // One parameter may push another aside, but not out from under the reader's hand.
        input.value = `${document.activeElement === input ? index : nearest(fork.values, value)}`;
        input.setAttribute("aria-valuetext", text);
        input.oninput = () => choose(fork.values[input.valueAsNumber]);
        readout.textContent = text;
      },
    };
  },

  menu({ label }) {
    const element = labelled("widget-dropdown", label);
    const select = addHtml(element, "select");
    return {
      element,
      show({ options, value }, { choose }) {
        select.replaceChildren(...options.map((option) => new Option(option)));
        select.selectedIndex = value ?? -1;
        select.onchange = () => choose(select.selectedIndex);
      },
    };
  },

  toggles() {
    const element = document.createElement("div");
    element.className = "widget-inline-hbox widget-toggle-buttons";
    const row = addHtml(element, "div");
    /** @type {HTMLButtonElement[]} */
    const buttons = [];
    return {
      element,
      show({ options, value }, { choose }) {
        for (const spare of buttons.splice(options.length)) spare.remove();
        options.forEach((option, index) => {
          const button = (buttons[index] ??= addButton(row, option, () => {}));
          button.textContent = option;
          button.onclick = () => choose(index);
          button.classList.toggle("mod-active", index === value);
          button.setAttribute("aria-pressed", `${index === value}`);
        });
      },
    };
  },

  switch({ label }) {
    const element = labelled("widget-checkbox", "");
    const input = addHtml(element, "input", { type: "checkbox" });
    element.append(label);
    return {
      element,
      show({ value }, { choose }) {
        input.checked = value === 1;
        input.onchange = () => choose(Number(input.checked));
      },
    };
  },

  latch({ label }) {
    const element = addButton(document.createElement("div"), label, () => {});
    /** @type {number | undefined} */
    let timer;
    /** @type {Role} */
    let now;
    /** @param {boolean} isOn */
    const light = (isOn) => {
      element.classList.toggle("mod-active", isOn);
      element.setAttribute("aria-pressed", `${isOn}`);
    };
    const isAtEnd = () => now.index === now.fork.values.length - 1;
    const advance = () => (isAtEnd() || !element.isConnected ? play() : now.choose(now.fork.values[now.index + 1]));
    // Starts the slider that this switch belongs to, or stops it.
    function play() {
      clearInterval(timer);
      timer = timer ? undefined : setInterval(advance, BEAT_MS);
      light(timer !== undefined);
      if (timer && isAtEnd()) now.choose(now.fork.values[0]);
    }
    return {
      element,
      show({ value }, role) {
        now = role;
        const plays = role.fork.kind === "Slider";
        element.onclick = plays ? play : () => role.choose(1 - value);
        if (!plays) light(value === 1);
      },
    };
  },

  entry({ label, text }) {
    const element = labelled("widget-text", label);
    const input = addHtml(element, "input", { type: "text", placeholder: text });
    return { element, show: (_, { choose }) => (input.oninput = () => choose(input.value)) };
  },

  button({ look }) {
    const element = addButton(document.createElement("div"), "", () => {});
    if (look) element.classList.add(`mod-${look}`);
    return {
      element,
      show({ label, text, disabled }, { fork, place, index, choose }) {
        Object.assign(element, { textContent: label, title: text ?? "", disabled });
        // Back and forward for a menu. Otherwise its next draw, if it has just been pressed.
        const next = fork.values[index + (fork.kind === "Selector" && place === 1 ? -1 : 1)];
        element.onclick = () => choose(fork.kind === "Selector" || next?.startsWith(`${label}+`) ? next : label);
      },
    };
  },
};

/**
 * The value of a control that was not recorded.
 * @param {HTMLElement} element
 * @param {Part} part
 */
export function showFixed(element, { label, text }) {
  element.replaceChildren();
  addHtml(element, "span", {}, label);
  addHtml(element, "b", {}, text);
}
