// Draws a Plot's figure with the page's one copy of plotly.js.

import { flattened } from "./plot_flat.js";

/** @typedef {import("./dom.js").LiveModel} LiveModel */

// The stand-in colours of figures/style.py.
const INK = "#777778";
const PAPER = "#fffffe";
// A page has 16 WebGL contexts, and other libraries may want some.
const MAX_WEBGL_PLOTS = 8;
// In a narrower panel, as on a phone, a plot is laid out for this width and then shrunk.
const NARROWEST_PANEL = 340;
// A plot's height allows for this much legend.
const LEGEND_ROOM = 52;
const WEBGL_TRACE = /3d$|^surface$/;
const CONFIG = {
  displaylogo: false,
  typesetMath: false,
  scrollZoom: false,
  modeBarButtons: [["toImage", "resetViews"]],
  toImageButtonOptions: { scale: 3 },
};

// Each widget gets its own copy of this module, so what they share lives on the page.
const shared = /** @type {any} */ (globalThis);
/** @type {{plotly: Promise<any> | null, webgl: Set<View>, hasWebgl?: boolean}} */
const page = (shared.roofwidgets ??= { plotly: null, webgl: new Set() });

/** @param {LiveModel} model */
async function fetchPlotly(model) {
  const id = model.get("_library").replace("IPY_MODEL_", "");
  const library = await model.widget_manager.get_model(id);
  const stream = new Blob([library.get("source")]).stream();
  const source = await new Response(stream.pipeThrough(new DecompressionStream("gzip"))).text();
  // Hide any AMD loader from the bundle, and keep it from reconfiguring the notebook's MathJax.
  shared.PlotlyConfig ??= { MathJaxConfig: "local" };
  /** @type {{exports: any}} */
  const module = { exports: {} };
  new Function("module", "exports", "define", source)(module, module.exports, undefined);
  return module.exports.react ? module.exports : shared.Plotly;
}

/** @param {LiveModel} model */
function loadPlotly(model) {
  page.plotly ??= fetchPlotly(model).catch((error) => {
    page.plotly = null;
    throw error;
  });
  return page.plotly;
}

function hasWebgl() {
  if (page.hasWebgl === undefined) {
    const trial = document.createElement("canvas").getContext("webgl");
    trial?.getExtension("WEBGL_lose_context")?.loseContext();
    page.hasWebgl = trial !== null;
  }
  return page.hasWebgl;
}

/** @param {import("./plot_flat.js").Figure} figure */
function isSolid({ data }) {
  return data?.some(({ type }) => WEBGL_TRACE.test(type));
}

/**
 * @param {string} json
 * @param {HTMLElement} element
 */
function themed(json, element) {
  const style = getComputedStyle(element);
  return json.replaceAll(INK, style.color).replaceAll(PAPER, style.outlineColor);
}

// Plotly.react keeps the first ranges of axes whose scales are locked together, so a plot
// must start afresh when those change.
/** @param {Record<string, any>} layout */
function lockedFrame(layout) {
  const axes = Object.entries(layout).filter(([name]) => /^[xy]axis/.test(name));
  if (!axes.some(([, axis]) => axis.scaleanchor)) return "";
  return JSON.stringify(axes.map(([name, axis]) => [name, axis.range, axis.domain]));
}

/** @param {HTMLElement} graph */
function webglContexts(graph) {
  const canvases = [...graph.querySelectorAll("canvas")].filter((canvas) => canvas.closest(".gl-container"));
  return canvases.flatMap((canvas) => canvas.getContext("webgl") ?? []);
}

class View {
  wanted = false;
  running = false;
  painting = false;
  onScreen = false;
  removed = false;
  frame = "";
  scale = 1;
  extraHeight = 0;
  /** @type {any} */
  plotly = null;

  /**
   * @param {LiveModel} model
   * @param {HTMLElement} element
   */
  constructor(model, element) {
    this.model = model;
    this.element = element;
    /** @type {HTMLElement & {on?: Function}} plotly.js adds `on`. */
    this.graph = element.appendChild(document.createElement("div"));
    this.drawn = "";
    element.setAttribute("role", "figure");
  }

  // However many changes come in, draw once, on the next frame.
  schedule = () => {
    this.scale = Math.min(1, (this.element.closest(".rw-panel")?.clientWidth || Infinity) / NARROWEST_PANEL);
    this.graph.style.transform = this.scale < 1 ? `scale(${this.scale})` : "";
    this.element.style.height = `${this.scale * (this.model.get("height") + this.extraHeight)}px`;
    this.element.setAttribute("aria-label", this.model.get("label"));
    this.wanted = true;
    if (this.running) return;
    this.running = true;
    requestAnimationFrame(async () => {
      this.wanted = false;
      try {
        await this.draw();
      } catch (error) {
        this.release();
        this.graph.textContent = `This plot could not be drawn: ${error instanceof Error ? error.message : error}`;
      }
      this.running = false;
      if (this.wanted) this.schedule();
    });
  };

  async draw() {
    this.plotly = await loadPlotly(this.model);
    const width = this.element.clientWidth / this.scale;
    const height = this.model.get("height") + this.extraHeight;
    if (this.removed || !width) return;
    if (this.onScreen && webglContexts(this.graph).some((gl) => gl.isContextLost())) this.release();
    const json = themed(this.model.get("_json"), this.element);
    const picture = `${width} ${height} ${json}`;
    if (picture === this.drawn) return;

    const given = JSON.parse(json || "{}");
    const { data, layout } = isSolid(given) && !hasWebgl() ? flattened(given) : given;
    const needsWebgl = isSolid({ data, layout });
    if (!data || (needsWebgl && !this.claimWebgl())) {
      this.element.dataset.paints ??= "0";
      return this.release();
    }
    const frame = `${needsWebgl} ${lockedFrame(layout)}`;
    if (frame !== this.frame) this.release();
    if (needsWebgl) page.webgl.add(this);
    this.frame = frame;

    const fresh = !this.drawn;
    if (fresh) this.graph.replaceChildren();
    this.painting = true;
    await this.plotly.react(this.graph, data, { ...layout, width, height }, CONFIG);
    this.painting = false;
    if (this.removed) return this.release();
    if (fresh) this.graph.on?.("plotly_click", this.sendClick);
    if (fresh) this.graph.on?.("plotly_relayout", this.sendBox);
    this.drawn = picture;
    this.makeRoomForLegend();
    this.element.dataset.paints = `${Number(this.element.dataset.paints ?? 0) + 1}`;
  }

  // In a narrow plot the legend's entries stand one above the other.
  makeRoomForLegend() {
    const legend = Number(this.graph.querySelector(".legend > .bg")?.getAttribute("height") ?? 0);
    const extra = Math.max(0, legend - LEGEND_ROOM);
    if (extra === this.extraHeight) return;
    this.extraHeight = extra;
    this.schedule();
  }

  /** @param {{points: Record<string, unknown>[]}} click */
  sendClick = ({ points: [{ curveNumber, pointNumber, x, y, z, customdata }] }) => {
    this.model.send({ trace: curveNumber, point: pointNumber ?? null, x, y, z, customdata });
  };

  /** @param {Record<string, unknown>} changed */
  sendBox = (changed) => {
    const ranges = ["xaxis", "yaxis"].map((axis) => [changed[`${axis}.range[0]`], changed[`${axis}.range[1]`]]);
    const box = ranges.map((ends) => (ends.every(Number.isFinite) ? ends : null));
    if (box.some(Boolean)) this.model.send({ box });
  };

  // When contexts run short, plots that are out of sight go without until they come back.
  claimWebgl() {
    const hasRoom = () => page.webgl.has(this) || page.webgl.size < MAX_WEBGL_PLOTS;
    if (!this.onScreen) return hasRoom();
    for (const view of page.webgl) {
      if (!hasRoom() && !view.onScreen && !view.painting) view.release();
    }
    return true;
  }

  release() {
    const contexts = webglContexts(this.graph);
    this.plotly?.purge(this.graph);
    for (const gl of contexts) gl.getExtension("WEBGL_lose_context")?.loseContext();
    page.webgl.delete(this);
    this.drawn = "";
    this.painting = false;
  }
}

/** @param {{model: import("./dom.js").LiveModel, el: HTMLElement}} view */
export function render({ model, el }) {
  const view = new View(model, el);
  const events = ["change:_json", "change:height", "change:label"];
  for (const event of events) model.on(event, view.schedule);

  const size = new ResizeObserver(view.schedule);
  const sight = new IntersectionObserver((entries) => {
    view.onScreen = entries[entries.length - 1].isIntersecting;
    view.schedule();
  });
  const theme = new MutationObserver(view.schedule);
  size.observe(el);
  sight.observe(el);
  theme.observe(document.body, { attributeFilter: ["data-jp-theme-name", "data-theme", "class"] });
  view.schedule();

  return () => {
    for (const event of events) model.off(event, view.schedule);
    for (const observer of [size, sight, theme]) observer.disconnect();
    view.removed = true;
    view.release();
  };
}
