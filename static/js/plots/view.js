// @ts-check
// Which part of a scene is in sight, and the points that can be picked there.

import { barEnds } from "./scene.js";
import { frameOf, limitsOf, scaleOf } from "./scales.js";

/** @typedef {import("./scene.js").Scene} Scene */
/** @typedef {import("./scene.js").SceneAxis} SceneAxis */
/** @typedef {import("./scene.js").Side} Side */
/** @typedef {import("./scales.js").Limits} Limits */
/** @typedef {import("./scales.js").Frame} Frame */
/**
 * What the reader has chosen. An axis that they have not switched is as the figure has it.
 * @typedef {{ window?: Limits, logX?: boolean, logY?: boolean }} View
 */
/** @typedef {{ item: import("./scene.js").Points, index: number }} Point */

const SMALLEST_WINDOW = 1e-9;

/**
 * @param {Scene} scene
 * @param {View} view
 */
export function rangeOfX({ x }, view) {
  const whole = x.limits ? { limits: x.limits, isLog: false } : limitsOf(x.values, view.logX ?? x.scale === "log");
  const window = view.window && (view.window[0] > 0 || !whole.isLog) ? view.window : null;
  return { ...whole, limits: window ?? whole.limits };
}

/**
 * Zoomed in, a side spans the points in the window that are not excluded.
 * @param {Scene} scene
 * @param {View} view
 * @param {Side} side
 * @param {SceneAxis} axis
 */
export function rangeOfSide(scene, view, side, axis) {
  if (axis.limits) return { limits: axis.limits, isLog: false };
  const [low, high] = view.window ?? [NaN, NaN];
  const inWindow = scene.items.flatMap((item) => {
    if (!view.window || item.type !== "points" || item.side !== side || item.look === "excluded") return [];
    return item.x.flatMap((x, i) => (low <= x && x <= high ? barEnds([item.y[i]], [item.uy[i]]) : []));
  });
  const values = !inWindow.length ? axis.values : side === "below" ? inWindow.flatMap((end) => [end, -end]) : inWindow;
  return limitsOf(values, side !== "below" && (view.logY ?? axis.scale === "log"));
}

/**
 * @param {SceneAxis} axis
 * @param {{ limits: Limits, isLog: boolean }} range
 * @param {number} most
 * @returns {Frame}
 */
export function frameWithNames(axis, range, most) {
  const frame = frameOf(axis, range, most);
  if (!axis.names) return axis.limits ? { ...frame, ticks: frame.ticks.filter(({ at }) => at % 1 === 0) } : frame;
  const inSight = axis.names.map((text, at) => ({ at, text })).filter(({ at }) => range.limits[0] <= at && at <= range.limits[1]);
  const every = Math.ceil(inSight.length / (2 * most)) || 1;
  return { ...frame, label: axis.label, ticks: inSight.filter((_, index) => index % every === 0) };
}

/**
 * The window after widening it by `factor` about `centre`, and moving it by `shift` of its width. None is everything.
 * @param {Scene} scene
 * @param {View} view
 * @param {{ factor?: number, centre?: number, shift?: number }} change
 * @returns {Limits | undefined}
 */
export function movedWindow(scene, view, { factor = 1, centre, shift = 0 }) {
  const whole = scaleOf(rangeOfX(scene, { ...view, window: undefined }), 0, 1);
  const [start, end] = rangeOfX(scene, view).limits.map((limit) => whole.pixel(limit));
  const width = Math.max((end - start) * factor, SMALLEST_WINDOW);
  if (width >= 1 - SMALLEST_WINDOW) return undefined;
  const asked = whole.pixel(centre ?? NaN);
  const middle = (Number.isNaN(asked) ? (start + end) / 2 : asked) + shift * width;
  const left = Math.min(Math.max(middle - width / 2, 0), 1 - width);
  return [whole.value(left), whole.value(left + width)];
}

/**
 * Every point but the residuals, from left to right.
 * @param {Scene} scene
 * @returns {Point[]}
 */
export function pointsOf(scene) {
  const all = scene.items.flatMap((item) => (item.type === "points" && item.side !== "below" ? item.x.map((_, index) => ({ item, index })) : []));
  return all.sort((a, b) => a.item.x[a.index] - b.item.x[b.index]);
}

/**
 * The cells that a point comes from, if it has any.
 * @param {Point} point
 */
export function rowOf({ item, index }) {
  const row = item.rows?.[index];
  return item.table && row !== undefined ? { table: item.table, run: item.run ?? 0, row } : null;
}

/**
 * What stays the same about a point when new data come.
 * @param {Point} point
 */
export const identityOf = (point) => JSON.stringify([point.item.series, rowOf(point) ?? point.item.x[point.index]]);
