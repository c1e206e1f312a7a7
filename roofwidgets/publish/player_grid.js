// Finds the frame for what the reader has chosen. recorder.py makes the tree.

/**
 * One input, with a branch for each of its values. A branch of null is the same as the first.
 * @typedef {object} Fork
 * @property {"Selector" | "Buttons" | "Slider" | "Entry" | "CheckButton" | "Unused"} kind
 * @property {string} name
 * @property {number[]} keys Those of its widgets.
 * @property {any[]} values
 * @property {number} start The index of the value that it opens on.
 * @property {(Tree | null)[]} branches
 * @property {string[]} [resets]
 * @property {number[]} [edges]
 */

/** @typedef {Fork | {frame: unknown}} Tree */

/**
 * What a widget is in the present frame.
 * @typedef {object} Role
 * @property {Fork} fork
 * @property {number} place Among the fork's widgets.
 * @property {number} index Of the present value.
 * @property {(value: unknown) => void} choose
 */

/**
 * @param {number[]} values
 * @param {number} wanted
 */
export function nearest(values, wanted) {
  const misses = values.map((value) => Math.abs(value - wanted));
  return misses.indexOf(Math.min(...misses));
}

/**
 * A decimal or a fraction, with a point or a comma, as exercise/number.py reads it.
 * @param {string} text
 */
function readNumber(text) {
  const parts = text.replaceAll(",", ".").replaceAll("−", "-").split("/");
  const isDecimal = (/** @type {string} */ part) => /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(part);
  return parts.length < 3 && parts.every(isDecimal) ? Number(parts[0]) / Number(parts[1] ?? 1) : NaN;
}

/**
 * @param {Fork} fork
 * @param {any} wanted
 */
function indexIn(fork, wanted) {
  if (fork.kind === "Entry") {
    // Its values are: untouched, no number, and then one for each stretch between the edges.
    const number = readNumber(wanted ?? "");
    return Number.isFinite(number) ? 2 + (fork.edges ?? []).filter((edge) => edge < number).length : 1;
  }
  if (wanted === undefined) return fork.start;
  // What comes from the page's address is text.
  const index = fork.kind === "Slider" ? nearest(fork.values, Number(wanted)) : fork.values.map(String).indexOf(`${wanted}`);
  return index < 0 ? fork.start : index;
}

/**
 * A link carries a view, but neither a typed answer nor a press of Check.
 * @param {Fork} fork
 */
function isLinked({ kind }) {
  return kind !== "Entry" && kind !== "CheckButton";
}

export class Grid {
  /**
   * @param {Tree} tree
   * @param {import("./player_address.js").Address} address
   * @param {(wasPressed: boolean) => void} onChange
   */
  constructor(tree, address, onChange) {
    this.tree = tree;
    this.address = address;
    this.onChange = onChange;
    /** By name, so that a choice holds in every step and tab that has it. */
    this.wanted = new Map();
  }

  /** The present frame, and the role of each widget that works in it. */
  find() {
    /** @type {Map<number, Role>} */
    const roles = new Map();
    /** @type {Map<string, Fork>} */
    const path = new Map();
    let tree = this.tree;
    while ("branches" in tree) {
      const fork = tree;
      // Two panels in one box may have controls of the same name.
      let name = fork.name;
      while (path.has(name)) name += "'";
      path.set(name, fork);
      const index = indexIn(fork, this.wanted.get(name) ?? (isLinked(fork) ? this.address.get(name) : undefined));
      const choose = (/** @type {unknown} */ value) => this.choose(path, name, fork, value);
      if (fork.kind !== "Unused") fork.keys.forEach((key, place) => roles.set(key, { fork, place, index, choose }));
      tree = fork.branches[index] ?? /** @type {Tree} */ (fork.branches[0]);
    }
    return { frame: tree.frame, roles };
  }

  /**
   * @param {Map<string, Fork>} path
   * @param {string} name
   * @param {Fork} fork
   * @param {unknown} value
   */
  choose(path, name, fork, value) {
    for (const [other, { kind }] of path) if (kind === "CheckButton") this.wanted.delete(other);
    const suffix = name.slice(fork.name.length);
    for (const other of fork.resets ?? []) {
      this.wanted.delete(other + suffix);
      this.address.set(other + suffix, null);
    }
    this.wanted.set(name, value);
    if (isLinked(fork)) this.address.set(name, value);
    this.onChange(fork.kind === "Buttons");
  }
}
