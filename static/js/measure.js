// The page where readings are typed.

import { bindAnswers } from "./answers.js";
import { Bench } from "./bench.js";
import { Cells, partsOf } from "./cells.js";
import { readJson } from "./dom.js";
import { bindFields, showUnplaced } from "./fields.js";
import { Grid } from "./grid.js";
import { addKeypad } from "./keypad.js";
import { keepForOffline } from "./offline.js";
import { Results } from "./results.js";
import { Spreadsheet } from "./spreadsheet.js";
import { bindSteps } from "./steps.js";
import { Sync } from "./sync.js";

const state = readJson("sheet-state");
const cells = new Cells(state);
const grids = [...document.querySelectorAll("[data-grid]")].map(
  (holder) => new Grid(holder, { ...JSON.parse(holder.querySelector("script").textContent), ...holder.dataset }, cells),
);
const results = new Results(cells, grids, state, new Bench(cells, grids));

bindFields(cells);
showUnplaced(cells, (address) => {
  const [name, , part] = partsOf(address);
  const inOtherRun = grids.some((grid) => grid.spec.per && part !== "estimated" && grid.owns(name) && !grid.holds(address));
  return !["text", "caption"].includes(part) && !inOtherRun;
});
for (const grid of grids) {
  new Spreadsheet(grid, cells);
  grid.addEventListener("scrolled", results.refresh);
}
addKeypad();
results.showFeedback(readJson("sheet-feedback"));
const sync = new Sync(cells, state, () => results.query());
sync.addEventListener("saved", ({ detail }) => results.follow(detail));
bindAnswers(cells, sync, results);
bindSteps();
keepForOffline();
