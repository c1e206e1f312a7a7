// Keeps a recording's controls in the page's address, so that a link opens the same view.

// Browsers limit how often a page may change its address.
const PAUSE_MS = 200;

export class Address {
  /**
   * The first recording of a page writes "angle=30", and the second "2.angle=30".
   * @param {Element} element
   */
  constructor(element) {
    const place = [...document.querySelectorAll(".rw-recording:not(.rw-recording *)")].indexOf(element);
    // One that stands inside another has no place of its own.
    this.isKept = place >= 0;
    this.prefix = place ? `${place + 1}.` : "";
    /** @type {Map<string, string | null>} */
    this.unwritten = new Map();
    /** @type {number | undefined} */
    this.timer = undefined;
  }

  /** @param {string} name */
  get(name) {
    if (!this.isKept) return undefined;
    const key = this.prefix + name;
    return (this.unwritten.has(key) ? this.unwritten.get(key) : new URLSearchParams(location.search).get(key)) ?? undefined;
  }

  /**
   * @param {string} name
   * @param {unknown} value Null takes it out.
   */
  set(name, value) {
    if (!this.isKept) return;
    this.unwritten.set(this.prefix + name, value === null ? null : `${value}`);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.write(), PAUSE_MS);
  }

  write() {
    const address = new URL(location.href);
    for (const [key, value] of this.unwritten) {
      if (value === null) address.searchParams.delete(key);
      else address.searchParams.set(key, value);
    }
    try {
      history.replaceState(history.state, "", address);
      this.unwritten.clear();
    } catch {
      // A page in a sandboxed frame has no address to keep.
    }
  }
}
