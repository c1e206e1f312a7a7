// Stands in for a widget's model, so that its own script runs as it does beside a kernel.

/** @param {Element} element Holds gzipped bytes in base64. */
export function packedBytes(element) {
  const text = atob(element.textContent.trim());
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index += 1) bytes[index] = text.charCodeAt(index);
  return bytes;
}

// Where plot.js looks for plotly.js. A site may load each output apart, so it can come late.
async function library() {
  for (;;) {
    const packed = document.querySelector("script.rw-plotly");
    if (packed) return { get: () => packedBytes(packed) };
    await new Promise((resume) => setTimeout(resume, 200));
  }
}

export class RecordedModel {
  widget_manager = { get_model: library };
  /** @type {Record<string, any>} */
  values = { _library: "" };
  /** @type {Record<string, any>} */
  recorded = {};
  /** @type {Map<string, Set<() => void>>} */
  listeners = new Map();
  /** @type {number[] | undefined} Where the link that opened the page says that a drawing was dragged to. */
  linked = undefined;
  /** @type {((numbers: number[]) => void) | undefined} Puts such numbers into the page's address. */
  link = undefined;

  /** @param {string} name */
  get(name) {
    return this.values[name];
  }

  /**
   * @param {string} name
   * @param {unknown} value
   */
  set(name, value) {
    this.values[name] = value;
    this.announce([name]);
  }

  save_changes() {}

  send() {}

  /**
   * @param {string} event
   * @param {() => void} listener
   */
  on(event, listener) {
    this.listeners.set(event, (this.listeners.get(event) ?? new Set()).add(listener));
  }

  /**
   * @param {string} event
   * @param {() => void} listener
   */
  off(event, listener) {
    this.listeners.get(event)?.delete(listener);
  }

  /**
   * Take what differs from the last frame. What the script itself has set stays.
   * @param {Record<string, any>} traits
   * @param {boolean} insist Announce the rest too, so that a button takes back a drag.
   */
  show(traits, insist) {
    const differs = (/** @type {string} */ name) =>
      traits[name] !== this.recorded[name] && JSON.stringify(traits[name]) !== JSON.stringify(this.recorded[name]);
    const changed = Object.keys(traits).filter(differs);
    for (const name of changed) this.values[name] = name === "_json" ? JSON.stringify(traits[name]) : traits[name];
    this.recorded = traits;
    this.announce(insist ? Object.keys(traits) : changed);
  }

  /** @param {string[]} names */
  announce(names) {
    const listeners = names.flatMap((name) => [...(this.listeners.get(`change:${name}`) ?? [])]);
    for (const listener of new Set(listeners)) listener();
  }
}
