// Keeps the results, and the messages at the cells, in step with what has been saved.

import { oneAtATime } from "./dom.js";
import { request } from "./http.js";
import { patch } from "./patching.js";

export class Results {
  #holder = document.getElementById("results");
  // The results whose working is up to date on the page; at first, all.
  #unfolded = null;

  constructor(cells, grids, state, bench) {
    Object.assign(this, { cells, grids, state, bench });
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

  #show({ stamp, feedback, html, leading, query }) {
    this.state.stamp = stamp;
    this.#unfolded = new URLSearchParams(query).get("open").split(",");
    this.showFeedback(feedback);
    patch(this.#holder, html);
    this.bench.follow(leading);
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
}
