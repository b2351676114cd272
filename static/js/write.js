// The page where a report's sections are written.

import { Cells, partsOf } from "./cells.js";
import { oneAtATime, readJson } from "./dom.js";
import { bindFields, showUnplaced } from "./fields.js";
import { request } from "./http.js";
import { keepForOffline } from "./offline.js";
import { Sync } from "./sync.js";
import { Sections } from "./writing/sections.js";

const state = readJson("sheet-state");
const cells = new Cells(state);

function showPreview(preview) {
  state.stamp = preview.stamp;
  sections.show(preview);
}

bindFields(cells);
const sections = new Sections(cells);
showUnplaced(cells, (address) => ["text", "caption"].includes(partsOf(address)[2]));
showPreview(readJson("report-preview"));
const sync = new Sync(cells, state);
const refresh = oneAtATime(async () => {
  const answer = await request(document.getElementById("write").dataset.preview).catch(() => null);
  if (answer?.status === 200) showPreview(answer.body);
});
sync.addEventListener("saved", refresh);
// The class's result moves with other teams' readings, which no poll tells of.
addEventListener("focus", refresh);
for (const input of document.querySelectorAll("[type=file]")) {
  input.addEventListener("change", async () => {
    input.closest("[data-section]").querySelector("[data-notice]").textContent = gettext("Sending…");
    await sync.send();
    sections.rememberPlace(input);
    input.form.submit();
  });
}
sections.placePhotograph();
keepForOffline();
