// @ts-check
// A figure's description, from apps/analysis/figures/specs.py, as things to draw and the values that each axis spans.

import { extent } from "./scales.js";

/** @typedef {import("./scales.js").Axis} Axis */
/** @typedef {{ x: number[], y: number[], ux: number[], uy: number[], rows?: number[], table?: string, run?: number }} Markers */
/** @typedef {{ label: string, x: number[], y: number[], u?: number[] }} Curve */
/** @typedef {{ label: string, value: number, u: number }} Level */
/** @typedef {"left" | "right" | "below"} Side */
/** @typedef {{ side: Side, look: string, label: string }} Drawn */
/** @typedef {Drawn & Markers & { type: "points", shape: number, names?: string[], series?: string }} Points */
/** @typedef {Drawn & Curve & { type: "curve" }} Line */
/** @typedef {Drawn & Level & { type: "level", isUpright: boolean }} Across */
/** @typedef {Drawn & { type: "boxes", boxes: number[][], names?: string[] }} Boxes */
/** @typedef {Points | Line | Across | Boxes} Item */
/**
 * An axis shows all its `values`, or has fixed `limits`. With `names`, its whole numbers are those.
 * @typedef {Axis & { values: number[], limits?: [number, number], names?: string[] }} SceneAxis
 */
/** @typedef {{ x: SceneAxis, sides: Partial<Record<Side, SceneAxis>>, items: Item[], height: number }} Scene */

// In spans of the other values.
const FAR_OFF = 4;
const [COLOURS, DASHES, MARK_DASHES] = [5, 4, 3];

/**
 * @param {number[]} centres
 * @param {number[]} sizes
 */
export const barEnds = (centres, sizes) => centres.flatMap((centre, i) => (sizes[i] ? [centre - sizes[i], centre, centre + sizes[i]] : centre));

/**
 * @param {Markers} markers
 * @param {string} look
 * @param {Partial<Points>} [more]
 * @returns {Points}
 */
const points = (markers, look, more) => ({ type: "points", side: "left", label: "", shape: 0, look, ...markers, ...more });

/**
 * @param {Curve | null} curve
 * @param {string} look
 * @param {Partial<Line>} [more]
 * @returns {Line[]}
 */
const line = (curve, look, more) => (curve ? [{ type: "curve", side: "left", look, ...curve, ...more }] : []);

/**
 * @param {Level | null} level
 * @param {string} look
 * @param {Partial<Across>} [more]
 * @returns {Across[]}
 */
const across = (level, look, more) => (level ? [{ type: "level", side: "left", isUpright: false, look, ...level, ...more }] : []);

/** @type {(spec: any) => Scene} */
function scatter(spec) {
  /** @type {Markers[]} */
  const groups = [spec.points, spec.excluded, spec.outside];
  /** @type {Scene} */
  const scene = {
    x: { ...spec.x_axis, values: groups.flatMap((group) => barEnds(group.x, group.ux)) },
    sides: { left: { ...spec.y_axis, values: groups.flatMap((group) => barEnds(group.y, group.uy)) } },
    items: [
      ...line(spec.curve, "colour-0"),
      ...spec.guides.flatMap((/** @type {Curve} */ guide) => line(guide, "colour-1 dash-1 thin")),
      points(spec.outside, "outside"),
      points(spec.points, "used"),
      points(spec.excluded, "excluded"),
    ],
    height: 230,
  };
  if (spec.residuals.length) {
    const reach = barEnds(spec.residuals, spec.points.uy);
    scene.sides.below = { label: spec.residual_label, scale: "linear", values: reach.flatMap((end) => [end, -end]) };
    const zero = spec.curve && { ...spec.curve, label: "", y: spec.curve.y.map(() => 0) };
    scene.items.push(...line(zero, "colour-0", { side: "below" }), points({ ...spec.points, y: spec.residuals }, "used", { side: "below" }));
  }
  return scene;
}

/**
 * What a side of an overlay must show. Curves may add half the points' height each way, so that a pole squashes nothing.
 * @param {any[]} layers
 */
function heights(layers) {
  const measured = layers.flatMap((layer) => [layer.points, layer.outside, layer.excluded].flatMap((group) => barEnds(group.y, group.uy)));
  /** @type {number[][]} */
  const curves = layers.filter((layer) => layer.curve).map((layer) => layer.curve.y);
  const [low, high] = extent(measured);
  const room = (high - low) / 2;
  if (!(room > 0)) return [...measured, ...curves.flat()];
  const near = curves.flat().map((y) => Math.min(Math.max(y, low - room), high + room));
  const lost = curves.filter((curve) => curve.every((y) => y < low - room || y > high + room));
  return [...measured, ...near.filter((y) => low <= 0 || y > 0), ...lost.flat()];
}

/** @type {(spec: any) => Scene} */
function overlay(spec) {
  /** @type {{ layers: any[], marks: { level: Level, axis: "x" | Side }[] }} */
  const { layers, marks } = spec;
  const marked = (/** @type {string} */ axis) => marks.filter((mark) => mark.axis === axis).map((mark) => mark.level.value);
  const side = (/** @type {Axis} */ axis, /** @type {Side} */ name) => ({
    ...axis,
    values: [...heights(layers.filter((layer) => layer.axis === name)), ...marked(name)],
  });
  const items = layers.flatMap((layer, index) => {
    const [colour, dash] = [`colour-${index % COLOURS}`, `dash-${index % DASHES}`];
    const own = { side: layer.axis, shape: index, series: layer.label };
    const hasPoints = layer.points.x.length > 0;
    return [
      points(layer.outside, "outside", { ...own, label: hasPoints || layer.curve ? "" : layer.label }),
      ...line(layer.extension, `${colour} dotted thin`, { side: layer.axis }),
      ...line(layer.curve, `${colour} ${dash}`, { side: layer.axis, label: hasPoints ? "" : layer.label }),
      ...line(layer.is_joined ? { ...layer.points, label: "" } : null, `${colour} ${dash} thin`, { side: layer.axis }),
      points(layer.points, `used ${colour}`, { ...own, label: hasPoints ? layer.label : "" }),
      points(layer.excluded, "excluded", own),
    ];
  });
  const levels = marks.flatMap(({ level, axis }, index) =>
    across(level, `mark-${index % MARK_DASHES} thin`, { isUpright: axis === "x", side: axis === "x" ? "left" : axis }),
  );
  const places = layers.flatMap((layer) => [layer.points, layer.outside, layer.excluded].flatMap((group) => barEnds(group.x, group.ux)));
  return {
    x: { ...spec.x_axis, values: [...places, ...marked("x")] },
    sides: { left: side(spec.y_axis, "left"), ...(spec.right_axis && { right: side(spec.right_axis, "right") }) },
    items: [...items, ...levels],
    height: 280,
  };
}

/** @type {(spec: any) => Scene} */
function errorBars(spec) {
  /** @type {(Level & { style: string, place: number })[]} */
  const bars = spec.bars.map((/** @type {object} */ bar, /** @type {number} */ place) => ({ ...bar, place }));
  const ends = (/** @type {Level[]} */ levels) => levels.flatMap(({ value, u }) => [value - u, value + u]);
  const kept = bars.filter((bar) => bar.style !== "excluded");
  const [low, high] = extent(ends(kept.length ? kept : bars));
  const far = FAR_OFF * (high - low) || Infinity;
  const inSight = bars.filter((bar) => bar.style !== "excluded" || (low - far < bar.value && bar.value < high + far));
  const group = (/** @type {string} */ style, /** @type {string} */ look, /** @type {Partial<Points>} */ more = {}) => {
    const chosen = bars.filter((bar) => bar.style === style);
    const markers = { x: chosen.map((bar) => bar.place), y: chosen.map((bar) => bar.value), ux: [], uy: chosen.map((bar) => bar.u) };
    const rows = spec.table ? chosen.map((bar) => Number(bar.label) - 1) : [];
    return points({ ...markers, rows, table: spec.table, run: 0 }, look, { names: chosen.map((bar) => bar.label), ...more });
  };
  return {
    x: { label: spec.x_label, scale: "linear", values: [], limits: [-0.8, bars.length - 0.2], names: bars.map((bar) => bar.label) },
    sides: { left: { ...spec.y_axis, values: ends([...inSight, spec.pooled, spec.reference].filter(Boolean)) } },
    items: [
      ...across(spec.pooled, "colour-0"),
      ...across(spec.reference, "colour-1 dash-1"),
      group("plain", "used"),
      group("excluded", "excluded"),
      group("own", "used colour-1", { shape: 3, label: spec.own_label, series: spec.own_label }),
    ],
    height: bars.length < 5 ? 150 : 210,
  };
}

/** @type {(spec: any) => Scene} */
function histogram({ x_axis, count_label, edges, counts, normal, reference }) {
  const boxes = counts.map((/** @type {number} */ count, /** @type {number} */ i) => [edges[i], edges[i + 1], 0, count]);
  const top = Math.max(...counts, ...(normal?.y ?? []), 1) * 1.08;
  return {
    x: { ...x_axis, values: [...edges, ...(normal?.x ?? []), ...(reference ? [reference.value] : [])] },
    sides: { left: { label: count_label, scale: "linear", values: [], limits: [0, top] } },
    items: [
      { type: "boxes", side: "left", look: "colour-0 pale", label: "", boxes },
      ...line(normal, "colour-4"),
      ...across(reference && { ...reference, u: 0 }, "colour-1 dash-1", { isUpright: true }),
    ],
    height: 180,
  };
}

/** @type {(spec: { label: string, names: string[], percents: number[] }) => Scene} */
function shares({ label, names, percents }) {
  const boxes = percents.map((percent, i) => [0, percent, -i - 0.15, -i + 0.15]);
  return {
    x: { label, scale: "linear", values: [], limits: [Math.min(0, ...percents), Math.max(100, ...percents)] },
    sides: { left: { label: "", scale: "linear", values: [], limits: [0.6 - names.length, 0.6], names: [] } },
    items: [{ type: "boxes", side: "left", look: "colour-0", label: "", boxes, names }],
    height: 36 * names.length,
  };
}

/** @type {Record<string, (spec: any) => Scene>} */
const SCENES = { scatter, overlay, histogram, shares, "error-bars": errorBars };

/** @param {{ kind: string }} spec */
export function sceneOf(spec) {
  const scene = SCENES[spec.kind](spec);
  return { ...scene, items: scene.items.filter((item) => item.type !== "points" || item.x.length) };
}
