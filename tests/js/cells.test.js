// @ts-check
import assert from "node:assert/strict";
import { beforeEach, test } from "node:test";

import { Cells } from "../../static/js/cells.js";
import { caretAfter, changesBetween } from "../../static/js/together/diff.js";
import { randomFrom, wordsOf } from "./words.js";

const AT = "method|0|text";

function clearStorage() {
  const methods = {
    getItem: (/** @type {string} */ key) => stored[key] ?? null,
    setItem: (/** @type {string} */ key, /** @type {string} */ value) => (stored[key] = value),
    removeItem: (/** @type {string} */ key) => delete stored[key],
  };
  const stored = Object.create(methods);
  Object.assign(globalThis, { localStorage: stored });
}
beforeEach(clearStorage);

/** One section, saved by the rules of `save_cells`. */
class Server {
  revision = 0;
  answers = new Map();

  constructor(text = "") {
    this.text = text;
  }

  /** @param {number} user */
  open(user) {
    return new Cells({ user, sheet: 1, editable: true, layout: 0, revision: this.revision, cells: [["method", 0, "text", this.text]] });
  }

  /** @param {{ key: string, writes: string[][] }} edit */
  save({ key, writes: [[name, row, part, was, text]] }) {
    if (!this.answers.has(key)) {
      const isStale = this.text !== was && this.text !== text;
      this.answers.set(key, { revision: ++this.revision, conflicts: isStale ? [[name, row, part, this.text, text]] : [] });
      if (!isStale) this.text = text;
    }
    return this.answers.get(key);
  }

  /** @param {Cells[]} pages */
  sync(...pages) {
    for (const page of pages) for (let edit; (edit = page.nextToSend()); ) page.accepted(edit, this.save(edit));
    for (const page of pages) page.received([["method", 0, "text", this.text]], this.revision);
  }
}

/** Types each text as an edit of its own, as happens when sending fails. @param {Server} server @param {string[]} texts */
function typedOffline(server, ...texts) {
  for (const text of texts) server.open(1).write([[AT, text]]);
  return server.open(1);
}

/** @param {Server} server @param {string} text */
function partnerSaves(server, text) {
  const partner = server.open(2);
  partner.write([[AT, text]]);
  server.sync(partner);
}

test("two people type at one place through lost answers and late ones, and each word is there once, in order", () => {
  for (let seed = 1; seed <= 150; seed++) {
    clearStorage();
    const [random, server] = [randomFrom(seed * 7919), new Server("Start.")];
    const people = ["a", "b"].map((letter, user) => {
      const words = Array.from({ length: 12 }, (_, index) => `${letter}${index}${letter}`);
      return { words, keys: [...` ${words.join(" ")}`], page: server.open(user), shown: "Start.", caret: 6, deliver: () => {} };
    });
    while (people.some(({ keys }) => keys.length)) {
      const person = people[random(2)];
      const { page, shown, keys } = person;
      const action = random(10);
      if (action < 6 && keys.length) {
        person.shown = shown.slice(0, person.caret) + keys.shift() + shown.slice(person.caret++);
        page.writeOver(AT, shown, person.shown);
      } else if (action === 6 && page.queue.length) {
        const edit = page.nextToSend();
        const answer = server.save(edit);
        person.deliver = () => page.queue[0] === edit && page.accepted(edit, answer);
      } else if (action === 7) page.received([["method", 0, "text", server.text]], server.revision);
      else person.deliver();
      person.caret = caretAfter(person.shown, changesBetween(person.shown, page.text(AT)), person.caret);
      person.shown = page.text(AT);
    }
    server.sync(...people.map(({ page }) => page));
    const [a, b] = people.map(({ words }) => words);
    const found = wordsOf(server.text);
    assert.deepEqual(found, found[0] === a[0] ? [...a, ...b] : [...b, ...a], `seed ${seed}: ${server.text}`);
    for (const { page } of people) assert.deepEqual([page.text(AT), page.hasQuestions], [server.text, false]);
  }
});

test("a long queue is merged at once", () => {
  const server = new Server("A.\n\nB.");
  const page = server.open(1);
  const texts = Array.from({ length: 200 }, (_, index) => `A.${" x".repeat(index + 1)}\n\nB.`);
  const queue = texts.map((text, index) => ({ name: `edit:${index}`, order: index, key: `${index}`, layout: 0, writes: [["method", 0, "text", texts[index - 1] ?? server.text, text]] }));
  page.queue.push(...queue);
  partnerSaves(server, "A.\n\nB. Theirs.");
  server.sync(page);
  assert.deepEqual([server.text, server.revision], [`${texts[199]} Theirs.`, 3]);
});

test("two tabs that hold the same queue merge it once", () => {
  const server = new Server("A.");
  const tabs = [typedOffline(server, "A. Mine."), server.open(1)];
  partnerSaves(server, "A. Theirs.");
  server.sync(tabs[0]);
  partnerSaves(server, `${server.text} More.`);
  server.sync(tabs[1]);
  assert.equal(server.text, "A. Theirs. Mine. More.");
});

for (const [choice, words] of [["theirs", "thin"], ["mine", "short"], ["both", "thin short"]]) {
  test(`a clash outlasts a reload and further edits, and ends with ${choice}`, () => {
    const server = new Server("a long rod");
    const page = typedOffline(server, "a short rod bent");
    partnerSaves(server, "a thin rod");
    server.sync(page);
    partnerSaves(server, `Then ${server.text}`);
    const reloaded = server.open(1);
    reloaded.choose(AT, reloaded.clashes.questions(AT, reloaded.text(AT))[0].id, choice);
    server.sync(reloaded);
    assert.deepEqual([server.text, server.open(1).hasQuestions], [`Then a ${words} rod bent`, false]);
  });
}

test("refused text that is tried again does not undo what a partner wrote meanwhile", () => {
  const server = new Server("A. B.");
  const page = typedOffline(server, "A. One. B.");
  page.refused(page.nextToSend(), "Submitted.");
  partnerSaves(server, "A. B. Theirs.");
  server.sync(page);
  page.settle(AT, true);
  server.sync(page);
  assert.equal(server.text, "A. One. B. Theirs.");
});
