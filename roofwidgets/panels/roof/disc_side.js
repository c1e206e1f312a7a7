// The disc from the side: the wall of pure states, the roof on it, and the chord above ρ.

import { averageOf, beamEnds, beams, heightAt, onRim, radiusOf } from "./disc_geometry.js";
import { addSvg, polyline, redraw, subscript, update } from "../../widgets/dom.js";
import { Dot } from "../../widgets/handle.js";

/** @typedef {import("./disc_geometry.js").Member} Member */
/** @typedef {import("./disc_geometry.js").Table} Table */
/** @typedef {import("../../widgets/handle.js").Point} Point */

const SIDE = { width: 430, height: 350, x: 196, radius: 135, axis: 38, names: 358 };
const FLOOR = 312;
const TALL = 268;
// The eye is always level, so one scale holds for every point. At first it stands this many
// radians to the side of the beams, so that they show as lines.
const ASIDE = 0.36;

export class ViewFromSide {
  /** @param {Element} parent */
  constructor(parent) {
    const label = "The disc from the side, with the wall of pure states and the roof";
    const viewBox = `0 0 ${SIDE.width} ${SIDE.height}`;
    const svg = addSvg(parent, "svg", { viewBox, role: "img", "aria-label": label });
    this.backdrop = addSvg(svg, "g");
    this.chord = addSvg(svg, "path", { class: "rw-chord" });
    this.ends = [new Dot(svg, "rw-member"), new Dot(svg, "rw-member")];
    this.moving = addSvg(svg, "g", { "pointer-events": "none" });
    this.aside = ASIDE;
    this.low = 0;
    this.high = 1;
  }

  /**
   * @param {Point} point
   * @param {number} height
   */
  project({ x, y }, height) {
    const across = x * Math.cos(this.aside) - y * Math.sin(this.aside);
    const rise = (TALL * (height - this.low)) / (this.high - this.low);
    return { x: SIDE.x + SIDE.radius * across, y: FLOOR - rise };
  }

  /**
   * The rim state whose top is nearest to the pointer. Of two that overlap, the one nearer `last`.
   * @param {Table} table
   * @param {Point} pointer
   * @param {Point} last
   */
  rimNear(table, pointer, last) {
    const rim = table.angles.flatMap((angle, index) =>
      [onRim(angle), onRim(-angle)].map((place) => {
        const { x, y } = this.project(place, table.heights[index]);
        const miss = Math.hypot(x - pointer.x, y - pointer.y) + (place.y * last.y < 0 ? 1 : 0);
        return { place, miss };
      }),
    );
    return rim.reduce((best, each) => (each.miss < best.miss ? each : best)).place;
  }

  /**
   * @param {Table} table
   * @param {boolean} isEndOn Whether to look along the beams.
   */
  drawBackdrop(table, isEndOn) {
    const { backdrop } = this;
    this.aside = isEndOn ? 0 : ASIDE;
    this.low = Math.min(0, ...table.heights);
    const highest = Math.max(...table.heights);
    this.high = highest - this.low > 1e-9 ? highest : this.low + 1;
    /**
     * @param {string} look
     * @param {Point[]} points
     */
    const add = (look, points) => addSvg(backdrop, "path", { class: look, d: polyline(points) });
    const [back, front] = [1, -1].map((side) => ({
      foot: table.angles.map((angle) => this.project(onRim(side * angle), this.low)),
      top: table.angles.map((angle, index) => this.project(onRim(side * angle), table.heights[index])),
    }));

    backdrop.replaceChildren();
    addSvg(backdrop, "text", { x: 2, y: 14 }, table.quantity + (table.unit && ` (${table.unit})`));
    this.drawScale();
    for (const { foot, top } of [back, front]) add("rw-wall", [...top, ...foot.toReversed()]);
    add("rw-sheet", [...back.top, ...front.top.toReversed()]);
    for (const x of beams(table)) {
      add("rw-beam", beamEnds(x).map((end) => this.project(end, heightAt(table, x))));
    }
    add("rw-pure rw-far", back.top);
    add("rw-pure", front.top);
    if (isEndOn) add("rw-roof", front.top);
    if (table.line !== null) {
      const ends = beamEnds(table.line).map((end) => this.project(end, heightAt(table, end.x)));
      add("rw-separable", ends);
      for (const { x, y } of ends) addSvg(backdrop, "circle", { class: "rw-product", cx: x, cy: y, r: 5.5 });
    }
  }

  /**
   * @param {Table} table
   * @param {Point} rho
   * @param {Member[]} members
   */
  draw(table, rho, members) {
    redraw(this.moving, (moving) => this.drawEnsemble(moving, table, rho, members));
  }

  /**
   * @param {SVGElement} moving
   * @param {Table} table
   * @param {Point} rho
   * @param {Member[]} members
   */
  drawEnsemble(moving, table, rho, members) {
    const [foot, roof, average] = [this.low, heightAt(table, rho.x), averageOf(members)].map(
      (height) => this.project(rho, height),
    );
    let spokes = "";
    for (const dot of this.ends) dot.element.classList.toggle("rw-hidden", !members[0].place);
    members.forEach((member, index) => {
      if (!member.place) return;
      const top = this.project(member.place, member.height);
      spokes += polyline([average, top]);
      const dot = this.ends[index] ?? new Dot(moving, "rw-member");
      dot.place(top, radiusOf(member), `ψ${subscript(member.number)}`);
    });
    update(this.chord, { d: spokes });

    // Members off the disc can be higher than any on it.
    average.y = Math.max(average.y, 28);
    addSvg(moving, "path", { class: "rw-post", d: polyline([foot, average]) });
    addSvg(moving, "circle", { class: "rw-ink", cx: foot.x, cy: foot.y, r: 3 });
    addSvg(moving, "text", { class: "rw-name", x: foot.x, y: foot.y + 19 }, "ρ");
    const apart = Math.max(0, 16 - (roof.y - average.y)) / 2;
    this.name(moving, average, -apart, "average", "");
    this.name(moving, roof, apart, "roof", "rw-of-roof");
    addSvg(moving, "circle", { class: "rw-roof", cx: roof.x, cy: roof.y, r: 8 });
    addSvg(moving, "path", { class: "rw-ink", d: `M${average.x} ${average.y - 7}l7 7l-7 7l-7 -7z` });
  }

  /**
   * A level line from the scale through a point above ρ, to its name in the margin.
   * @param {SVGElement} moving
   * @param {Point} point
   * @param {number} shift
   * @param {string} text
   * @param {string} look
   */
  name(moving, { y }, shift, text, look) {
    addSvg(moving, "path", { class: "rw-leader", d: `M${SIDE.axis} ${y}H${SIDE.names - 4}` });
    addSvg(moving, "text", { class: look, x: SIDE.names, y: y + shift + 4 }, text);
  }

  drawScale() {
    const { backdrop } = this;
    const span = this.high - this.low;
    const decade = 10 ** Math.floor(Math.log10(span / 3));
    const step = decade * ([5, 2].find((factor) => factor * decade <= span / 2.5) ?? 1);
    let d = `M${SIDE.axis} ${FLOOR}v${-TALL}`;
    for (let count = Math.ceil(this.low / step); count * step <= this.high + 1e-6 * span; count += 1) {
      const { y } = this.project({ x: 0, y: 0 }, count * step);
      addSvg(backdrop, "path", { class: "rw-level", d: `M${SIDE.axis} ${y}H${SIDE.x + SIDE.radius}` });
      d += `M${SIDE.axis} ${y}h-4`;
      const place = { class: "rw-quiet", x: SIDE.axis - 7, y: y + 4, "text-anchor": "end" };
      const value = +(count * step).toPrecision(2);
      addSvg(backdrop, "text", place, value && step < 0.01 ? value.toExponential() : `${value}`);
    }
    addSvg(backdrop, "path", { class: "rw-axis", d });
  }
}
