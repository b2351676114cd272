// @ts-check
// Ties the measuring page's tables to their plots, and keeps the graph and the instructions within reach.

import { addressOf } from "./cells.js";
import { make } from "./dom.js";
import { LivePlot } from "./plots/live-plot.js";
import { sheet } from "./plots/sheet.js";

/** @typedef {import("./plots/sheet.js").Row} Row */
/** @typedef {import("./grid.js").Grid} Grid */

const SIDE_BY_SIDE = matchMedia("(min-width: 64rem)");

export class Bench {
  #results = /** @type {HTMLElement} */ (document.getElementById("results"));
  #drawer = /** @type {HTMLElement} */ (document.getElementById("drawer"));
  /** @type {Grid[]} */
  #grids;
  /** @type {string} The table that was last typed in. */
  #table;
  /** @type {LivePlot | null} */
  #followed = null;
  /** @type {Element | null} */
  #cameFrom = null;

  /**
   * @param {import("./cells.js").Cells} cells
   * @param {Grid[]} grids
   */
  constructor(cells, grids) {
    [this.#grids, this.#table] = [grids, grids[0]?.spec.name];
    const exclusion = (/** @type {Row} */ { table, run, row }) => addressOf(table, row, run ? `excluded@${run + 1}` : "excluded");
    sheet.light = (row) => this.#lightRow(row);
    sheet.mayExclude = ({ table }) => cells.editable && grids.some((grid) => grid.spec.name === table);
    sheet.reasonFor = (row) => cells.text(exclusion(row));
    sheet.exclude = (row, reason) => cells.write([[exclusion(row), reason]]);
    sheet.rangeOf = (figure) => {
      const fit = figure.replace(/^figure-fit-/, "");
      if (!cells.editable || !document.querySelector(`[data-range-of="${CSS.escape(fit)}"]`)) return null;
      return (ends) => cells.write(ends.flatMap((end, row) => (end === null ? [] : [[addressOf(`fits.${fit}`, row, "value"), String(end)]])));
    };
    for (const grid of grids) this.#listenTo(grid);
    for (const button of document.querySelectorAll("button[data-drawer]")) {
      // The press has not taken the focus from the cell yet.
      button.addEventListener("pointerdown", () => this.#drawer.hidden && (this.#cameFrom = document.activeElement));
      button.addEventListener("click", () => this.#toggle(button.getAttribute("data-drawer") ?? ""));
    }
    this.#drawer.addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && this.#close());
    for (const plot of this.#plots()) plot.refreshTools();
    this.follow();
  }

  /**
   * After new results. `leading` is the HTML of the main ones.
   * @param {string} [leading]
   */
  follow(leading) {
    const holder = document.getElementById("leading");
    if (holder && leading !== undefined) holder.innerHTML = leading;
    const plots = this.#plots().filter((plot) => !plot.closest("details"));
    const own = plots.filter((plot) => plot.shows(this.#table));
    const plot = own.find((one) => one.figure.startsWith("figure-fit-")) ?? own[0] ?? plots[0] ?? null;
    for (const button of document.querySelectorAll("[data-drawer=graph]")) button.toggleAttribute("hidden", !plot);
    if (plot && plot !== this.#followed && SIDE_BY_SIDE.matches) {
      const pane = /** @type {HTMLElement} */ (this.#results.parentElement);
      pane.scrollTop += plot.getBoundingClientRect().top - pane.getBoundingClientRect().top - 8;
    }
    this.#followed = plot;
    const copy = this.#drawer.querySelector("live-plot");
    if (plot && copy instanceof LivePlot) copy.show(plot.data, plot.dataset.description ?? "");
  }

  #plots() {
    return [...this.#results.querySelectorAll("live-plot")].filter((plot) => plot instanceof LivePlot);
  }

  /** @param {Grid} grid */
  #listenTo({ element, spec }) {
    const light = (/** @type {EventTarget | null} */ target) => {
      const cell = target instanceof Element && element.contains(target) ? target.closest("tr")?.querySelector("[data-row]") : null;
      const row = cell ? { table: spec.name, run: spec.run ?? 0, row: Number(cell.getAttribute("data-row")) } : null;
      for (const plot of this.#plots()) plot.light(row);
    };
    element.addEventListener("pointerover", (/** @type {Event} */ event) => light(event.target));
    element.addEventListener("pointerleave", () => light(document.activeElement));
    element.addEventListener("focusout", () => light(null));
    element.addEventListener("focusin", (/** @type {Event} */ event) => {
      if (this.#table !== spec.name) [this.#table, this.#followed] = [spec.name, null];
      this.#close(false);
      this.follow();
      light(event.target);
    });
  }

  /** @param {Row | null} row */
  #lightRow(row) {
    for (const line of document.querySelectorAll(".grid tr.lit")) line.classList.remove("lit");
    const grid = this.#grids.find(({ spec }) => spec.name === row?.table && (spec.run ?? 0) === row?.run);
    if (grid && row) grid.lineOf(row.row)?.classList.add("lit");
  }

  /** @param {string} content */
  #toggle(content) {
    if (!this.#drawer.hidden && this.#drawer.dataset.content === content) return this.#close();
    const close = make("button", { type: "button", class: "plain", onclick: () => this.#close() }, gettext("Close"));
    const shown = content === "graph" ? make("live-plot", { "data-figure": this.#followed?.figure }) : make("div");
    if (content !== "graph") {
      const parts = [...document.querySelectorAll(".instructions > :not(summary)")];
      shown.append(...parts.map((part) => part.cloneNode(true)));
    }
    this.#drawer.replaceChildren(shown, close);
    [this.#drawer.hidden, this.#drawer.dataset.content] = [false, content];
    this.#showState();
    this.follow();
    const above = this.#drawer.parentElement?.getBoundingClientRect().top ?? 0;
    if (!SIDE_BY_SIDE.matches && above > 0) scrollBy(0, above);
    this.#drawer.focus({ preventScroll: true });
  }

  #close(returns = true) {
    if (this.#drawer.hidden) return;
    this.#drawer.hidden = true;
    this.#drawer.replaceChildren();
    this.#showState();
    const back = this.#cameFrom?.matches("input") ? this.#cameFrom : document.querySelector(`[data-drawer=${this.#drawer.dataset.content}]`);
    if (returns && back instanceof HTMLElement) back.focus({ preventScroll: true });
    this.#cameFrom = null;
  }

  #showState() {
    for (const button of document.querySelectorAll("button[data-drawer]")) {
      button.setAttribute("aria-expanded", String(!this.#drawer.hidden && button.getAttribute("data-drawer") === this.#drawer.dataset.content));
    }
  }
}
