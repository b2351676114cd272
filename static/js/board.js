// Keeps the live board current.

import { oneAtATime } from "./dom.js";
import { request, troubleInWords } from "./http.js";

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
    const focused = board.contains(document.activeElement) && document.activeElement.getAttribute("href");
    board.innerHTML = shown = body.html; // Escaped by the server.
    if (focused) board.querySelector(`[href="${focused}"]`)?.focus({ preventScroll: true });
  } catch (error) {
    state.textContent = troubleInWords(error);
  }
});

options.addEventListener("change", refresh);
document.getElementById("full-screen").addEventListener("click", () => board.requestFullscreen?.());
setInterval(() => document.hidden || refresh(), POLL);
