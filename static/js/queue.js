// Downloading all reports, with progress. The server sends each PDF as it is typeset.

import { format, make } from "./dom.js";

const link = document.getElementById("all-reports");
const box = document.getElementById("zip-progress");
// Each file in a ZIP starts with these four bytes.
const FILE_START = 0x504b0304;

async function download(bar, message) {
  const response = await fetch(link.href, { redirect: "error" });
  if (!response.ok) throw new Error(response.statusText);
  const [total, reader, chunks] = [Number(response.headers.get("X-Reports")), response.body.getReader(), []];
  let [done, lastFour] = [0, 0];
  for (let piece; !(piece = await reader.read()).done; ) {
    chunks.push(piece.value);
    for (const byte of piece.value) done += (lastFour = (lastFour << 8) | byte) === FILE_START;
    Object.assign(bar, { max: total, value: done });
    message.textContent = format(gettext("%(done)s of %(total)s reports typeset."), { done: Math.min(done, total), total });
  }
  const href = URL.createObjectURL(new Blob(chunks, { type: "application/zip" }));
  make("a", { href, download: `${document.querySelector("h1").textContent}.zip` }).click();
}

link?.addEventListener("click", async (event) => {
  event.preventDefault();
  if (link.ariaDisabled) return;
  const [bar, message] = box.children;
  [link.ariaDisabled, box.hidden, message.textContent] = ["true", false, gettext("Typesetting…")];
  await download(bar, message).catch(() => (message.textContent = gettext("The download broke off. Try again.")));
  link.ariaDisabled = null;
});
