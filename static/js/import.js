// The import page. The file goes to the server with every correction, and is stored only on confirming.

import { request, troubleInWords } from "./http.js";

const form = document.getElementById("import");
const [state, preview] = ["import-state", "import-preview"].map((id) => document.getElementById(id));
let latest = 0;

/** A correction to the reading makes the column choices void, and another column makes its unit void. A button sets its field. */
function fieldsAfter(changed) {
  const data = new FormData(form);
  const drop = (fields) => [...fields].forEach((field) => data.delete(field.name));
  if (changed === form.file) drop(preview.querySelectorAll("[name]"));
  else if (changed.name === "sheet") drop(preview.querySelectorAll("[data-mapping] [name], #reading-options [name], [name^=answer]"));
  else if (changed.closest("[data-reading]")) drop(preview.querySelectorAll("[data-mapping] [name], [name^=answer]"));
  else if (changed.closest("[data-questions]")) drop(preview.querySelectorAll("[data-mapping] [name]"));
  else if (/^answer:(unit|power|plain|uncertainty|times):/.test(changed.name)) drop(changed.closest("[data-mapping]")?.querySelectorAll("[name^=unit], [name^=uncertainty]") ?? []);
  else if (changed.name.startsWith("source:")) drop(changed.closest("[data-mapping]").querySelectorAll("[name]:not([name^=source])"));
  if (changed.type === "button") data.set(changed.name, changed.value);
  return data;
}

async function send(data) {
  const mine = ++latest;
  if ([...form.file.files].reduce((total, { size }) => total + size, 0) > Number(form.dataset.largest)) {
    preview.replaceChildren();
    state.textContent = gettext("This file is too large. Keep only the rows and columns that you need, and save it again.");
    return;
  }
  if (form.file.files.length > Number(form.dataset.mostFiles)) {
    preview.replaceChildren();
    state.textContent = gettext("These are too many files at once. Import them in smaller groups.");
    return;
  }
  state.textContent = gettext("Reading the file…");
  preview.querySelector("#confirm")?.setAttribute("disabled", "");
  try {
    const { body } = await request(location.pathname + location.search, data);
    if (mine !== latest) return;
    if (body.done) return location.assign(body.done);
    const [focused, wasOpen] = [document.activeElement.name && document.activeElement.type === "button" ? document.activeElement.name : document.activeElement.id, preview.querySelector("#reading-options")?.open];
    preview.innerHTML = body.html; // Escaped by the server.
    if (wasOpen) preview.querySelector("#reading-options").open = true;
    document.getElementById(focused)?.focus();
    state.textContent = "";
  } catch (error) {
    state.textContent = troubleInWords(error);
    preview.querySelector("#confirm")?.removeAttribute("disabled");
  }
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("change", (event) => form.file.files.length && send(fieldsAfter(event.target)));
form.addEventListener("click", (event) => {
  if (event.target.matches("button[name]")) send(fieldsAfter(event.target));
  if (event.target.id !== "confirm") return;
  const data = new FormData(form);
  data.set("confirm", "");
  send(data);
});
if (form.file.files.length) send(fieldsAfter(form.file));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  form.file.files = event.dataTransfer.files;
  send(fieldsAfter(form.file));
});
