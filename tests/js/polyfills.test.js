// @ts-check
// Each polyfill runs where the built-in has been deleted, and must give what Node's own gives.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { createContext, runInContext, runInThisContext } from "node:vm";

const old = createContext({ HTMLFormElement: class {}, SubmitEvent: class {} });
runInContext(
  `for (const name of ["at", "findLast", "findLastIndex", "toReversed", "toSorted", "toSpliced", "with"]) delete Array.prototype[name];
  delete String.prototype.at; delete String.prototype.toWellFormed; delete Object.hasOwn;
  delete Object.getPrototypeOf(Int8Array.prototype).at;`,
  old,
);
runInContext(readFileSync(new URL("../../static/js/polyfills.js", import.meta.url), "utf8").replace("export {};", ""), old);

for (const expression of [
  "[[1, 2, 3].at(-1), [1, 2, 3].at(0), [1].at(-2), [].at(0), 'abc'.at(-2), new Float64Array([1, 2]).at(-1)]",
  "[[1, 2, 3, 4].findLast((n) => n % 2), [2].findLast((n) => n % 2), [1, 3, 4].findLastIndex((n) => n % 2)]",
  "((a) => [a.toReversed(), a.toSorted(), a.toSorted((x, y) => x - y), a.toSpliced(1, 1), a.toSpliced(1), a])([3, 10, 2])",
  "((a) => [a.with(0, 9), a.with(-1, [9]), a])([1, 2])",
  "(() => { try { [1].with(1, 0); } catch (error) { return error.name; } })()",
  String.raw`["a\ud83d", "\ude00b", "\ud83d\ude00"].map((text) => text.toWellFormed())`,
  "[Object.hasOwn({ a: undefined }, 'a'), Object.hasOwn({}, 'toString')]",
  "((a) => { const b = structuredClone(a); a.x[0].y = 2; return [b, Object.keys(b)]; })({ x: [{ y: 1 }], n: null, u: undefined })",
  "(() => { const keys = []; for (const key in [7]) keys.push(key); return keys; })()",
]) {
  test(expression, () => assert.equal(runInContext(`JSON.stringify(${expression})`, old), JSON.stringify(runInThisContext(expression))));
}
