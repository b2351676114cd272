// Replaces figures with their successors, once typing has paused and the server has time.

import { server } from "./http.js";

const PAUSE = 600;

export class Figures {
  #swaps = [];
  #timer;
  #loading = false;

  /** Pairs of pictures: the one on the page, and its successor. They supersede those given before. */
  swap(swaps) {
    this.#swaps = swaps;
    for (const [old] of swaps) old.classList.add("outdated");
    this.#schedule();
  }

  #schedule() {
    clearTimeout(this.#timer);
    if (this.#loading || !this.#swaps.length) return;
    this.#timer = setTimeout(() => this.#load(), PAUSE);
  }

  async #load() {
    this.#loading = true;
    if (server.isBusy) await new Promise((resolve) => server.addEventListener("idle", resolve, { once: true }));
    await Promise.all(this.#swaps.splice(0).map((pair) => this.#replace(...pair)));
    this.#loading = false;
    this.#schedule();
  }

  async #replace(old, next) {
    const picture = document.importNode(next, true);
    const image = picture.querySelector("img");
    if (!old.closest("details:not([open])")) {
      image.loading = "eager";
      await image.decode().catch(() => {});
    }
    old.replaceWith(picture);
    const later = this.#swaps.find(([shown]) => shown === old);
    if (later) (later[0] = picture).classList.add("outdated");
  }
}
