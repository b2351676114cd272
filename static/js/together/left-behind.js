// @ts-check
// On a submitted report's page: what was typed on this device and came too late for it.

import { Cells } from "../cells.js";
import { readJson } from "../dom.js";
import { showUnplaced } from "../fields.js";
import { Sync } from "../sync.js";

const state = readJson("sheet-state");
const cells = new Cells(state);
const notice = /** @type {HTMLElement} */ (document.getElementById("left-behind"));
const show = () => (notice.hidden = !cells.hasQuestions);

showUnplaced(cells, () => false, state.titles);
cells.addEventListener("change", show);
show();
// Only the server knows whether a waiting edit got there in time.
if (cells.queue.length) new Sync(cells, state);
