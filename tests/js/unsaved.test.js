import assert from "node:assert/strict";
import test from "node:test";

import { keepUnsaved } from "../../static/js/unsaved.js";

globalThis.HTMLInputElement = class {};

function opened(points, kept) {
  const field = { value: points };
  const form = Object.assign(new EventTarget(), {
    querySelectorAll: () => [field],
    getAttribute: () => "/submissions/1/?page=2",
    ownerDocument: { body: { dataset: { user: "7" } } },
  });
  const storage = { getItem: (key) => kept.get(key), setItem: (key, text) => kept.set(key, text), removeItem: (key) => kept.delete(key) };
  const wasKept = keepUnsaved(form, storage);
  const type = (text) => ((field.value = text), form.dispatchEvent(new Event("input")));
  return { form, field, wasKept, type };
}

test("typed points come back, but not after saving, nor over someone else's", () => {
  const kept = new Map();
  opened("", kept).type("4");
  assert.deepEqual([opened("3", kept).field.value, opened("", kept).field.value], ["3", "4"]);
  opened("", kept).form.dispatchEvent(new Event("submit"));
  assert.equal(opened("", kept).wasKept, false);
});
