// A great circle of Charlie's Bloch sphere, with the axis that he measures along.

import { addSvg, polyline, update } from "../../widgets/dom.js";
import { Dot } from "../../widgets/handle.js";

const DIAL = { width: 230, height: 216, x: 115, y: 108, radius: 74 };

export class Dial {
  /**
   * @param {Element} parent
   * @param {(degrees: number) => void} onTurn Gets the angle of outcome 1, clockwise from |0⟩.
   * @param {(steps: number) => void} onStep
   * @param {() => void} onRelease
   */
  constructor(parent, onTurn, onStep, onRelease) {
    const { width, height, x, y, radius } = DIAL;
    const label = "Charlie's qubit, and the axis of his measurement";
    this.svg = addSvg(parent, "svg", { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": label });
    addSvg(this.svg, "circle", { class: "rw-axis", cx: x, cy: y, r: radius });
    addSvg(this.svg, "path", { class: "rw-leader", d: `M${x} ${y - radius}v${2 * radius}M${x - radius} ${y}h${2 * radius}` });
    addSvg(this.svg, "text", { class: "rw-name", x, y: 14 }, "|0⟩");
    addSvg(this.svg, "text", { class: "rw-name", x, y: height - 5 }, "|1⟩");
    this.equator = [width - 13, 13].map((across) => addSvg(this.svg, "text", { class: "rw-name", x: across, y: y + 4 }));
    this.axis = addSvg(this.svg, "path", { class: "rw-chord" });
    this.ends = [0, 1].map((end) => {
      const dot = new Dot(this.svg, "rw-member");
      dot.onDrag((pointer) => onTurn((Math.atan2(pointer.x - x, y - pointer.y) / Math.PI + end) * 180), onRelease);
      dot.onArrows(`Charlie's axis, outcome ${end + 1}`, [-180, 180], (step) => onStep(step.x + step.y));
      return dot;
    });
  }

  /**
   * @param {number} degrees
   * @param {boolean} isGhost Whether the measurement has more outcomes than an axis gives.
   * @param {string[]} equator The names of the states on the right and on the left.
   */
  draw(degrees, isGhost, equator) {
    const ends = [0, 180].map((half) => {
      const angle = ((degrees + half) * Math.PI) / 180;
      return { x: DIAL.x + DIAL.radius * Math.sin(angle), y: DIAL.y - DIAL.radius * Math.cos(angle) };
    });
    update(this.axis, { d: polyline(ends) }).classList.toggle("rw-ghost", isGhost);
    this.ends.forEach((dot, end) => {
      dot.place(ends[end], 12, isGhost ? "" : `${end + 1}`);
      dot.element.classList.toggle("rw-ghost", isGhost);
      dot.announce(degrees, `${Math.round(degrees)}° from |0⟩`);
      update(this.equator[end], {}, equator[end] ?? "");
    });
  }
}
