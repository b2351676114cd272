// @ts-check
// Drawing a scene as SVG. Each group of points is one path, so that thousands stay quick.

import { scaleOf, shown } from "./scales.js";
import { frameWithNames, rangeOfSide, rangeOfX } from "./view.js";

/** @typedef {import("./scene.js").Item} Item */
/** @typedef {import("./scene.js").Side} Side */
/** @typedef {import("./scales.js").Frame} Frame */
/** @typedef {ReturnType<typeof scaleOf>} Scale */
/** @typedef {{ frame: Frame, scale: Scale, top: number, bottom: number }} Panel */
/** @typedef {{ svg: SVGElement, x: Scale, left: number, right: number, panels: Map<Side, Panel> }} Drawing */

const [CHARACTER, TOP, BELOW, GAP, RESIDUALS] = [7.5, 8, 44, 12, 72];
const CAPPED_UP_TO = 120;
const OUTLINES = [
  null,
  [-0.9, -0.9, 0.9, -0.9, 0.9, 0.9, -0.9, 0.9],
  [0, -1.2, 1.1, 0.9, -1.1, 0.9],
  [0, -1.3, 1.3, 0, 0, 1.3, -1.3, 0],
  [0, 1.2, 1.1, -0.9, -1.1, -0.9],
  [-0.4, -1.2, 0.4, -1.2, 0.4, -0.4, 1.2, -0.4, 1.2, 0.4, 0.4, 0.4, 0.4, 1.2, -0.4, 1.2, -0.4, 0.4, -1.2, 0.4, -1.2, -0.4, -0.4, -0.4],
  [-1.1, -1.1, 1.1, -1.1, -1.1, 1.1, 1.1, 1.1],
];

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** Browsers give up on a path with an absurd coordinate. */
const near = (/** @type {number} */ pixel) => Math.round(Math.min(Math.max(pixel, -1e5), 1e5) * 100) / 100;

/**
 * @param {number} shape
 * @param {number} x
 * @param {number} y
 * @param {number} r
 */
function marker(shape, x, y, r) {
  const outline = OUTLINES[shape % OUTLINES.length];
  if (!outline) return `M${near(x - r)} ${near(y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
  return `M${outline.map((offset, i) => near((i % 2 ? y : x) + offset * r)).join(" ")}z`;
}

/** @param {number[][]} corners */
const through = (corners) => corners.filter(([x, y]) => Number.isFinite(x + y)).map(([x, y], i) => `${i ? "L" : "M"}${near(x)} ${near(y)}`).join("");

/**
 * @param {import("./scene.js").Points} item
 * @param {Scale} x
 * @param {Panel} panel
 */
function drawPoints(item, x, { scale: y, top, bottom }) {
  const [dots, bars, isFew] = [/** @type {string[]} */ ([]), /** @type {string[]} */ ([]), item.x.length <= CAPPED_UP_TO];
  const cap = isFew ? 3 : 0;
  item.x.forEach((place, i) => {
    const [px, py] = [x.pixel(place), y.pixel(item.y[i])];
    if (Number.isNaN(px + py)) return;
    // An excluded point beyond the frame is shown by an arrow at its edge.
    if (item.look === "excluded" && (py < top || py > bottom)) {
      dots.push(marker(py < top ? 2 : 4, px, py < top ? top + 6 : bottom - 6, 4));
      return;
    }
    dots.push(marker(item.shape, px, py, isFew ? 3.5 : 1.6));
    const ends = (/** @type {Scale} */ scale, /** @type {number} */ centre, /** @type {number} */ u, /** @type {number} */ edge) =>
      [centre - u, centre + u].map((end) => near(Number.isNaN(scale.pixel(end)) ? edge : scale.pixel(end)));
    if (item.ux[i]) {
      const [from, to] = ends(x, place, item.ux[i], 0);
      bars.push(`M${from} ${near(py)}H${to}` + (cap ? [from, to].map((end) => `M${end} ${near(py - cap)}v${2 * cap}`).join("") : ""));
    }
    if (item.uy[i]) {
      const [from, to] = ends(y, item.y[i], item.uy[i], bottom + 10);
      bars.push(`M${near(px)} ${from}V${to}` + (cap ? [from, to].map((end) => `M${near(px - cap)} ${end}h${2 * cap}`).join("") : ""));
    }
  });
  return [svg("path", { class: "bars", d: bars.join("") }), svg("path", { class: "points", d: dots.join("") })];
}

/**
 * @param {Item} item
 * @param {Scale} x
 * @param {Panel} panel
 * @param {[number, number]} edges
 * @returns {SVGElement[]}
 */
function drawItem(item, x, panel, edges) {
  const y = panel.scale;
  if (item.type === "points") return drawPoints(item, x, panel);
  if (item.type === "boxes") {
    const outlines = item.boxes.map(([x0, x1, y0, y1]) => `M${x.pixel(x0)} ${y.pixel(y0)}H${x.pixel(x1)}V${y.pixel(y1)}H${x.pixel(x0)}z`);
    const name = (/** @type {string} */ text, /** @type {number} */ i) => {
      const [longest, percent] = [Math.floor((edges[1] - edges[0]) / CHARACTER) - 7, `${shown(item.boxes[i][1], 2)} %`];
      return svg("text", { x: edges[0], y: y.pixel(item.boxes[i][3]) - 4 }, `${text.length > longest ? `${text.slice(0, longest - 1)}…` : text}: ${percent}`);
    };
    return [svg("path", { class: "boxes", d: outlines.join("") }), ...(item.names ?? []).map(name)];
  }
  /** @type {(sign: number) => number[][]} */
  const edge = (sign) => {
    if (item.type === "curve") return item.x.map((place, i) => [x.pixel(place), y.pixel(item.y[i] + sign * (item.u?.[i] ?? 0))]);
    const at = item.value + sign * item.u;
    return item.isUpright ? [panel.top, panel.bottom].map((end) => [x.pixel(at), end]) : edges.map((end) => [end, y.pixel(at)]);
  };
  const hasBand = item.type === "curve" ? item.u?.some(Boolean) : item.u;
  const band = hasBand ? [svg("path", { class: "band", d: through([...edge(1), ...edge(-1).reverse()]) })] : [];
  return [...band, svg("path", { class: "line", d: through(edge(0)) })];
}

/**
 * @param {Side} side
 * @param {Panel} panel
 * @param {number} at
 * @param {number} width
 */
function drawSide(side, { frame, scale, top, bottom }, at, width) {
  const away = side === "right" ? 1 : -1;
  const ticks = frame.ticks.map((tick) => `M${at} ${near(scale.pixel(tick.at))}h${4 * away}`).join("");
  const numbers = frame.ticks.map((tick) => svg("text", { x: at + 7 * away, y: near(scale.pixel(tick.at) + 4), "text-anchor": away > 0 ? "start" : "end" }, tick.text));
  const room = bottom - top + (side === "below" ? 2 * GAP : TOP);
  const squeezed = frame.label.length * CHARACTER > room * 1.1 ? { textLength: room, lengthAdjust: "spacingAndGlyphs" } : null;
  const place = `translate(${away > 0 ? width - 4 : 13} ${(top + bottom) / 2}) rotate(-90)`;
  const label = svg("text", { class: "label", transform: place, "text-anchor": "middle", ...squeezed }, frame.label);
  const limits = { "data-axis": side, "data-limits": frame.limits.join(" ") };
  return svg("g", limits, svg("path", { class: "axis", d: frame.ticks.length ? `M${at} ${top}V${bottom}${ticks}` : "" }), ...numbers, label);
}

/**
 * @param {import("./scene.js").Scene} scene
 * @param {import("./view.js").View} view
 * @param {number} width
 * @returns {Drawing}
 */
export function draw(scene, view, width) {
  /** @type {Map<Side, Panel>} */
  const panels = new Map();
  for (const side of /** @type {Side[]} */ (["left", "right", "below"])) {
    const axis = scene.sides[side];
    if (!axis) continue;
    const [top, height] = side === "below" ? [TOP + scene.height + GAP, RESIDUALS] : [TOP, scene.height];
    const frame = frameWithNames(axis, rangeOfSide(scene, view, side, axis), Math.max(height / 34, 4));
    panels.set(side, { frame, scale: scaleOf(frame, top + height, top), top, bottom: top + height });
  }
  const margin = (/** @type {Side[]} */ ...sides) => {
    const texts = sides.flatMap((side) => panels.get(side)?.frame.ticks.map((tick) => tick.text.length) ?? []);
    return texts.length ? 28 + CHARACTER * Math.max(...texts) : 14;
  };
  const [left, right] = [margin("left", "below"), width - margin("right")];
  const bottom = Math.max(...[...panels.values()].map((panel) => panel.bottom));
  const range = rangeOfX(scene, view);
  const widest = Math.max(...frameWithNames(scene.x, range, 6).ticks.map((tick) => tick.text.length), 1);
  const frame = frameWithNames(scene.x, range, Math.max((right - left) / Math.max(CHARACTER * widest + 22, 48), 2));
  const x = scaleOf(frame, left, right);

  const drawn = [...panels].map(([side, panel]) => {
    const box = { x: left, y: panel.top, width: right - left, height: panel.bottom - panel.top };
    const items = scene.items.filter((item) => item.side === side).map((item) => svg("g", { class: item.look }, ...drawItem(item, x, panel, [left, right])));
    // An inner svg clips what it holds, and needs no id to do so.
    return svg("svg", { ...box, viewBox: Object.values(box).join(" "), "data-side": side }, ...items);
  });
  const baselines = [...panels.values()].map((panel) => `M${left} ${panel.bottom}H${right}`).join("");
  const below = svg(
    "g",
    { "data-axis": "x", "data-limits": frame.limits.join(" ") },
    svg("path", { class: "axis", d: baselines + frame.ticks.map((tick) => `M${near(x.pixel(tick.at))} ${bottom}v4`).join("") }),
    ...frame.ticks.map((tick) => svg("text", { x: near(x.pixel(tick.at)), y: bottom + 18, "text-anchor": "middle" }, tick.text)),
    svg("text", { class: "label", x: (left + right) / 2, y: bottom + 37, "text-anchor": "middle" }, frame.label),
  );
  const sides = [...panels].map(([side, panel]) => drawSide(side, panel, side === "right" ? right : left, width));
  const size = { viewBox: `0 0 ${width} ${bottom + BELOW}`, width, height: bottom + BELOW, "aria-hidden": "true" };
  return { svg: svg("svg", size, ...drawn, below, ...sides), x, left, right, panels };
}

/**
 * What stands for an item in the legend.
 * @param {Item} item
 */
export function swatch(item) {
  const path = item.type === "points" ? { class: "points", d: marker(item.shape, 12, 6, 3.5) } : { class: "line", d: "M0 6H24" };
  return svg("svg", { width: 24, height: 12, class: item.look, "aria-hidden": "true" }, svg("path", path));
}
