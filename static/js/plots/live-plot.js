// @ts-check
// <live-plot>: draws the figure whose description it holds, and lets it be read, zoomed and worked on.

import { make } from "../dom.js";
import { listenToPointer } from "./dragging.js";
import { draw, svg, swatch } from "./drawing.js";
import { actionsFor, sentenceOf, tableOf } from "./reading.js";
import { sceneOf } from "./scene.js";
import { sheet } from "./sheet.js";
import { identityOf, movedWindow, pointsOf, rangeOfX, rowOf } from "./view.js";

/** @typedef {import("./view.js").Point} Point */
/** @typedef {import("./sheet.js").Row} Row */

// In pixels: how near a pointer must come to a point.
const REACH = 22;

export class LivePlot extends HTMLElement {
  /** @type {import("./scene.js").Scene | null} */
  #scene = null;
  /** @type {import("./view.js").View} */
  #view = {};
  /** @type {import("./drawing.js").Drawing | null} */
  #drawing = null;
  /** @type {Point[]} */
  #points = [];
  /** @type {Point | null} */
  #picked = null;
  #dragZooms = false;
  #width = 0;
  #data = "";
  #resizes = new ResizeObserver(() => this.clientWidth !== this.#width && requestAnimationFrame(() => this.#draw()));

  #legend = make("ul", { class: "legend" });
  #canvas = make("div", { class: "canvas" });
  #marks = svg("g", { class: "marks" });
  #readout = make("p", { class: "readout", role: "status" });
  #actions = make("div", { class: "point-actions" });
  #tools = make("div", { class: "plot-tools" });
  #table = make("div", { hidden: true });

  connectedCallback() {
    this.#resizes.observe(this);
    if (this.#scene) return;
    const source = this.querySelector("script");
    this.append(this.#legend, this.#canvas, this.#tools, this.#readout, this.#actions, this.#table);
    listenToPointer(this.#canvas, {
      hover: (place) => this.#point((place && this.#nearest(place)) ?? this.#picked),
      tap: (place) => this.#pick(this.#nearest(place)),
      drag: (ends, isFinished) => this.#dragged(ends, isFinished),
    });
    this.#canvas.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => this.#key(event));
    if (source) this.show(source.textContent ?? "", this.dataset.description ?? "");
  }

  disconnectedCallback() {
    this.#resizes.disconnect();
  }

  get data() {
    return this.#data;
  }

  /** The key of its figure. A copy elsewhere on the page says whose it is. */
  get figure() {
    return this.dataset.figure ?? this.closest("figure")?.id ?? "";
  }

  /**
   * New data leave the zoom, the picked point and a half-typed reason as they are.
   * @param {string} data
   * @param {string} description
   */
  show(data, description) {
    if (data === this.#data) return;
    const scene = sceneOf(JSON.parse(data));
    const picked = this.#picked && identityOf(this.#picked);
    [this.#data, this.#scene, this.#points, this.dataset.description] = [data, scene, pointsOf(scene), description];
    this.#picked = (picked && this.#points.find((point) => identityOf(point) === picked)) || null;
    const keys = gettext("Arrow keys go from point to point, Enter offers what can be done with one, and + and − zoom.");
    this.#canvas.setAttribute("role", this.#points.length ? "application" : "img");
    this.#canvas.setAttribute("aria-label", this.#points.length ? `${description} ${keys}` : description);
    if (this.#points.length) this.#canvas.tabIndex = 0;
    const named = scene.items.filter((item) => item.label);
    this.#legend.replaceChildren(...named.map((item) => make("li", {}, swatch(item), item.label)));
    this.#legend.hidden = !named.length;
    if (!this.#tools.firstChild) this.#addTools(scene);
    this.#draw();
    if (!this.#actions.contains(document.activeElement)) this.#offer();
  }

  /** For a plot that was drawn before the page had offered it its cells. */
  refreshTools() {
    this.#tools.replaceChildren();
    if (this.#scene) this.#addTools(this.#scene);
    this.#draw();
  }

  /** @param {string} table */
  shows(table) {
    return this.#points.some((point) => point.item.table === table);
  }

  /**
   * Rings the points that come from this row.
   * @param {Row | null} row
   */
  light(row) {
    const wanted = JSON.stringify(row);
    const own = row ? this.#points.filter((point) => point.item.rows?.[point.index] === row.row && JSON.stringify(rowOf(point)) === wanted) : [];
    this.#ring(own.length || !this.#picked ? own : [this.#picked]);
  }

  #draw() {
    this.#width = this.clientWidth;
    if (!this.#scene || !this.#width) return;
    this.#drawing = draw(this.#scene, this.#view, this.#width);
    this.#drawing.svg.append(this.#marks);
    this.#canvas.replaceChildren(this.#drawing.svg);
    this.#ring(this.#picked ? [this.#picked] : []);
    this.#say(this.#picked);
    this.classList.toggle("zoomed", Boolean(this.#view.window));
    const [low, high] = rangeOfX(this.#scene, this.#view).limits;
    const inSight = () => this.#points.filter(({ item, index }) => low <= item.x[index] && item.x[index] <= high);
    if (!this.#table.hidden) this.#table.replaceChildren(tableOf(this.#scene, inSight()));
  }

  /** @param {import("./scene.js").Scene} scene */
  #addTools(scene) {
    if (!this.#points.length) return;
    /** @type {(text: string, label: string, act: () => void, more?: object) => HTMLElement} */
    const tool = (text, label, act, more = {}) => make("button", { type: "button", "aria-label": label, title: label, onclick: act, ...more }, text);
    /** @type {(text: string, label: string, isOn: boolean, set: (isOn: boolean) => void) => HTMLElement} */
    const toggle = (text, label, isOn, set) => {
      const flip = () => {
        button.setAttribute("aria-pressed", String((isOn = !isOn)));
        set(isOn);
        this.#draw();
      };
      const button = tool(text, `${text}: ${label}`, flip, { "aria-pressed": String(isOn) });
      return button;
    };
    const zoomed = { class: "if-zoomed" };
    const tools = [
      tool(`${gettext("Zoom")} +`, `${gettext("Zoom")} +`, () => this.#move({ factor: 0.5 })),
      tool("−", gettext("Zoom out"), () => this.#move({ factor: 2 }), zoomed),
      tool("‹", gettext("Move left"), () => this.#move({ shift: -0.5 }), zoomed),
      tool("›", gettext("Move right"), () => this.#move({ shift: 0.5 }), zoomed),
      tool(gettext("All"), gettext("All of the plot"), () => this.#move({ factor: Infinity }), zoomed),
      !scene.x.names && toggle("log x", gettext("logarithmic horizontal axis"), scene.x.scale === "log", (isOn) => (this.#view = { ...this.#view, logX: isOn, window: undefined })),
      toggle("log y", gettext("logarithmic vertical axis"), scene.sides.left?.scale === "log", (isOn) => (this.#view.logY = isOn)),
      sheet.rangeOf(this.figure) && toggle(gettext("Fit range"), gettext("dragging sets the fit’s range, instead of zooming"), true, (isOn) => (this.#dragZooms = !isOn)),
      toggle(gettext("Table"), gettext("the points as text"), false, (isOn) => (this.#table.hidden = !isOn)),
    ];
    this.#tools.append(...tools.filter(Boolean));
  }

  /** @param {{ factor?: number, shift?: number, centre?: number }} change */
  #move(change) {
    if (!this.#scene) return;
    const centre = change.factor && this.#picked ? this.#picked.item.x[this.#picked.index] : undefined;
    this.#view.window = movedWindow(this.#scene, this.#view, { centre, ...change });
    // A button that is about to be hidden must not take the focus with it.
    if (!this.#view.window && this.#tools.contains(document.activeElement)) this.#canvas.focus({ preventScroll: true });
    this.#draw();
  }

  /**
   * Where a point is drawn: in its own panel, and among the residuals.
   * @param {Point} point
   */
  #placesOf({ item, index }) {
    const residuals = item.look === "used" ? this.#scene?.items.find((other) => other.side === "below" && other.type === "points") : null;
    return [item, residuals].flatMap((drawn) => {
      const panel = drawn && this.#drawing?.panels.get(drawn.side);
      if (!panel || !this.#drawing || drawn.type !== "points") return [];
      const [x, y] = [this.#drawing.x.pixel(item.x[index]), panel.scale.pixel(drawn.y[index])];
      const isInSight = x >= this.#drawing.left && x <= this.#drawing.right && !Number.isNaN(y);
      return isInSight ? [[x, Math.min(Math.max(y, panel.top), panel.bottom)]] : [];
    });
  }

  /** @param {[number, number]} place */
  #nearest([x, y]) {
    let [best, least] = [/** @type {Point | null} */ (null), REACH];
    for (const point of this.#points) {
      if (!(Math.abs((this.#drawing?.x.pixel(point.item.x[point.index]) ?? NaN) - x) < least)) continue;
      const distance = Math.min(...this.#placesOf(point).map(([px, py]) => Math.hypot(px - x, py - y)));
      if (distance < least) [best, least] = [point, distance];
    }
    return best;
  }

  /** @param {Point[]} points */
  #ring(points) {
    this.#marks.replaceChildren(...points.flatMap((point) => this.#placesOf(point)).map(([cx, cy]) => svg("circle", { cx, cy, r: 9 })));
  }

  /** @param {Point | null} point */
  #say(point) {
    const idle = sheet.rangeOf(this.figure) && !this.#dragZooms ? gettext("Tap a point to read it. Drag across to set the fit’s range.") : gettext("Tap a point to read it. Drag across to zoom.");
    const text = point && this.#scene ? sentenceOf(this.#scene, point) : this.#points.length ? idle : "";
    if (this.#readout.textContent !== text) this.#readout.textContent = text;
    this.#readout.classList.toggle("hint", !point);
  }

  /** @param {Point | null} point */
  #point(point) {
    this.#ring(point ? [point] : []);
    this.#say(point);
    sheet.light(point && rowOf(point));
  }

  /** @param {Point | null} point */
  #pick(point) {
    this.#picked = point;
    this.#point(point);
    this.#offer();
  }

  #offer() {
    const done = () => {
      this.#canvas.focus({ preventScroll: true });
      this.#offer();
    };
    const ask = (/** @type {HTMLElement} */ form) => {
      this.#actions.replaceChildren(form);
      form.querySelector("input")?.focus();
    };
    this.#actions.replaceChildren(...(this.#picked ? actionsFor(this.#picked, this.figure, { ask, done }) : []));
  }

  /**
   * @param {[number, number] | null} ends
   * @param {boolean} isFinished
   */
  #dragged(ends, isFinished) {
    const drawing = this.#drawing;
    this.#marks.replaceChildren();
    if (!ends || !drawing || !this.#points.length) return;
    const [from, to] = ends.map((end) => Math.min(Math.max(end, drawing.left), drawing.right));
    if (!isFinished) return this.#marks.append(svg("rect", { x: from, width: to - from, y: 0, height: "100%" }));
    if (from === to) return;
    /** @type {[number, number]} */
    const window = [drawing.x.value(from), drawing.x.value(to)];
    const setRange = !this.#dragZooms && sheet.rangeOf(this.figure);
    // To the digits that a pixel can tell.
    const rounded = (/** @type {number} */ pixel) => {
      const [value, step] = [drawing.x.value(pixel), drawing.x.value(pixel + 1) - drawing.x.value(pixel)];
      return Number(value.toPrecision(Math.min(Math.max(Math.ceil(Math.log10(Math.abs(value / step))) + 1, 1), 15)));
    };
    if (setRange) setRange([rounded(from), rounded(to)]);
    else if (window[1] - window[0] > 1e-12 * Math.abs(window[1])) this.#view.window = window;
    this.#draw();
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || !this.#scene) return;
    const [at, last] = [this.#picked ? this.#points.indexOf(this.#picked) : -1, this.#points.length - 1];
    const stride = Math.ceil(last / 10);
    /** @type {Record<string, number>} */
    const places = { ArrowRight: at + 1, ArrowLeft: at - 1, PageDown: at + stride, PageUp: at - stride, Home: 0, End: last };
    if (event.key in places) {
      const point = this.#points[Math.min(Math.max(places[event.key], 0), last)];
      if (this.#view.window && !this.#placesOf(point).length) this.#move({ centre: point.item.x[point.index] });
      this.#pick(point);
    } else if ("+=-0".includes(event.key)) this.#move({ factor: { "-": 2, 0: Infinity }[event.key] ?? 0.5 });
    else if (event.key === "Enter") this.#actions.querySelector("button")?.focus();
    else if (event.key === "Escape" && this.#picked) this.#pick(null);
    else return;
    event.preventDefault();
  }
}

customElements.define("live-plot", LivePlot);
