// Replaces figures with their successors, once typing has paused and the server has time.

import { server } from "./http.js";

const PAUSE = 600;
const LONGEST_WAIT = 60_000;

function serverHasTime() {
  return new Promise((resolve) => {
    server.addEventListener("idle", resolve, { once: true });
    setTimeout(resolve, LONGEST_WAIT);
  });
}

export class Figures {
  #swaps = [];
  #timer;
  #loading = false;
  #failed = false;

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
    if (server.isBusy || this.#failed) await serverHasTime();
    this.#failed = false;
    await Promise.all(this.#swaps.splice(0).map((pair) => this.#replace(...pair)));
    this.#loading = false;
    this.#schedule();
  }

  async #replace(old, next) {
    const picture = document.importNode(next, true);
    const image = picture.querySelector("img");
    if (!old.closest("details:not([open])")) {
      image.loading = "eager";
      const hasLoaded = await image.decode().then(() => true, () => false);
      if (!hasLoaded) return this.#tryLater(old, next);
    }
    old.replaceWith(picture);
    const later = this.#swaps.find(([shown]) => shown === old);
    if (later) (later[0] = picture).classList.add("outdated");
  }

  /** A faded figure says more than a broken one. */
  #tryLater(old, next) {
    this.#failed = true;
    if (old.isConnected && !this.#swaps.some(([shown]) => shown === old)) this.#swaps.push([old, next]);
  }
}
