// The page where readings are typed.

import { Cells, partsOf } from "./cells.js";
import { readJson } from "./dom.js";
import { bindFields, showUnplaced } from "./fields.js";
import { Grid } from "./grid.js";
import { addKeypad } from "./keypad.js";
import { Results } from "./results.js";
import { Spreadsheet } from "./spreadsheet.js";
import { Sync } from "./sync.js";

const state = readJson("sheet-state");
const cells = new Cells(state);
const grids = [...document.querySelectorAll("[data-grid]")].map(
  (holder) => new Grid(holder, JSON.parse(holder.querySelector("script").textContent), cells),
);
const results = new Results(cells, grids, state);

bindFields(cells);
showUnplaced(cells, (address) => partsOf(address)[2] !== "text");
for (const grid of grids) {
  new Spreadsheet(grid, cells);
  grid.addEventListener("scrolled", () => results.refresh());
}
addKeypad();
results.showFeedback(readJson("sheet-feedback"));
new Sync(cells, state).addEventListener("saved", () => results.refresh());
