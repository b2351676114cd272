// Replaces figures with their successors, once typing has paused.

const PAUSE = 600;
// A figure that was slow to come means a busy server, so the page then waits this many times as long.
const PATIENCE = 10;
const LONGEST_WAIT = 30_000;

export class Figures {
  #swaps = [];
  #timer;
  #busy = false;
  #notBefore = 0;

  /** Pairs of pictures: the one on the page, and its successor. They supersede those given before. */
  swap(swaps) {
    this.#swaps = swaps;
    for (const [old] of swaps) old.classList.add("outdated");
    this.#schedule();
  }

  #schedule() {
    clearTimeout(this.#timer);
    if (this.#busy || !this.#swaps.length) return;
    this.#timer = setTimeout(() => this.#load(), Math.max(PAUSE, this.#notBefore - performance.now()));
  }

  async #load() {
    const start = performance.now();
    this.#busy = true;
    await Promise.all(this.#swaps.splice(0).map((pair) => this.#replace(...pair)));
    this.#busy = false;
    this.#notBefore = performance.now() + Math.min(PATIENCE * (performance.now() - start), LONGEST_WAIT);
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
