// Keeps the results, and the messages at the cells, in step with what has been saved.

import { oneAtATime } from "./dom.js";
import { Figures } from "./figures.js";
import { request } from "./http.js";

export class Results {
  #holder = document.getElementById("results");
  #figures = new Figures();
  // The results whose working is up to date on the page; at first, all.
  #unfolded = null;

  constructor(cells, grids, state) {
    Object.assign(this, { cells, grids, state });
    const unfold = ({ target }) => {
      if (!target.open || !this.#unfolded || this.#unfolded.includes(target.dataset.key)) return;
      state.stamp = "";
      this.refresh();
    };
    this.#holder.addEventListener("toggle", unfold, true);
  }

  /** Says what the page has, and what it has in sight. */
  query() {
    const open = [...this.#holder.querySelectorAll("details[open]")].map((details) => details.dataset.key);
    const rows = this.grids.filter((grid) => grid.first).map((grid) => [`first.${grid.spec.name}`, grid.first]);
    const runs = this.grids.filter((grid) => grid.spec.run).map((grid) => ["run", grid.spec.run]);
    return new URLSearchParams([["results", this.state.stamp], ["open", open.join()], ...rows, ...runs]).toString();
  }

  /** Results that came with a save or a poll will do, unless the page has moved on since it asked. */
  follow(results) {
    if (results?.query === this.query()) this.#show(results);
    else this.refresh();
  }

  refresh = oneAtATime(async () => {
    const query = this.query();
    // If this fails the stamp stays old, and the next poll asks again.
    const answer = await request(`${this.#holder.dataset.url}?${query}`).catch(() => null);
    if (answer?.status === 200) this.#show({ ...answer.body, query });
  });

  #show({ stamp, feedback, html, query }) {
    this.state.stamp = stamp;
    this.#unfolded = new URLSearchParams(query).get("open").split(",");
    this.showFeedback(feedback);
    this.#replace(html);
  }

  showFeedback({ notes, computed, advice }) {
    this.cells.annotate(notes);
    for (const grid of this.grids) grid.showComputed(computed);
    for (const line of document.querySelectorAll("[data-advice]")) {
      const { text = "", tone = "" } = advice[line.dataset.advice] ?? {};
      if (line.textContent !== text) Object.assign(line, { textContent: text, className: `advice ${tone}` });
    }
    for (const steps of document.querySelectorAll("[data-steps]")) steps.hidden = !advice[steps.dataset.offeredBy]?.steps;
  }

  /** What is unfolded stays so, and each old figure stays until typing pauses and its successor has loaded. */
  #replace(html) {
    const template = document.createElement("template");
    template.innerHTML = html;
    const fresh = template.content;
    const twin = (node) => fresh.getElementById(node.closest("[id]").id);
    for (const open of this.#holder.querySelectorAll("details[open]")) twin(open)?.querySelector("details")?.setAttribute("open", "");
    const swaps = [];
    for (const old of this.#holder.querySelectorAll("picture")) {
      const next = twin(old)?.querySelector("picture");
      if (!next) continue;
      if (old.classList.contains("outdated") || next.innerHTML !== old.innerHTML) swaps.push([old, next]);
      next.replaceWith(old);
    }
    const focused = this.#holder.contains(document.activeElement) && twin(document.activeElement);
    this.#holder.replaceChildren(fresh);
    if (focused) focused.querySelector("summary")?.focus({ preventScroll: true });
    this.#figures.swap(swaps);
  }
}
