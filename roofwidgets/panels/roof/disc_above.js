// The disc from above, and below it the chord as a lever.

import { beamEnds, beams, radiusOf } from "./disc_geometry.js";
import { addSvg, amount, polyline, redraw, subscript, update } from "../../widgets/dom.js";
import { Dot } from "../../widgets/handle.js";

/** @typedef {import("./disc_geometry.js").Member} Member */
/** @typedef {import("./disc_geometry.js").Table} Table */
/** @typedef {import("../../widgets/handle.js").Point} Point */

const ABOVE = { width: 340, height: 350, x: 170, y: 154, radius: 118 };
const LEVER = { left: 100, right: 240, y: 327 };

export class ViewFromAbove {
  /** @param {Element} parent */
  constructor(parent) {
    const viewBox = `0 0 ${ABOVE.width} ${ABOVE.height}`;
    const svg = addSvg(parent, "svg", { viewBox, role: "group", "aria-label": "The disc from above" });
    this.backdrop = addSvg(svg, "g");
    this.chord = addSvg(svg, "path", { class: "rw-chord" });
    this.moving = addSvg(svg, "g");
    this.ends = [new Dot(svg, "rw-member"), new Dot(svg, "rw-member")];
    // On top, since a member that it covers can still be moved by the chord's other end.
    this.rho = new Dot(svg, "rw-rho");
    this.isFirstOnRight = false;
  }

  /** @param {Point} point Of the disc. */
  toPicture({ x, y }) {
    return { x: ABOVE.x + ABOVE.radius * x, y: ABOVE.y - ABOVE.radius * y };
  }

  /** @param {Point} point Of the picture. */
  toDisc({ x, y }) {
    return { x: (x - ABOVE.x) / ABOVE.radius, y: (ABOVE.y - y) / ABOVE.radius };
  }

  /** @param {Table} table */
  drawBackdrop(table) {
    const { backdrop } = this;
    const circle = { cx: ABOVE.x, cy: ABOVE.y, r: ABOVE.radius };
    backdrop.replaceChildren();
    addSvg(backdrop, "circle", { class: table.line === null ? "rw-all-separable" : "rw-sheet", ...circle });
    for (const x of table.line === null ? [] : beams(table)) {
      addSvg(backdrop, "path", { class: "rw-beam", d: polyline(beamEnds(x).map(this.toPicture)) });
    }
    addSvg(backdrop, "circle", { class: "rw-pure", ...circle });
    addSvg(backdrop, "text", { class: "rw-quiet", x: 2, y: 268 }, "pure states");
    addSvg(backdrop, "path", { class: "rw-leader", d: "M58 255L80 236" });
    if (table.line === null) this.nameProduct(0, 14, "all are separable");
    else this.drawLine(table.line, table.products);
  }

  /**
   * @param {number} line
   * @param {string[]} products
   */
  drawLine(line, products) {
    const ends = beamEnds(line).map(this.toPicture);
    addSvg(this.backdrop, "path", { class: "rw-separable", d: polyline(ends) });
    products.forEach((ket, index) => {
      const { x, y } = ends[index];
      // Named in the margins, where no handle goes.
      const [edge, baseline] = index ? [ABOVE.y + 133, ABOVE.y + 147] : [20, 14];
      addSvg(this.backdrop, "path", { class: "rw-leader", d: `M${x} ${y}V${edge}` });
      addSvg(this.backdrop, "circle", { class: "rw-product", cx: x, cy: y, r: 5.5 });
      this.nameProduct(line, baseline, `product ${ket || "state"}`);
    });
    if (Math.abs(line) < 0.75) {
      const transform = `translate(${ends[0].x - 7} ${(ABOVE.y + ends[1].y) / 2}) rotate(-90)`;
      addSvg(this.backdrop, "text", { class: "rw-name rw-of-separable", transform }, "separable");
    }
  }

  /**
   * @param {number} line
   * @param {number} y
   * @param {string} text
   */
  nameProduct(line, y, text) {
    const margin = 4 * text.length;
    const x = Math.max(margin, Math.min(this.toPicture({ x: line, y: 0 }).x, ABOVE.width - margin));
    addSvg(this.backdrop, "text", { class: "rw-name rw-of-separable", x, y }, text);
  }

  /**
   * @param {Point} rho
   * @param {(Member & {place: Point})[]} members The first two get the handles.
   * @param {boolean} isGhost Whether they only stand in for an ensemble that is off the disc.
   */
  draw(rho, members, isGhost) {
    const centre = this.toPicture(rho);
    const spokes = members.map(({ place }) => polyline([centre, this.toPicture(place)]));
    update(this.chord, { d: spokes.join("") }).classList.toggle("rw-ghost", isGhost);
    this.rho.place(centre, 11, "ρ");
    redraw(this.moving, (moving) => {
      members.forEach((member, index) => {
        const dot = this.ends[index] ?? new Dot(moving, "rw-member");
        dot.place(this.toPicture(member.place), radiusOf(member), isGhost ? "" : `ψ${subscript(member.number)}`);
        dot.element.classList.toggle("rw-ghost", isGhost);
      });
      if (members.length === 2 && !isGhost) this.drawLever(moving, members);
    });
  }

  /**
   * @param {SVGElement} parent
   * @param {(Member & {place: Point})[]} ends
   */
  drawLever(parent, ends) {
    // It lies the way the chord does, but does not flip about while that stands upright.
    const across = ends[0].place.x - ends[1].place.x;
    if (Math.abs(across) > 0.4) this.isFirstOnRight = across > 0;
    const members = this.isFirstOnRight ? ends.toReversed() : ends;
    const { left, right, y } = LEVER;
    const pivot = left + (right - left) * members[1].probability;
    addSvg(parent, "path", { class: "rw-chord", d: `M${left} ${y}H${right}` });
    members.forEach((member, index) => {
      const r = 2 + 9 * Math.sqrt(member.probability);
      addSvg(parent, "circle", { class: "rw-weight", cx: index ? right : left, cy: y, r });
      const place = { x: index ? right + 16 : left - 16, "text-anchor": index ? "start" : "end" };
      const text = `p${subscript(member.number)} = ${amount(member.probability, 3)}`;
      addSvg(parent, "text", { ...place, y: y + 4 }, text);
    });
    addSvg(parent, "path", { class: "rw-ink", d: `M${pivot} ${y + 2}l7 14h-14z` });
  }
}
