// Points of an SVG picture that follow a mouse, a finger or the arrow keys.

import { addSvg, update } from "./dom.js";

/** @typedef {{x: number, y: number}} Point */

const REACH = 19;
const MILLISECONDS_BETWEEN_REPORTS = 250;
/** @type {Record<string, Point>} */
const ARROWS = {
  ArrowRight: { x: 1, y: 0 },
  ArrowLeft: { x: -1, y: 0 },
  ArrowUp: { x: 0, y: 1 },
  ArrowDown: { x: 0, y: -1 },
};

/**
 * A function that has `report` called a moment later, however often it is itself called by then.
 * Each message to the kernel and its answer cost a notebook's page more than drawing a move does.
 * @param {() => void} report
 */
export function unhurried(report) {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    setTimeout(() => {
      isDue = false;
      report();
    }, MILLISECONDS_BETWEEN_REPORTS);
  };
}

/** A dot with a short text in it. */
export class Dot {
  /**
   * @param {SVGElement} parent
   * @param {string} look A class of the style sheet.
   */
  constructor(parent, look) {
    this.element = addSvg(parent, "g", { class: `rw-dot ${look}` });
    addSvg(this.element, "circle", { class: "rw-reach", r: REACH });
    this.circle = addSvg(this.element, "circle");
    this.text = addSvg(this.element, "text", { dy: "0.33em" });
  }

  /**
   * @param {Point} point
   * @param {number} radius
   * @param {string} text
   */
  place({ x, y }, radius, text) {
    update(this.element, { transform: `translate(${x} ${y})` });
    update(this.circle, { r: radius });
    update(this.text, {}, text);
  }

  /**
   * @param {(point: Point) => void} onMove Gets the pointer in the picture's own coordinates.
   * @param {() => void} onRelease
   */
  onDrag(onMove, onRelease) {
    const { element } = this;
    element.classList.add("rw-draggable");
    // Otherwise a finger would scroll the page. Browsers ignore touch-action inside an SVG.
    element.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
    element.onpointerdown = (event) => {
      if (event.button !== 0) return;
      event.preventDefault();
      element.focus({ preventScroll: true });
      element.setPointerCapture(event.pointerId);
    };
    element.onpointermove = (event) => {
      const toScreen = element.ownerSVGElement?.getScreenCTM();
      if (!toScreen || !element.hasPointerCapture(event.pointerId)) return;
      onMove(new DOMPoint(event.clientX, event.clientY).matrixTransform(toScreen.inverse()));
    };
    element.onlostpointercapture = onRelease;
  }

  /**
   * Make it a slider for the keyboard and for screen readers.
   * @param {string} label
   * @param {[number, number]} range
   * @param {(step: Point) => void} onStep Right and up are positive. Shift makes five steps.
   */
  onArrows(label, [low, high], onStep) {
    const range = { "aria-valuemin": low, "aria-valuemax": high };
    update(this.element, { role: "slider", tabindex: 0, "aria-label": label, ...range });
    this.element.onkeydown = (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow || event.altKey || event.ctrlKey || event.metaKey) return;
      // A notebook would move on to another cell.
      event.preventDefault();
      event.stopPropagation();
      const steps = event.shiftKey ? 5 : 1;
      onStep({ x: steps * arrow.x, y: steps * arrow.y });
    };
  }

  /**
   * @param {number} value
   * @param {string} text
   */
  announce(value, text) {
    update(this.element, { "aria-valuenow": +value.toFixed(3), "aria-valuetext": text });
  }
}
