// For a browser without WebGL: a 3D figure as its camera sees it, in plotly's SVG traces.

/** @typedef {Record<string, any>} Trace */
/** @typedef {{data: Trace[], layout: Record<string, any>}} Figure */
/** @typedef {{x: number | null, y: number | null, depth: number}} Seen A null breaks a line. */
/** @typedef {(x: number | null, y: number, z: number) => Seen} Camera */

/**
 * Looks at the origin from far along `eye`, with z upwards.
 * @param {{x: number, y: number, z: number}} eye
 * @returns {Camera}
 */
function cameraAt(eye) {
  const turn = Math.atan2(eye.y, eye.x);
  const tilt = Math.atan2(eye.z, Math.hypot(eye.x, eye.y));
  return (x, y, z) => {
    if (x === null) return { x: null, y: null, depth: 0 };
    const towards = x * Math.cos(turn) + y * Math.sin(turn);
    return {
      x: y * Math.cos(turn) - x * Math.sin(turn),
      y: z * Math.cos(tilt) - towards * Math.sin(tilt),
      depth: z * Math.sin(tilt) + towards * Math.cos(tilt),
    };
  };
}

/** @param {Seen[]} points */
function scatterOf(points) {
  return { type: "scatter", x: points.map(({ x }) => x), y: points.map(({ y }) => y) };
}

/**
 * @param {Trace} trace
 * @param {Camera} camera
 * @returns {Trace[]}
 */
function flatTraces(trace, camera) {
  const [xs, ys, zs] = [trace.x, trace.y, trace.z].map((values) => (Array.isArray(values) ? values.flat() : []));
  const points = xs.map((x, index) => camera(x, ys[index], zs[index]));
  const { name, opacity, color, colorscale, colorbar, cmin, cmax } = trace;
  const backdrop = { name, hoverinfo: "skip", showlegend: false };
  if (trace.type === "mesh3d") {
    return trace.i.map((/** @type {number} */ first, /** @type {number} */ face) => ({
      ...scatterOf([first, trace.j[face], trace.k[face]].map((corner) => points[corner])),
      ...backdrop,
      ...{ mode: "none", fill: "toself", fillcolor: color, opacity, showlegend: trace.showlegend && face === 0 },
    }));
  }
  if (trace.type === "surface") {
    // The near side, as a dot for each node.
    const isNear = (/** @type {unknown} */ _, /** @type {number} */ index) => points[index].depth >= 0;
    const values = (Array.isArray(trace.surfacecolor) ? trace.surfacecolor.flat() : zs).filter(isNear);
    const marker = { size: 7, opacity: 0.4, color: values, colorscale, colorbar, cmin, cmax };
    return [{ ...scatterOf(points.filter(isNear)), ...backdrop, mode: "markers", marker }];
  }
  return [{ ...trace, ...scatterOf(points), z: undefined, cliponaxis: false }];
}

/**
 * @param {Figure} figure
 * @returns {Figure}
 */
export function flattened({ data, layout: { scene, ...layout } }) {
  const camera = cameraAt(scene?.camera?.eye ?? { x: 1, y: 1, z: 1 });
  const axis = { visible: false, fixedrange: true, range: scene?.xaxis?.range };
  const note = { text: "Drawn flat: this browser has no WebGL", font: { size: 11 }, showarrow: false };
  return {
    data: data.flatMap((trace) => flatTraces(trace, camera)),
    layout: {
      ...layout,
      xaxis: axis,
      yaxis: { ...axis, scaleanchor: "x" },
      margin: { ...layout.margin, t: 18 },
      annotations: [{ ...note, xref: "paper", yref: "paper", x: 0, y: 1, yanchor: "bottom" }],
    },
  };
}
