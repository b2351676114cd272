// The "Check" buttons beside a team's own answers.

import { addressOfInput } from "./fields.js";
import { Offline, request, troubleInWords } from "./http.js";

export function bindAnswers(cells, sync, results) {
  for (const button of document.querySelectorAll("[data-check]")) {
    const panel = button.closest(".question");
    const [input, refusal] = [panel.querySelector("input"), panel.querySelector("[data-refusal]")];
    const check = async () => {
      refusal.textContent = "";
      try {
        // The server judges what it has, so it must first have everything.
        await sync.send();
        if (cells.queue.length) throw new Offline();
        if (cells.unsettled.has(addressOfInput(input))) return;
        const { status, body } = await request(button.dataset.check, {});
        await results.refresh();
        const isShown = cells.notes.get(addressOfInput(input))?.message === body?.message;
        if (status !== 200 && !isShown) refusal.textContent = body?.message ?? "";
      } catch (error) {
        refusal.textContent = troubleInWords(error);
      }
    };
    button.addEventListener("click", check);
    input.addEventListener("keydown", (event) => event.key === "Enter" && check());
    input.addEventListener("input", () => (refusal.textContent = ""));
  }
}
