// Saves plots and drawings as one picture, placed as on screen, in dark ink on white.

import { addSvg, saveFile } from "./dom.js";

const PRINT = { ink: "#222222", paper: "#ffffff", margin: 10 };
// Pixels of a PNG for each one on screen: a panel's width then fills a page at over 300 dpi.
const SHARPNESS = 3;
const PAINTED = ["fill", "stroke"];
const COPIED = ["stroke-width", "stroke-dasharray", "stroke-linejoin", "opacity", "display"];
const LETTERED = ["font-family", "font-size", "font-weight", "text-anchor"];

/**
 * A figure without what serves only the screen. figures/style.py describes the marks.
 * @param {{data: any[], layout: Record<string, any>}} figure
 */
function forPrint({ data, layout }) {
  const printed = { ...layout };
  for (const [name, part] of Object.entries(layout.meta?.printed ?? {})) {
    printed[name] = part?.constructor === Object ? { ...layout[name], ...part } : part;
  }
  printed.shapes = layout.shapes?.filter((/** @type {any} */ shape) => shape.name !== "screen");
  return { data: data.filter((trace) => trace.meta !== "screen"), layout: printed };
}

/** @param {Element} plot A Plot's element. */
async function plotAsSvg(plot) {
  const { data, layout } = /** @type {any} */ (plot.firstChild);
  const { color, outlineColor } = getComputedStyle(plot);
  const inked = JSON.stringify({ data, layout }).replaceAll(color, PRINT.ink).replaceAll(outlineColor, PRINT.paper);
  const plotly = await /** @type {any} */ (globalThis).roofwidgets.plotly;
  const figure = { ...forPrint(JSON.parse(inked)), config: { plotGlPixelRatio: SHARPNESS, typesetMath: false } };
  const text = await plotly.toImage(figure, { format: "svg", width: layout.width, height: layout.height, imageDataOnly: true });
  return new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
}

/**
 * Older programs know neither color() nor rgba(), so the opacity stands apart.
 * @param {Element} element
 * @param {string} name "fill" or "stroke".
 * @param {CSSStyleDeclaration} style
 */
function paint(element, name, style) {
  const colour = style.getPropertyValue(name);
  const numbers = colour.match(/[\d.]+(e-\d+)?/g)?.map(Number);
  if (!numbers) return element.setAttribute(name, colour);
  const channels = numbers.slice(0, 3).map((each) => Math.round(colour.startsWith("color") ? 255 * each : each));
  element.setAttribute(name, `rgb(${channels})`);
  element.setAttribute(`${name}-opacity`, `${(numbers[3] ?? 1) * Number(style.getPropertyValue(`${name}-opacity`))}`);
}

/**
 * A copy that carries its own styles.
 * @param {Element} drawing
 */
function drawingAsSvg(drawing) {
  const copy = /** @type {Element} */ (drawing.cloneNode(true));
  const theme = /** @type {HTMLElement} */ (drawing.closest(".rw-panel")).style;
  theme.setProperty("--rw-ink", PRINT.ink);
  theme.setProperty("--rw-paper", PRINT.paper);
  const copies = copy.querySelectorAll("*");
  drawing.querySelectorAll("*").forEach((original, index) => {
    const [part, style] = [copies[index], getComputedStyle(original)];
    for (const name of PAINTED) paint(part, name, style);
    for (const name of original.matches("text") ? [...COPIED, ...LETTERED] : COPIED) {
      part.setAttribute(name, style.getPropertyValue(name));
    }
    part.removeAttribute("style");
  });
  for (const name of ["--rw-ink", "--rw-paper"]) theme.removeProperty(name);
  for (const halo of copy.querySelectorAll(".rw-reach")) halo.remove();
  copy.setAttribute("overflow", "visible");
  return copy;
}

/** @param {Element[]} elements */
async function composed(elements) {
  const boxes = elements.map((element) => element.getBoundingClientRect());
  const [left, top] = [Math.min(...boxes.map(({ x }) => x)), Math.min(...boxes.map(({ y }) => y))];
  const width = Math.ceil(Math.max(...boxes.map(({ right }) => right)) - left + 2 * PRINT.margin);
  const height = Math.ceil(Math.max(...boxes.map(({ bottom }) => bottom)) - top + 2 * PRINT.margin);
  const whole = addSvg(document.createElement("div"), "svg", { width, height, viewBox: `0 0 ${width} ${height}` });
  addSvg(whole, "rect", { width, height, fill: PRINT.paper });
  for (const [index, element] of elements.entries()) {
    const part = element.matches("svg") ? drawingAsSvg(element) : await plotAsSvg(element);
    const box = boxes[index];
    part.setAttribute("width", `${box.width}`);
    part.setAttribute("height", `${box.height}`);
    const transform = `translate(${box.x - left + PRINT.margin} ${box.y - top + PRINT.margin})`;
    addSvg(whole, "g", { transform }).append(part);
  }
  return new XMLSerializer().serializeToString(whole);
}

/**
 * @param {string} svg
 * @returns {Promise<Blob>}
 */
async function asPng(svg) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const canvas = new OffscreenCanvas(SHARPNESS * image.width, SHARPNESS * image.height);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

/**
 * @param {Element[]} elements Plots that have been drawn, and the svg elements of drawings.
 * @param {string} filename Ends in .svg or .png.
 */
export async function savePicture(elements, filename) {
  const svg = await composed(elements);
  saveFile(filename, [filename.endsWith(".png") ? await asPng(svg) : svg]);
}
