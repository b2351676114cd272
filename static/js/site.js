// What every page does.

import { make } from "./dom.js";
import "./double-click.js";
import "./offline.js";
import { guardSigningOut } from "./sign-out.js";
import { forgetSaved, sheetsWithUnsentWork } from "./vault.js";

// Every module of the page has run by then.
document.addEventListener("DOMContentLoaded", () => document.documentElement.classList.add("scripted"));

const zone = document.querySelector("[data-guess-time-zone] [name=time_zone]");
const guess = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zone && [...zone.options].some((option) => option.value === guess)) zone.value = guess;

const user = document.body.dataset.user;
if (user) guardSigningOut(user, document.getElementById("sign-out"));
if (!user) forgetSaved();
else if (!document.getElementById("sheet-state")) {
  for (const sheet of sheetsWithUnsentWork(user)) {
    const link = make("a", { href: `/sheets/${sheet}/` }, gettext("Open it to send it."));
    const notice = make("p", { class: "notice warning" }, gettext("This device holds work of yours that is not saved yet."), " ", link);
    document.querySelector("main").prepend(notice);
  }
}
