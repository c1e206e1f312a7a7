// The disc's numbers, and a sentence on what they show.

import { averageOf, heightAt } from "./disc_geometry.js";
import { addFact, addHtml, amount, update } from "../../widgets/dom.js";

const LEVEL = 5e-5;
const MOST_TERMS = 4;

/**
 * @param {import("./disc_geometry.js").Table} table
 * @param {import("./disc_geometry.js").Scene} scene
 */
function remark(table, { rho, members }) {
  const excess = averageOf(members) - heightAt(table, rho.x);
  if (!members[0].place) {
    return "These members lie off the disc, so only their average is drawn. Drag a hollow handle for a chord on it.";
  }
  if (table.line === null) return "Every state here is separable, so the roof is flat.";
  const place = Math.abs(rho.x - table.line) < 1e-9 ? "ρ is on the separable line. " : "";
  if (excess < LEVEL) return `${place}The average is on the roof: no ensemble does better.`;
  return `${place}The average is ${amount(excess, 4, table.unit)} above the roof.`;
}

export class Readout {
  /** @param {Element} parent */
  constructor(parent) {
    const facts = addHtml(parent, "div", { class: "rw-facts" });
    this.average = addFact(facts, "Average");
    this.roof = addFact(facts, "Roof");
    this.solver = addFact(facts, "Solver");
    this.sum = addHtml(parent, "div", { class: "rw-sum" });
    this.remark = addHtml(parent, "div", { class: "rw-remark" });
  }

  /**
   * @param {import("./disc_geometry.js").Table} table
   * @param {import("./disc_geometry.js").Scene} scene
   * @param {string} solver
   */
  draw(table, scene, solver) {
    const { rho, members } = scene;
    update(this.average, {}, amount(averageOf(members), 4, table.unit));
    update(this.roof, {}, amount(heightAt(table, rho.x), 4, table.unit));
    update(this.solver, {}, solver || "–");
    const terms = members.map(({ probability, height }) => `${amount(probability, 3)} × ${amount(height, 3)}`);
    terms.splice(MOST_TERMS, Infinity, ...(terms.length > MOST_TERMS ? ["…"] : []));
    update(this.sum, {}, `average = ${terms.join(" + ")}`);
    update(this.remark, {}, remark(table, scene));
  }
}
