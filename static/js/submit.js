// The last look before submitting: nothing typed on this device may be left behind.

import { Cells } from "./cells.js";
import { readJson } from "./dom.js";
import { showUnplaced } from "./fields.js";
import { Sync } from "./sync.js";

const state = readJson("sheet-state");
const cells = new Cells(state);
const button = document.querySelector("#submit button");
let hadWork = false;

function update() {
  const hasWork = cells.queue.length > 0 || cells.hasQuestions;
  if (button) button.disabled = hasWork;
  // The report on this page was made without it.
  if (hadWork && !hasWork) location.reload();
  hadWork = hasWork;
}

document.getElementById("submit").addEventListener("submit", (event) => {
  const question = gettext("Something is still missing, and only your instructor can reopen a submitted report. Submit it anyway?");
  if (document.querySelector(".checklist .warning") && !confirm(question)) event.preventDefault();
});
showUnplaced(cells, () => false);
cells.addEventListener("change", update);
update();
new Sync(cells, state);
