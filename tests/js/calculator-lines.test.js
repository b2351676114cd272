// @ts-check
import assert from "node:assert/strict";
import { test } from "node:test";

import { queryFor, spacedAfter } from "../../static/js/calculator-lines.js";

test("a name never runs into what is before it", () => {
  assert.equal(spacedAfter("2", "e_1 "), " e_1 ");
  assert.equal(spacedAfter("θ", "ln("), " ln(");
  assert.equal(spacedAfter("√(", "t_1 "), "t_1 ");
  assert.equal(spacedAfter("4", "² "), "² ");
});

test("an operator goes on from the last result, but a minus is a sign", () => {
  const last = { value: 0.1 + 0.2, unit: "m/s²" };
  assert.equal(queryFor(" × 2", "", last).get("line"), "ans × 2");
  assert.equal(queryFor("-2", "", last).get("line"), "-2");
  assert.equal(queryFor("× 2", "", null).get("line"), "× 2");
});

test("the last result is sent unrounded, with its unit", () => {
  const sent = Object.fromEntries(queryFor("ans", "cm", { value: 0.1 + 0.2, unit: "m" }));
  assert.deepEqual(sent, { line: "ans", unit: "cm", last: "0.30000000000000004", last_unit: "m" });
});
