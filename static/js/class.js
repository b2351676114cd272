// @ts-check
// Keeps the class's results current. The slower the server answers, the less often it is asked.

import { request } from "./http.js";
import { patch } from "./patching.js";

const [SHORTEST_PAUSE, PAUSE_PER_WAIT] = [5000, 50];
const holder = /** @type {HTMLElement} */ (document.getElementById("class-results"));

async function refresh() {
  const [query, start] = [new URLSearchParams(location.search), performance.now()];
  query.set("live", holder.dataset.stamp ?? "");
  const answer = document.hidden ? null : await request(`?${query}`).catch(() => null);
  if (answer?.body?.html) {
    patch(holder, answer.body.html);
    holder.dataset.stamp = answer.body.stamp;
  }
  setTimeout(refresh, Math.min(Math.max(SHORTEST_PAUSE, PAUSE_PER_WAIT * (performance.now() - start)), 120_000));
}

setTimeout(refresh, SHORTEST_PAUSE);
