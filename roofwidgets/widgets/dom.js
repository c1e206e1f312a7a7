// What the scripts that work without a kernel share: their model, and a way to make elements.

/**
 * All that such a script may ask of its widget.
 * @typedef {object} Model
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {() => void} save_changes
 * @property {(event: string, listener: () => void) => void} on
 * @property {(event: string, listener: () => void) => void} off
 */

/**
 * The model of a widget that also talks to the kernel.
 * @typedef {Omit<Model, "on" | "off"> & Messages} LiveModel
 */

/**
 * @typedef {object} Messages
 * @property {(content: object, callbacks?: object, buffers?: ArrayBuffer[]) => void} send
 * @property {(event: string, listener: (...message: any[]) => void) => void} on
 * @property {(event: string, listener: (...message: any[]) => void) => void} off
 * @property {{get_model: (id: string) => Promise<any>}} widget_manager
 */

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {string} [text] It stays text, whatever it holds.
 * @returns {E}
 */
export function update(element, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== `${value}`) element.setAttribute(name, `${value}`);
  }
  if (text !== undefined) redraw(element, (draft) => draft.append(text));
  return element;
}

/**
 * Replace an element's contents with what `draw` puts into an empty copy of it. Nodes that fit are
 * kept, since adding or removing one makes JupyterLab work out much of the page's style again.
 * @template {Element} E
 * @param {E} element
 * @param {(draft: E) => void} draw
 */
export function redraw(element, draw) {
  const draft = /** @type {E} */ (element.cloneNode());
  draw(draft);
  adoptContents(element, draft);
}

/**
 * @param {Element} element
 * @param {Element} draft
 */
function adoptContents(element, draft) {
  const [kept, wanted] = [[...element.childNodes], [...draft.childNodes]];
  if (kept.length !== wanted.length || kept.some((node, at) => node.nodeName !== wanted[at].nodeName)) {
    element.replaceChildren(...wanted);
    return;
  }
  kept.forEach((node, at) => {
    const model = wanted[at];
    if (node instanceof Element && model instanceof Element) {
      for (const name of node.getAttributeNames()) if (!model.hasAttribute(name)) node.removeAttribute(name);
      update(node, Object.fromEntries([...model.attributes].map(({ name, value }) => [name, value])));
      adoptContents(node, model);
    } else if (node.nodeValue !== model.nodeValue) node.nodeValue = model.nodeValue;
  });
}

/**
 * Append an HTML element.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {Element} parent
 * @param {K} tag
 * @param {Attributes} [attributes]
 * @param {string} [text]
 */
export function addHtml(parent, tag, attributes = {}, text = undefined) {
  return parent.appendChild(update(document.createElement(tag), attributes, text));
}

/**
 * Append an SVG element.
 * @template {keyof SVGElementTagNameMap} K
 * @param {Element} parent
 * @param {K} tag
 * @param {Attributes} [attributes]
 * @param {string} [text]
 */
export function addSvg(parent, tag, attributes = {}, text = undefined) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return parent.appendChild(update(element, attributes, text));
}

/**
 * Call `listener` now and whenever one of the traits changes.
 * @param {Model} model
 * @param {string[]} traits
 * @param {() => void} listener
 * @returns {() => void} Stops that.
 */
export function follow(model, traits, listener) {
  for (const trait of traits) model.on(`change:${trait}`, listener);
  listener();
  return () => {
    for (const trait of traits) model.off(`change:${trait}`, listener);
  };
}

/**
 * A number to a fixed count of decimals, with no sign on a zero.
 * @param {number} value
 * @param {number} decimals
 * @param {string} [unit]
 */
export function amount(value, decimals, unit = "") {
  return `${(+value.toFixed(decimals) + 0).toFixed(decimals)} ${unit}`.trim().replace("-", "−");
}

/** @param {number} number */
export function subscript(number) {
  return [...`${number}`].map((digit) => "₀₁₂₃₄₅₆₇₈₉"[+digit]).join("");
}

/**
 * Append a tile that shows a value under its name.
 * @param {Element} parent
 * @param {string} name
 * @returns {HTMLElement} Where the value goes.
 */
export function addFact(parent, name) {
  const tile = addHtml(parent, "div", { class: "rw-fact", "data-fact": name });
  addHtml(tile, "span", {}, name);
  return addHtml(tile, "b");
}

/**
 * Append a button.
 * @param {Element} parent
 * @param {string} label
 * @param {() => void} onPress
 */
export function addButton(parent, label, onPress) {
  const button = addHtml(parent, "button", { class: "jupyter-button", type: "button" }, label);
  button.onclick = onPress;
  // A notebook would take Enter to edit the cell. Shift+Enter is left to it.
  button.onkeydown = (event) => {
    if (event.key === "Enter" && !event.shiftKey) event.stopPropagation();
  };
  return button;
}

/**
 * The `d` of a path through points.
 * @param {{x: number, y: number}[]} points
 */
export function polyline(points) {
  return points.map(({ x, y }, index) => `${index ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");
}

/**
 * Append HTML that the kernel has made, and in which it has escaped every text.
 * @param {Element} parent
 * @param {string} markup
 */
export function addMarkup(parent, markup) {
  return Object.assign(addHtml(parent, "span"), { innerHTML: markup });
}

/**
 * Keep a notebook from acting on the keys that are typed into a box.
 * @param {HTMLElement} box
 */
export function keepKeys(box) {
  box.setAttribute("data-lm-suppress-shortcuts", "true");
  box.addEventListener("keydown", (event) => event.stopPropagation());
}

/**
 * Whether a widget is part of a recording, and so has no kernel.
 * @param {Model} model
 */
export function isRecorded(model) {
  return "recorded" in model;
}

/**
 * In a recording, keep where a drawing has been dragged to in the page's address.
 * @param {Model} model
 * @param {number[]} numbers
 */
export function keepInLink(model, numbers) {
  /** @type {any} */ (model).link?.(numbers);
}

/**
 * Those numbers, if the address that opened the page held so many.
 * @param {Model} model
 * @param {number} count
 * @returns {number[] | null}
 */
export function fromLink(model, count) {
  const numbers = /** @type {any} */ (model).linked;
  return numbers?.length === count && numbers.every(Number.isFinite) ? numbers : null;
}

/**
 * Have the browser download a file.
 * @param {string} filename
 * @param {BlobPart[]} parts
 */
export function saveFile(filename, parts) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(parts));
  link.download = filename;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
