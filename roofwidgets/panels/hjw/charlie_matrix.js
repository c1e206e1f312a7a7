// Alice and Bob's density matrix: worked out from kets and their shares, and drawn as squares.

import { addSvg, amount } from "../../widgets/dom.js";

/** @typedef {[real: number, imaginary: number]} Complex */

const GRID = { size: 168, left: 44, top: 4 };

/**
 * Σ share |ψ⟩⟨ψ|.
 * @param {Complex[][]} kets
 * @param {number[]} shares
 * @returns {Complex[][]}
 */
export function mixture(kets, shares) {
  return kets[0].map((_, row) =>
    kets[0].map((_, column) => {
      let [real, imaginary] = [0, 0];
      kets.forEach((ket, index) => {
        const [[a, b], [c, d]] = [ket[row], ket[column]];
        real += shares[index] * (a * c + b * d);
        imaginary += shares[index] * (b * c - a * d);
      });
      return [real, imaginary];
    }),
  );
}

/**
 * The largest difference between two entries.
 * @param {Complex[][]} one
 * @param {Complex[][]} other
 */
export function distance(one, other) {
  const entries = other.flat();
  return Math.max(...one.flat().map(([a, b], at) => Math.hypot(a - entries[at][0], b - entries[at][1])));
}

/**
 * @param {Complex} entry
 * @param {string[]} wheel The colours of phases from −π to π, evenly spaced.
 */
function phaseColour([real, imaginary], wheel) {
  const place = ((Math.atan2(imaginary, real) / Math.PI + 1) / 2) * (wheel.length - 1);
  const before = Math.min(Math.floor(place), wheel.length - 2);
  return `color-mix(in srgb, ${wheel[before]}, ${wheel[before + 1]} ${(100 * (place - before)).toFixed()}%)`;
}

/**
 * Each entry as a square, whose area is its modulus and whose colour is its phase.
 * @param {Element} parent
 * @param {Complex[][] | null} matrix Null leaves the grid empty.
 * @param {string[]} labels
 * @param {string[]} wheel
 */
export function drawMatrix(parent, matrix, labels, wheel) {
  const { size, left, top } = GRID;
  const cell = size / labels.length;
  const svg = addSvg(parent, "svg", { viewBox: `0 0 ${left + size + 2} ${top + size + 2}`, class: "rw-matrix" });
  labels.forEach((label, row) => {
    const y = top + (row + 0.5) * cell;
    addSvg(svg, "text", { class: "rw-quiet", x: left - 4, y: y + 4, "text-anchor": "end" }, label);
    labels.forEach((_, column) => {
      const x = left + (column + 0.5) * cell;
      /** @param {number} side */
      const square = (side) => ({ x: x - side / 2, y: y - side / 2, width: side, height: side });
      addSvg(svg, "rect", { class: "rw-cell", ...square(cell) });
      if (!matrix) return;
      const entry = matrix[row][column];
      const side = cell * Math.sqrt(Math.hypot(...entry));
      addSvg(svg, "rect", { ...square(side), style: `fill: ${phaseColour(entry, wheel)}`, opacity: 0.62 });
      const parts = entry.flatMap((part, index) => (Math.abs(part) < 0.005 ? [] : [amount(part, 2) + "i".repeat(index)]));
      for (const [line, text] of labels.length > 4 ? [] : parts.entries()) {
        addSvg(svg, "text", { class: "rw-entry", x, y: y + 10 + 12 * line - 6 * parts.length }, text);
      }
    });
  });
}
