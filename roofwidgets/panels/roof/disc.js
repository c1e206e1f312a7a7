// The disc: turns drags into moves, draws them at once, and tells the kernel if there is one.
// disc.py describes the traits.

import { ViewFromAbove } from "./disc_above.js";
import { averageOf, bearing, chord, heightAt, onRim, placeForRho } from "./disc_geometry.js";
import { Readout } from "./disc_readout.js";
import { ViewFromSide } from "./disc_side.js";
import { addButton, addHtml, amount, follow, fromLink, keepInLink } from "../../widgets/dom.js";
import { unhurried } from "../../widgets/handle.js";

/** @typedef {import("./disc_geometry.js").Member} Member */
/** @typedef {import("../../widgets/handle.js").Point} Point */

const DEGREE = Math.PI / 180;
const RHO_STEP = 0.02;
const CENTRE = { x: 0, y: 0 };

class DiscView {
  /**
   * @param {import("../../widgets/dom.js").Model} model
   * @param {HTMLElement} element
   */
  constructor(model, element) {
    this.model = model;
    /** @type {import("./disc_geometry.js").Table} */
    this.table = model.get("table");
    /** @type {import("./disc_geometry.js").Scene} */
    this.scene = model.get("scene");
    /** From ρ to the first member. */
    this.direction = 30 * DEGREE;
    this.isDragging = false;
    this.isEndOn = false;

    const pictures = addHtml(element, "div", { class: "rw-pictures" });
    this.above = new ViewFromAbove(pictures);
    this.side = new ViewFromSide(pictures);
    const below = addHtml(element, "div", { class: "rw-readout" });
    this.readout = new Readout(below);
    const turn = addButton(below, "Look along the beams", () => {
      this.isEndOn = !this.isEndOn;
      turn.setAttribute("aria-pressed", `${this.isEndOn}`);
      this.drawAll();
    });
    turn.setAttribute("aria-pressed", "false");
    if (!model.get("pinned")) this.bindRho();
    for (const end of [0, 1]) this.bindEnd(end);
  }

  bindRho() {
    const { above } = this;
    /** @param {Point} pointer */
    const drag = (pointer) => {
      this.isDragging = true;
      // The kernel hears of it on release, since a new state may rearrange the page.
      this.move(placeForRho(this.table, above.toDisc(pointer), 0.025), this.direction);
    };
    above.rho.onDrag(drag, () => this.release());
    above.rho.onArrows("ρ, the mixed state", [-1, 1], (step) => {
      const { x, y } = this.scene.rho;
      const asked = { x: x + RHO_STEP * step.x, y: y + RHO_STEP * step.y };
      this.move(placeForRho(this.table, asked, 0.51 * RHO_STEP), this.direction);
      this.send();
    });
  }

  /** @param {number} end 0 or 1. */
  bindEnd(end) {
    /** @param {Point} place On the rim. */
    const turnTo = (place) => this.move(this.scene.rho, bearing(this.scene.rho, place) + end * Math.PI);
    const report = unhurried(() => this.isDragging && this.send());
    /** @param {Point} place */
    const drag = (place) => {
      // It clings to the beam through ρ, which a hand could never hit exactly.
      const { x } = this.scene.rho;
      const isNear = Math.abs(place.x - x) < 0.012 * Math.abs(place.y);
      this.isDragging = true;
      turnTo(isNear ? { x, y: place.y } : place);
      report();
    };
    const here = () => this.handled()[end].place;
    const release = () => this.release();
    this.above.ends[end].onDrag((pointer) => drag(onRim(bearing(CENTRE, this.above.toDisc(pointer)))), release);
    this.side.ends[end].onDrag((pointer) => drag(this.side.rimNear(this.table, pointer, here())), release);
    this.above.ends[end].onArrows(`Member ${end + 1}, on the rim`, [-180, 180], (step) => {
      turnTo(onRim(bearing(CENTRE, here()) + (step.x + step.y) * DEGREE));
      this.send();
    });
  }

  /**
   * The members, or the last chord in place of members that lie off the disc.
   * @returns {(Member & {place: Point})[]}
   */
  handled() {
    const { rho, members } = this.scene;
    const placed = members.flatMap(({ place, ...rest }) => (place ? [{ place, ...rest }] : []));
    return placed.length > 1 ? placed : chord(this.table, rho, this.direction);
  }

  /**
   * @param {Point} rho
   * @param {number} direction
   */
  move(rho, direction) {
    this.direction = direction;
    this.scene = { rho, members: chord(this.table, rho, direction) };
    this.draw();
  }

  send() {
    const count = (this.model.get("move")?.count ?? 0) + 1;
    this.model.set("move", { count, rho: this.scene.rho, direction: this.direction });
    this.model.save_changes();
    keepInLink(this.model, [this.scene.rho.x, this.scene.rho.y, this.direction]);
  }

  openLink() {
    const [x, y, direction] = fromLink(this.model, 3) ?? [];
    if (Math.hypot(x, y) < 1) this.move(this.model.get("pinned") ? this.scene.rho : { x, y }, direction);
  }

  release() {
    if (this.isDragging) this.send();
    this.isDragging = false;
  }

  /** Take the kernel's word, unless it answers a move that the hand has since gone past. */
  listen() {
    const scene = this.model.get("scene");
    const isBehind = scene.answers !== null && scene.answers < this.model.get("move")?.count;
    if (this.isDragging || isBehind) return;
    this.scene = scene;
    this.direction = bearing(scene.rho, this.handled()[0].place);
  }

  drawAll() {
    this.table = this.model.get("table");
    this.above.drawBackdrop(this.table);
    this.side.drawBackdrop(this.table, this.isEndOn);
    this.draw();
  }

  draw() {
    const { table, scene } = this;
    const { rho, members } = scene;
    const handled = this.handled();
    const known = this.model.get("scene").rho;
    const isSolved = Math.hypot(known.x - rho.x, known.y - rho.y) < 1e-9;
    this.above.draw(rho, handled, !members[0].place);
    this.side.draw(table, rho, members);
    this.readout.draw(table, scene, isSolved ? this.model.get("solver") : "");

    if (!this.model.get("pinned")) this.above.rho.announce(rho.x, `roof ${amount(heightAt(table, rho.x), 4, table.unit)}`);
    this.above.ends.forEach((dot, end) => {
      const degrees = bearing(CENTRE, handled[end].place) / DEGREE;
      const average = amount(averageOf(handled), 4, table.unit);
      const probability = amount(handled[end].probability, 3);
      dot.announce(degrees, `${amount(degrees, 0)}°, probability ${probability}, average ${average}`);
    });
  }
}

/** @param {{model: import("../../widgets/dom.js").Model, el: HTMLElement}} view */
export function render({ model, el }) {
  /** @type {DiscView | null} */
  let view = null;
  const stops = [
    follow(model, ["scene", "table"], () => {
      if (!model.get("scene") || !model.get("table")) return;
      const isFirst = !view;
      view ??= new DiscView(model, el);
      const isNewDisc = view.table !== model.get("table") || !view.above.backdrop.firstChild;
      view.listen();
      if (isNewDisc) view.drawAll();
      else view.draw();
      if (isFirst) view.openLink();
    }),
    follow(model, ["solver"], () => view?.draw()),
  ];
  return () => stops.forEach((stop) => stop());
}
