// Keeps the live board current.

import { oneAtATime } from "./dom.js";
import { request, troubleInWords } from "./http.js";
import { patch } from "./patching.js";

const POLL = 5000;
const [board, options, state] = ["board", "board-options", "board-state"].map((id) => document.getElementById(id));
let shown = "";

const refresh = oneAtATime(async () => {
  const query = new URLSearchParams(new FormData(options));
  history.replaceState(null, "", `?${query}`);
  try {
    const { body } = await request(`?${query}&tiles`);
    state.textContent = "";
    if (body.html === shown) return;
    patch(board, (shown = body.html));
  } catch (error) {
    state.textContent = troubleInWords(error);
  }
});

options.addEventListener("change", refresh);
document.getElementById("full-screen").addEventListener("click", () => board.requestFullscreen?.());
// A large class takes the server longer, and is asked for less often.
(async function keepCurrent() {
  const start = performance.now();
  if (!document.hidden) await refresh();
  setTimeout(keepCurrent, Math.min(Math.max(POLL, 20 * (performance.now() - start)), 60_000));
})();
