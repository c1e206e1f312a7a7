// Charlie's measurement: he picks an axis and fires shots, and the outcomes build an ensemble.
// charlie.py describes the traits.

import { Dial } from "./charlie_dial.js";
import { distance, drawMatrix, mixture } from "./charlie_matrix.js";
import { addButton, addHtml, amount, follow, fromLink, keepInLink, redraw, subscript, update } from "../../widgets/dom.js";
import { unhurried } from "../../widgets/handle.js";

/**
 * @typedef {object} Outcome
 * @property {number} probability
 * @property {number} value The measure of the ket that it leaves with Alice and Bob.
 * @property {import("./charlie_matrix.js").Complex[]} ket
 * @property {string} text That ket, written out.
 */

/**
 * @typedef {object} Setup
 * @property {Outcome[]} circle The outcome at evenly spaced angles. Empty unless Charlie has a qubit.
 * @property {string[]} equator
 * @property {string[]} labels
 * @property {string[]} wheel
 * @property {string} quantity
 * @property {string} symbol
 * @property {boolean} hasPair Whether the measure is one between Alice and Bob.
 * @property {string} unit
 * @property {string} note
 */

/**
 * Add the outcome of one shot to `counts`.
 * @param {Outcome[]} outcomes
 * @param {number[]} counts
 * @returns {number} Its index.
 */
function shoot(outcomes, counts) {
  let lot = Math.random() * outcomes.reduce((sum, { probability }) => sum + probability, 0);
  const index = Math.max(0, outcomes.findIndex(({ probability }) => (lot -= probability) < 0));
  counts[index] += 1;
  return index;
}

class CharlieView {
  /**
   * @param {import("../../widgets/dom.js").Model} model
   * @param {HTMLElement} element
   */
  constructor(model, element) {
    this.model = model;
    /** @type {Outcome[]} */
    this.outcomes = [];
    /** @type {number[]} */
    this.counts = [];
    /** The outcome of the last shot, if that was a single one. */
    this.last = -1;
    this.angle = 0;
    /** The count of the last move that this view made. */
    this.sent = 0;
    /** Whether the axis has moved since then. */
    this.hasTurned = false;
    this.isDragging = false;

    /** @param {string} title */
    const part = (title) => {
      const section = addHtml(element, "section");
      addHtml(section, "div", { class: "rw-heading" }, title);
      return section;
    };
    const charlie = part("Charlie measures");
    const report = unhurried(() => this.send());
    this.dial = new Dial(
      charlie,
      (degrees) => {
        this.isDragging = true;
        this.turn(degrees);
        report();
      },
      (steps) => {
        this.turn(this.angle + (steps * 360) / this.setup.circle.length);
        this.send();
      },
      () => {
        this.isDragging = false;
        this.send();
      },
    );
    this.about = addHtml(charlie, "div", { class: "rw-soft" });
    const buttons = addHtml(charlie, "div", { class: "rw-shots" });
    addButton(buttons, "One shot", () => this.fire(1)).classList.add("mod-primary");
    addButton(buttons, "1,000 shots", () => this.fire(1000));
    addButton(buttons, "Clear", () => this.show(this.outcomes));

    const sorted = addHtml(element, "section");
    this.holders = addHtml(sorted, "div", { class: "rw-heading" });
    this.rows = addHtml(sorted, "div", { class: "rw-outcomes" });
    this.tally = addHtml(sorted, "div", { class: "rw-note", role: "status" });

    const unsorted = part("If he tells nobody");
    const matrices = addHtml(unsorted, "div", { class: "rw-matrices" });
    this.matrices = ["The shots so far", "In the long run: ρ"].map((title) => {
      const figure = addHtml(matrices, "div");
      addHtml(figure, "div", { class: "rw-soft" }, title);
      return addHtml(figure, "div");
    });
    this.miss = addHtml(unsorted, "div", { class: "rw-soft", "data-fact": "Difference" });
  }

  /** @returns {Setup} */
  get setup() {
    return this.model.get("setup");
  }

  /** @param {number} degrees */
  turn(degrees) {
    const { circle } = this.setup;
    const count = circle.length;
    const index = ((Math.round((degrees * count) / 360) % count) + count) % count;
    const angle = ((index > count / 2 ? index - count : index) * 360) / count;
    if (angle === this.angle && this.outcomes.length === 2) return;
    this.angle = angle;
    this.show([circle[index], circle[(index + count / 2) % count]]);
    this.hasTurned = true;
  }

  send() {
    if (!this.hasTurned) return;
    this.hasTurned = false;
    this.sent = (this.model.get("move")?.count ?? 0) + 1;
    this.model.set("move", { count: this.sent, angle: this.angle });
    this.model.save_changes();
    keepInLink(this.model, [this.angle]);
  }

  /** Take the kernel's word, unless it only repeats the page's own move. */
  listen() {
    const { angle, outcomes, answers } = this.model.get("scene");
    if (this.isDragging || (answers !== null && answers <= this.sent)) return;
    this.angle = angle ?? this.angle;
    this.show(outcomes);
  }

  /**
   * Begin another experiment.
   * @param {Outcome[]} outcomes
   */
  show(outcomes) {
    this.outcomes = outcomes;
    this.counts = outcomes.map(() => 0);
    this.last = -1;
    this.draw();
  }

  /** @param {number} shots */
  fire(shots) {
    const found = Array.from({ length: shots }, () => shoot(this.outcomes, this.counts));
    this.last = shots === 1 ? found[0] : -1;
    this.draw();
  }

  draw() {
    const { outcomes, counts, setup } = this;
    const shots = counts.reduce((sum, count) => sum + count, 0);
    const shares = counts.map((count) => count / (shots || 1));
    const chances = outcomes.map(({ probability }) => probability);
    const hasAxis = setup.circle.length > 0 && outcomes.length === 2;
    this.dial.svg.classList.toggle("rw-hidden", !setup.circle.length);
    this.dial.draw(this.angle, !hasAxis, setup.equator);
    update(this.about, {}, hasAxis
      ? `His axis is ${amount(Math.abs(this.angle), 0)}° from |0⟩.`
      : `His measurement has an outcome for each of the mixer's rows: here ${outcomes.length}.`);

    redraw(this.rows, (rows) => shares.forEach((share, index) => this.addRow(rows, index, share)));
    /** @param {number[]} weights */
    const average = (weights) =>
      amount(outcomes.reduce((sum, { value }, index) => sum + weights[index] * value, 0), 3, setup.unit);
    const found = this.last < 0 ? "" : `Charlie found ${this.last + 1}, so this one is in ψ${subscript(this.last + 1)}. `;
    const soFar = shots ? `${average(shares)} after ${shots.toLocaleString("en")} shot${shots > 1 ? "s" : ""}, and ` : "";
    update(this.holders, {}, `What he leaves ${setup.hasPair ? "with Alice and Bob" : "behind"}`);
    update(this.tally, {}, `${found}The average ${setup.quantity} is ${soFar}${average(chances)} in the long run.`);

    const kets = outcomes.map(({ ket }) => ket);
    const [seen, rho] = [mixture(kets, shares), mixture(kets, chances)];
    [shots ? seen : null, rho].forEach((matrix, index) =>
      redraw(this.matrices[index], (parent) => drawMatrix(parent, matrix, setup.labels, setup.wheel)),
    );
    const miss = shots ? `The entries differ by ${amount(distance(seen, rho), 3)} at most.` : "No shots yet.";
    update(this.miss, {}, `${miss} ${setup.note}`.trim());
  }

  /**
   * @param {HTMLElement} rows
   * @param {number} index
   * @param {number} share Of the shots so far.
   */
  addRow(rows, index, share) {
    const { probability, value, text } = this.outcomes[index];
    const row = addHtml(rows, "div", { class: index === this.last ? "rw-latest" : "" });
    addHtml(row, "div", {}, `Outcome ${index + 1}: ψ${subscript(index + 1)} = ${text}`);
    const bar = addHtml(row, "div", { class: "rw-share" });
    addHtml(bar, "div", { style: `width: ${100 * share}%` });
    addHtml(bar, "span", { style: `left: ${100 * probability}%` });
    const numbers = addHtml(row, "div", { class: "rw-soft" });
    addHtml(numbers, "b", { "data-fact": "Count" }, this.counts[index].toLocaleString("en"));
    numbers.append(` so far · probability ${amount(probability, 3)} · ${this.setup.symbol} = ${amount(value, 3, this.setup.unit)}`);
  }
}

/** @param {{model: import("../../widgets/dom.js").Model, el: HTMLElement}} view */
export function render({ model, el }) {
  /** @type {CharlieView | null} */
  let view = null;
  return follow(model, ["scene", "setup"], () => {
    if (!model.get("scene") || !model.get("setup")) return;
    const linked = view ? null : fromLink(model, 1);
    view ??= new CharlieView(model, el);
    view.listen();
    if (linked && view.setup.circle.length) view.turn(linked[0]);
  });
}
