// @ts-check
// A plot in words: the point that is picked, with what can be done to it, and all points as a table.

import { format, make } from "../dom.js";
import { measured } from "./scales.js";
import { sheet } from "./sheet.js";
import { rowOf } from "./view.js";

/** @typedef {import("./scene.js").Scene} Scene */
/** @typedef {import("./view.js").Point} Point */

const LISTED_POINTS = 200;

/**
 * A point's name, and its two numbers.
 * @param {Scene} scene
 * @param {Point} point
 */
function wordsOf(scene, point) {
  const { item, index } = point;
  const row = rowOf(point);
  const state = { excluded: gettext("excluded"), outside: gettext("not in the fit") }[item.look];
  const name = [item.series, row ? format(gettext("Row %(row)s"), { row: row.row + 1 }) : item.names?.[index], state];
  const x = scene.x.names ? "" : measured(item.x[index], item.ux[index], scene.x);
  return { name: name.filter(Boolean).join(", "), x, y: measured(item.y[index], item.uy[index], scene.sides[item.side] ?? scene.x) };
}

/**
 * @param {Scene} scene
 * @param {Point} point
 */
export function sentenceOf(scene, point) {
  const { name, x, y } = wordsOf(scene, point);
  return [name, x && `${scene.x.label}: ${x}`, `${scene.sides[point.item.side]?.label}: ${y}`].filter(Boolean).join(" · ");
}

/**
 * @param {Scene} scene
 * @param {Point[]} points
 */
export function tableOf(scene, points) {
  const columns = ["", scene.x.names ? null : scene.x.label, [scene.sides.left?.label, scene.sides.right?.label].filter(Boolean).join(" / ")];
  const head = make("tr", {}, ...columns.map((title) => (title === null ? null : title ? make("th", { scope: "col" }, title) : make("td"))));
  const rows = points.slice(0, LISTED_POINTS).map((point) => {
    const { name, x, y } = wordsOf(scene, point);
    return make("tr", {}, make("td", {}, name), x ? make("td", {}, x) : null, make("td", {}, y));
  });
  const more = points.length > LISTED_POINTS && make("p", { class: "hint" }, format(gettext("These are the first %(count)s points in sight. Zoom in for others."), { count: LISTED_POINTS }));
  return make("div", { class: "scrolls", tabindex: 0 }, make("table", {}, make("thead", {}, head), make("tbody", {}, ...rows)), more);
}

/**
 * Buttons for a picked point. `ask` shows a form in their place, and `done` closes it.
 * @param {Point} point
 * @param {string} figure
 * @param {{ ask: (form: HTMLElement) => void, done: () => void }} flow
 * @returns {HTMLElement[]}
 */
export function actionsFor(point, figure, { ask, done }) {
  const button = (/** @type {string} */ label, /** @type {() => void} */ onclick) => make("button", { type: "button", class: "plain", onclick }, label);
  const [row, setRange, x] = [rowOf(point), sheet.rangeOf(figure), point.item.x[point.index]];
  const after = (/** @type {() => void} */ action) => () => (action(), done());
  const actions = [];
  if (row && sheet.mayExclude(row)) {
    const include = button(gettext("Include it again"), after(() => sheet.exclude(row, "")));
    actions.push(sheet.reasonFor(row) ? include : button(gettext("Exclude it, with a reason"), () => ask(reasonForm(row, done))));
  }
  if (setRange) {
    actions.push(button(gettext("Fit from here"), after(() => setRange([x, null]))), button(gettext("Fit up to here"), after(() => setRange([null, x]))));
  }
  return actions;
}

/**
 * @param {import("./sheet.js").Row} row
 * @param {() => void} done
 */
function reasonForm(row, done) {
  const input = make("input", { required: true, maxlength: 2000, pattern: ".*\\S.*" });
  const close = (/** @type {Event} */ event) => {
    event.preventDefault();
    if (event.type === "submit") sheet.exclude(row, input.value);
    done();
  };
  const question = format(gettext("Why should row %(row)s be left out? The report shows it struck out, with your reason."), { row: row.row + 1 });
  const buttons = [make("button", {}, gettext("Exclude")), make("button", { type: "reset" }, gettext("Cancel"))];
  return make("form", { class: "exclusion", onsubmit: close, onreset: close }, make("label", {}, question, input), ...buttons);
}
