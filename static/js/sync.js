// Sends a sheet's edits once each and in order, and fetches the partners'.

import { addressOf } from "./cells.js";
import { UnitNotice } from "./changed-units.js";
import { guardDeparture } from "./departure.js";
import { debounced, format, make, readJson } from "./dom.js";
import { Offline, SignedOut, request } from "./http.js";
import { sendBeforeSigningOut } from "./sign-out.js";
import { Presence } from "./together/presence.js";

const PAUSE = 400;
// A partner's reading is to show within 3 s, the request included.
const POLL = 2000;

/** Fires "saved" whenever the sheet's results may have changed. Quick results come along, as its `detail`. */
export class Sync extends EventTarget {
  #cells;
  #state;
  #sending = null;
  #polling = false;
  #trouble = null;
  #outdated = false;
  #label = document.getElementById("save-state");

  #ticket = "";
  #resultsQuery;
  #presence = null;
  #units;
  #hasNewUnits = false;

  /** `resultsQuery` gives the query that asks for results, on a page that shows them. */
  constructor(cells, state, resultsQuery = () => "") {
    super();
    this.#resultsQuery = resultsQuery;
    this.#cells = cells;
    this.#state = state;
    this.#units = new UnitNotice(cells.vault, state.layout, document.getElementById("sheet-units") ? readJson("sheet-units") : []);
    const sections = [...document.querySelectorAll("textarea[data-part=text]")];
    if (sections.length && cells.editable) this.#presence = new Presence(sections, (name) => cells.savedText(addressOf(name, 0, "text")));
    const soon = debounced(() => this.send(), PAUSE);
    cells.addEventListener("typed", () => {
      this.#show();
      soon();
    });
    document.addEventListener("focusout", () => this.send());
    document.addEventListener("visibilitychange", () => this.#tick());
    addEventListener("online", () => this.#tick());
    guardDeparture(cells, () => this.send());
    sendBeforeSigningOut({ id: String(state.sheet), send: () => this.send(), holdsWork: () => cells.queue.length > 0 || cells.hasQuestions });
    document.addEventListener("click", (event) => this.#saveBeforeLeaving(event));
    setInterval(() => this.#tick(), POLL);
    this.send();
  }

  send() {
    this.#sending ??= this.#drain().finally(() => (this.#sending = null));
    return this.#sending;
  }

  async #drain() {
    if (!this.#cells.queue.length) return;
    await this.#attempt(async () => {
      let results;
      for (let edit; (edit = this.#cells.nextToSend()); ) {
        const sent = { key: edit.key, user: this.#state.user, layout: edit.layout ?? 0, writes: edit.writes, merges: edit.merges };
        const query = this.#resultsQuery();
        const { status, body } = await request(`${this.#state.urls.edits}?${query}&layout=${this.#state.layout}`, sent);
        results = body?.moved ? null : body?.results && { ...body.results, query };
        if (status === 200) {
          if (body.revision === this.#state.revision + 1) this.#state.revision = body.revision;
          this.#cells.accepted(edit, body);
        } else {
          // Not found may mean that someone from another team has signed in here.
          if (status === 404) await this.#checkPerson();
          this.#cells.refused(edit, body?.message ?? gettext("You can no longer change this sheet."));
        }
      }
      if (!this.#outdated) this.dispatchEvent(new CustomEvent("saved", { detail: results }));
    });
    this.#show();
  }

  async #checkPerson() {
    const { body } = await request(this.#state.urls.person);
    if (body?.user !== this.#state.user) throw new SignedOut();
  }

  async #tick() {
    await this.send();
    if (document.hidden || this.#polling || this.#state.frozen) return;
    this.#polling = true;
    const before = this.#trouble;
    await this.#attempt(() => this.#poll());
    this.#polling = false;
    if (this.#trouble !== before) this.#show();
  }

  async #poll() {
    const query = this.#outdated ? "" : this.#resultsQuery();
    const known = new URLSearchParams({ since: this.#state.revision, layout: this.#state.layout, stamp: this.#state.stamp, ticket: this.#ticket });
    const at = this.#presence?.toTell() ?? null;
    if (at !== null) {
      known.set("at", at);
      known.delete("ticket");
    }
    const { status, body } = await request(`${this.#state.urls.changes}?${known}&${query}`);
    if (status === 404) await this.#checkPerson();
    if (status !== 200 || body.unchanged) return;
    this.#ticket = body.ticket;
    if (body.user !== this.#state.user) throw new SignedOut();
    // The server's names are no longer this page's, so its cells would land in the wrong fields.
    if (body.layout !== this.#state.layout) {
      this.#outdated = true;
      document.body.classList.add("outdated");
      const isIdle = !this.#cells.queue.length && !document.activeElement.matches("input, textarea");
      this.#hasNewUnits = this.#units.tell(body.units, body.layout);
      if (isIdle && !this.#hasNewUnits && this.#cells.vault.isReliable) return location.reload();
      return this.#show();
    }
    if (this.#cells.received(body.cells, body.revision) && body.authors.length) {
      this.#say("saved", format(gettext("Changed by %(names)s"), { names: body.authors.join(", ") }));
    }
    this.#state.revision = Math.max(this.#state.revision, body.revision);
    if (body.partners) this.#presence.show(body.frozen ? [] : body.partners);
    if (body.frozen) {
      this.#state.frozen = true;
      this.#cells.freeze();
      this.#say("trouble", gettext("The report has just been submitted, so it is frozen."));
    }
    if (body.stamp !== this.#state.stamp) {
      this.dispatchEvent(new CustomEvent("saved", { detail: body.results && { ...body.results, query } }));
    }
  }

  async #attempt(action) {
    try {
      await action();
      this.#trouble = null;
    } catch (error) {
      if (!(error instanceof Offline || error instanceof SignedOut)) throw error;
      this.#trouble = error.constructor;
      this.#presence?.show([]);
    }
  }

  /** The next page must show what was just typed, so a link waits for the save. */
  async #saveBeforeLeaving(event) {
    const link = event.target.closest("a[href]");
    if (!link || link.target || !this.#cells.queue.length || this.#trouble || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    await Promise.race([this.send(), new Promise((resolve) => setTimeout(resolve, POLL))]);
    location.assign(link.href);
  }

  #show() {
    const { queue, hasQuestions, vault } = this.#cells;
    if (this.#trouble === SignedOut) {
      const href = `${this.#state.urls.signIn}?next=${encodeURIComponent(location.pathname)}`;
      const link = make("a", { href, target: vault.isReliable ? null : "_blank" }, gettext("Sign in again"));
      this.#say("trouble", gettext("You are signed out. What you type is kept on this device."), " ", link);
    } else if (this.#trouble) {
      const kept = gettext("No connection. What you type is kept on this device, and sent when it is back.");
      this.#say("trouble", vault.isReliable ? kept : gettext("No connection. Keep this page open until it is back."));
    } else if (this.#hasNewUnits) {
      const link = make("a", { href: "#changed-units" }, gettext("See which"));
      this.#say("trouble", gettext("A unit has been changed. What you type here keeps the unit that you see."), " ", link);
    } else if (this.#outdated) {
      const link = make("a", { href: location.pathname }, gettext("Reload the page"));
      this.#say("trouble", gettext("This experiment has been changed. What you type is kept, but the results here are out of date."), " ", link);
    } else if (queue.length) this.#say("saving", gettext("Saving…"));
    else if (hasQuestions) this.#say("trouble", gettext("Something is not saved: see the marked entry."));
    else this.#say("saved", gettext("All saved"));
  }

  #say(state, ...content) {
    if (!this.#label) return;
    // Restart the fading, also when the state stays the same.
    this.#label.dataset.state = "";
    void this.#label.offsetWidth;
    this.#label.dataset.state = state;
    // A link that is replaced while it is being pressed loses the click.
    const text = content.map((part) => part.textContent ?? part).join("");
    if (text !== this.#label.textContent) this.#label.replaceChildren(...content);
  }
}
