// The page where a report's sections are written.

import { Cells, partsOf } from "./cells.js";
import { readJson } from "./dom.js";
import { bindFields, showUnplaced } from "./fields.js";
import { Sync } from "./sync.js";

const state = readJson("sheet-state");
const cells = new Cells(state);

bindFields(cells);
showUnplaced(cells, (address) => partsOf(address)[2] === "text");
new Sync(cells, state);
