// Comments on a report's parts, the bank that they come from, and who else is marking.

import { format, make } from "./dom.js";
import { request, troubleInWords } from "./http.js";
import { highlightQuotes, offerCommentOnSelection, proseAt, selectedQuote } from "./quotes.js";

const HEARTBEAT = 8000;

export function bindComments() {
  const form = document.getElementById("comment-form");
  const { anchor, text, quote, occurrence } = form.elements;
  const [error, others] = ["comment-error", "other-markers"].map((id) => document.getElementById(id));
  const shown = {};

  async function send(fields = new FormData()) {
    const { body } = await request(form.action, fields);
    for (const name of ["comment_list", "comment_bank"]) {
      // Escaped by the server.
      if (shown[name] !== body[name]) document.getElementById(name).innerHTML = shown[name] = body[name];
    }
    others.hidden = !body.others.length;
    others.querySelector("strong").textContent = body.others.join(", ");
    showInReport();
    return body.error;
  }

  async function act(fields) {
    error.textContent = await send(fields).catch(troubleInWords);
    return !error.textContent;
  }

  function setQuote(selected) {
    [quote.value, occurrence.value] = [selected?.quote ?? "", selected?.occurrence ?? ""];
    Object.assign(document.getElementById("quoted"), { hidden: !selected, textContent: `“${quote.value}”` });
  }

  function open(about) {
    const selected = about ? null : selectedQuote();
    document.getElementById("new-comment").open = true;
    anchor.value = about ?? selected?.anchor ?? anchor.value;
    if (about || selected) setQuote(selected);
    text.focus();
  }

  async function add() {
    if (!(await act(new FormData(form)))) return false;
    text.value = "";
    setQuote(null);
    text.blur();
    return true;
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    add();
  });
  form.addEventListener("click", ({ target }) => {
    const kind = ["remove", "unbank"].find((name) => name in target.dataset);
    if (kind) {
      const fields = new FormData();
      fields.set(kind, target.dataset[kind]);
      act(fields);
    } else if ("banked" in target.dataset) {
      text.value = target.textContent;
      form.querySelector("button:not([type])").focus();
    }
  });
  for (const option of anchor.options) {
    const label = format(gettext("Comment on %(part)s"), { part: option.text });
    const button = make("button", { type: "button", class: "plain comment-on", "aria-label": label, onclick: () => open(option.value) }, gettext("Comment"));
    placeFor(option.value)?.append(button);
  }
  showInReport();
  anchor.addEventListener("change", () => setQuote(null));
  offerCommentOnSelection(open);
  setInterval(() => send().catch(() => {}), HEARTBEAT);
  addEventListener("pagehide", () => {
    const csrfmiddlewaretoken = document.querySelector("[name=csrfmiddlewaretoken]").value;
    navigator.sendBeacon(form.action, new URLSearchParams({ leave: form.dataset.visit, csrfmiddlewaretoken }));
  });
  return { open, add, isUnsent: () => Boolean(text.value.trim()) };
}

function placeFor(anchor) {
  const part = document.getElementById(anchor);
  return part?.querySelector(":scope > .headline .label, :scope > figcaption") ?? part;
}

function showInReport() {
  for (const old of document.querySelectorAll(":is(.paper, .own-pdf) .said.comment")) old.remove();
  for (const item of [...document.querySelectorAll("#comment_list li")].reverse()) {
    const { anchor, quote } = item.dataset;
    const lead = quote ? [make("em", {}, `“${quote}”`), make("br")] : [];
    const comment = make("p", { class: "said comment" }, ...lead, item.querySelector("[data-text]").textContent);
    (proseAt(anchor) ?? placeFor(anchor)?.closest(".headline, figure, h2"))?.after(comment);
  }
  highlightQuotes();
}
