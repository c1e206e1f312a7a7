// The disc's numbers: chords, levers and heights. teaching/disc.py explains the coordinates.

/** @typedef {import("../../widgets/handle.js").Point} Point */

/**
 * What stays put while ρ and the members move.
 * @typedef {object} Table
 * @property {number[]} angles From 0 to π round the rim, in pairs of equal steps.
 * @property {number[]} heights The wall at those angles.
 * @property {number | null} line The x of the separable states. Null if all are separable.
 * @property {string[]} products The kets at the line's upper and lower ends.
 * @property {string} quantity
 * @property {string} unit
 */

/**
 * @typedef {object} Member
 * @property {number} number
 * @property {number} probability
 * @property {number} height
 * @property {Point | null} place Null if the ensemble lies off the disc.
 */

/** @typedef {{rho: Point, members: Member[]}} Scene */

/** On the rim ρ would be pure, and have no chord. */
const FURTHEST = 0.98;

/**
 * The wall's height at the two rim states with this x, and so the roof's on the beam between them.
 * @param {Table} table
 * @param {number} x
 */
export function heightAt({ angles, heights }, x) {
  const angle = Math.acos(Math.max(-1, Math.min(x, 1)));
  // The parabola through three points. Straight lines would be off in the last decimal on show.
  const last = angles.findIndex((each, index) => index > 0 && index % 2 === 0 && each >= angle);
  const [before, middle, after] = heights.slice(last - 2, last + 1);
  const offset = (angle - angles[last - 1]) / (angles[last] - angles[last - 1]);
  return middle + (offset * (after - before) + offset ** 2 * (after - 2 * middle + before)) / 2;
}

/**
 * The two ends of the chord through ρ. The first lies in `direction` from it.
 * @param {Table} table
 * @param {Point} rho
 * @param {number} direction
 * @returns {(Member & {place: Point})[]}
 */
export function chord(table, rho, direction) {
  const [cos, sin] = [Math.cos(direction), Math.sin(direction)];
  const along = rho.x * cos + rho.y * sin;
  const half = Math.sqrt(along ** 2 + 1 - rho.x ** 2 - rho.y ** 2);
  const arms = [half - along, -half - along];
  return arms.map((arm, index) => {
    const place = { x: rho.x + arm * cos, y: rho.y + arm * sin };
    // The law of the lever: each end weighs as much as the other's arm is long.
    const probability = Math.abs(arms[1 - index]) / (2 * half);
    return { number: index + 1, probability, height: heightAt(table, place.x), place };
  });
}

/** @param {Member[]} members */
export function averageOf(members) {
  return members.reduce((sum, { probability, height }) => sum + probability * height, 0);
}

/**
 * @param {Point} from
 * @param {Point} to
 */
export function bearing(from, to) {
  return Math.atan2(to.y - from.y, to.x - from.x);
}

/** @param {number} angle */
export function onRim(angle) {
  return { x: Math.cos(angle), y: Math.sin(angle) };
}

/**
 * The nearest place for ρ. It clings to the separable line, which a hand could never hit exactly.
 * @param {Table} table
 * @param {Point} point
 * @param {number} cling From how far.
 */
export function placeForRho({ line }, { x, y }, cling) {
  const shrink = Math.min(1, FURTHEST / Math.hypot(x, y));
  const near = line !== null && Math.abs(shrink * x - line) < cling;
  const isInside = near && Math.hypot(line, shrink * y) <= FURTHEST;
  return { x: isInside ? line : shrink * x, y: shrink * y };
}

/**
 * The x of each beam to draw, evenly spaced from the separable line.
 * @param {Table} table
 */
export function beams({ line }) {
  const spacing = 0.125;
  const first = -1 + (((line ?? 0) + 1) % spacing);
  const all = Array.from({ length: 17 }, (_, index) => first + index * spacing);
  return all.filter((x) => Math.abs(x) < 1);
}

/**
 * The two ends of the beam at x.
 * @param {number} x
 */
export function beamEnds(x) {
  const y = Math.sqrt(1 - x * x);
  return [{ x, y }, { x, y: -y }];
}

/**
 * A member's dot grows with its probability.
 * @param {Member} member
 */
export function radiusOf({ probability }) {
  return 9 + 6 * probability;
}
