// @ts-check
import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";

import { caretAfter, changesBetween, rangeAfter } from "../../static/js/together/diff.js";
import { merge } from "../../static/js/together/merge.js";
import { randomFrom, wordsOf } from "./words.js";

/** @param {string} text @param {import("../../static/js/together/diff.js").Change[]} changes */
const patched = (text, changes) => changes.reduceRight((all, one) => all.slice(0, one.start) + one.text + all.slice(one.end), text);

for (const [what, base, mine, theirs, expected] of [
  ["different paragraphs", "One.\n\nTwo.", "One, first.\n\nTwo.", "One.\n\nTwo, last.", "One, first.\n\nTwo, last."],
  ["neighbouring words", "a long thin rod", "a short thin rod", "a long thick rod", "a short thick rod"],
  ["additions at the end", "Done.", "Done. We timed it.", "Done. It swung.", "Done. It swung. We timed it."],
  ["an empty section", "", "We timed it.", "It swung.", "It swung.\n\nWe timed it."],
  ["a word being finished", "The pen", "The pen We", "The pendulum swings", "The pendulum swings We"],
  ["one correction by both", "teh rod", "the rod", "the rod bent", "the rod bent"],
  ["a full stop and a word", "It swung", "It swung.", "It swung freely", "It swung. freely"],
  ["two new items", "- a\n- z", "- a\n- m\n- z", "- a\n- t\n- z", "- a\n- t\n- m\n- z"],
  ["a script without spaces", "摆长为一米", "摆长为两米", "单摆长为一米", "单摆长为两米"],
]) {
  test(`merging ${what}`, () => assert.deepEqual(merge(base, mine, theirs), { text: expected, clashes: [] }));
}

test("only the same words clash, and the rest of both edits stands", () => {
  const merged = merge("So g is 9.81 here", "Thus g is 9.79 here", "So g is 9.82 here too");
  assert.deepEqual(merged, { text: "Thus g is 9.82 here too", clashes: [{ start: 10, end: 14, mine: "9.79" }] });
});

test("new paragraphs do not wait for a clash before them", () => {
  const merged = merge("a rod", "a bar\n\nMore.", "a pole");
  assert.deepEqual([merged.text, merged.clashes.map(({ mine }) => mine)], ["a pole\n\nMore.", ["bar"]]);
});

test("words added to a passage that the other removed are asked about", () => {
  const { text, clashes } = merge("Keep. Drop all this. End.", "Keep. Drop all of this. End.", "Keep. End.");
  assert.equal(text, "Keep. End.");
  assert.match(clashes[0].mine, /all of this/);
});

test("merging loses no one's words, doubles none, and brings back none that was removed", () => {
  const random = randomFrom(14);
  let [serial, clean] = [0, 0];
  const word = () => (random(3) ? `w${serial++}` : ["the", "of", "\n\n", "."][random(4)]);
  const edited = (/** @type {string[]} */ words) => {
    const copy = [...words];
    for (let edits = random(4); edits >= 0; edits--) copy.splice(random(copy.length + 1), random(3), ...Array.from({ length: random(4) }, word));
    return copy.join(" ");
  };
  for (let round = 0; round < 3000; round++) {
    const words = Array.from({ length: random(60) }, word);
    const [base, mine, theirs] = [words.join(" "), edited(words), edited(words)];
    const { text, clashes } = merge(base, mine, theirs);
    const story = JSON.stringify({ base, mine, theirs, text, clashes });
    const [old, own, other, standing] = [base, mine, theirs, text].map(wordsOf);
    const asked = clashes.flatMap((clash) => wordsOf(clash.mine));
    const isNew = (/** @type {string} */ one) => !old.includes(one);
    assert.equal(patched(base, changesBetween(base, mine)), mine);
    assert.deepEqual(standing.filter((one) => isNew(one) && other.includes(one)), other.filter(isNew), story);
    assert.deepEqual([...standing, ...asked].filter((one) => isNew(one) && own.includes(one)).sort(), own.filter(isNew).sort(), story);
    if (clashes.length) continue;
    clean++;
    assert.deepEqual(standing.filter((one) => !isNew(one)), old.filter((one) => own.includes(one) && other.includes(one)), story);
  }
  assert(clean > 1500 && clean < 2900, `${clean} merges were clean`);
});

test("the longest section merges in bounded time, however it was changed", () => {
  const random = randomFrom(1);
  const words = Array.from({ length: 8000 }, (_, index) => `w${index}`);
  const noise = () => Array.from({ length: 25_000 }, () => "ab"[random(2)]).join(" ");
  const changed = (/** @type {number[]} */ ...turns) => words.map((one, index) => (turns.includes(index % 8) ? `${one}x` : one)).join(" ");
  const started = process.cpuUsage();
  assert.deepEqual(merge(changed(), changed(0), changed(4)), { text: changed(0, 4), clashes: [] });
  const [base, mine, theirs] = [noise(), noise(), noise()];
  assert.equal(patched(base, changesBetween(base, mine)), mine);
  assert(merge(base, mine, theirs).clashes.length > 0);
  assert(process.cpuUsage(started).user < 3_000_000);
});

for (const [before, after] of [
  ["one tw|o", "zero one tw|o three"],
  ["Done. We|", "Done. It swung We|"],
  ["The |", "The | We"],
  ["Done. |", "Done. It swung |"],
  ["the pen|", "the pen|dulum"],
  ["a b c| d", "c| d"],
]) {
  test(`the caret of ${JSON.stringify(before)} stays with its words`, () => {
    const [old, now] = [before, after].map((text) => text.replace("|", ""));
    assert.equal(caretAfter(old, changesBetween(old, now), before.indexOf("|")), after.indexOf("|"));
  });
}

test("a selection keeps its words", () => {
  const after = "now one two and three more";
  assert.equal(after.slice(...rangeAfter(changesBetween("one two three", after), 4, 13)), "two and three");
});
