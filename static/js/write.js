// The page where a report's sections are written.

import { Cells, partsOf } from "./cells.js";
import { make, oneAtATime, readJson } from "./dom.js";
import { bindFields, showUnplaced } from "./fields.js";
import { request } from "./http.js";
import { keepForOffline } from "./offline.js";
import { Sync } from "./sync.js";

const state = readJson("sheet-state");
const cells = new Cells(state);
const sections = [...document.querySelectorAll("[data-section]")];

function insert(section, key) {
  const textarea = section.querySelector("textarea");
  textarea.setRangeText(`{{${key}}}`, textarea.selectionStart, textarea.selectionEnd, "end");
  textarea.dispatchEvent(new Event("input"));
  section.querySelector("[data-insert]").open = false;
  textarea.focus();
}

function showPreview({ stamp, sections: html, slips, references }) {
  state.stamp = stamp;
  for (const section of sections) {
    const preview = section.querySelector(".preview");
    preview.hidden = !html[section.dataset.section];
    preview.querySelector(".prose").innerHTML = html[section.dataset.section] ?? ""; // Escaped by the server.
    preview.querySelector(".advice").textContent = slips[section.dataset.section] ?? "";
    const list = section.querySelector(".insertable");
    const listed = JSON.stringify(references);
    if (!list || list.dataset.listed === listed) continue;
    list.dataset.listed = listed;
    const button = ([key, title]) => make("button", { type: "button", class: "plain", onclick: () => insert(section, key) }, title);
    list.replaceChildren(...references.map(button));
  }
}

bindFields(cells);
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
    input.labels[0].firstChild.textContent = gettext("Sending…");
    await sync.send();
    input.form.submit();
  });
}
keepForOffline();
