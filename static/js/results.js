// Keeps the results, and the messages at the cells, in step with what has been saved.

import { oneAtATime } from "./dom.js";
import { request } from "./http.js";

const FIGURE_PAUSE = 600;

export class Results {
  #holder = document.getElementById("results");
  #figureTimer;

  constructor(cells, grids, state) {
    Object.assign(this, { cells, grids, state });
  }

  refresh = oneAtATime(async () => {
    const query = new URLSearchParams(this.grids.filter((grid) => grid.first).map((grid) => [grid.spec.name, grid.first]));
    // If this fails the stamp stays old, and the next poll asks again.
    const answer = await request(`${this.#holder.dataset.url}?${query}`).catch(() => null);
    if (answer?.status !== 200) return;
    this.state.stamp = answer.body.stamp;
    this.showFeedback(answer.body.feedback);
    this.#replace(answer.body.html);
  });

  showFeedback({ notes, computed, advice }) {
    this.cells.annotate(notes);
    for (const grid of this.grids) grid.showComputed(computed);
    for (const line of document.querySelectorAll("[data-advice]")) {
      const { text = "", tone = "" } = advice[line.dataset.advice] ?? {};
      if (line.textContent !== text) Object.assign(line, { textContent: text, className: `advice ${tone}` });
    }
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
      if (next.innerHTML !== old.innerHTML) swaps.push([old, next]);
      next.replaceWith(old);
    }
    const focused = this.#holder.contains(document.activeElement) && twin(document.activeElement);
    this.#holder.replaceChildren(fresh);
    if (focused) focused.querySelector("summary")?.focus({ preventScroll: true });
    clearTimeout(this.#figureTimer);
    this.#figureTimer = setTimeout(() => swaps.forEach(swapPicture), FIGURE_PAUSE);
  }
}

async function swapPicture([old, next]) {
  const picture = document.importNode(next, true);
  const image = picture.querySelector("img");
  if (!old.closest("details:not([open])")) {
    image.loading = "eager";
    await image.decode().catch(() => {});
  }
  old.replaceWith(picture);
}
