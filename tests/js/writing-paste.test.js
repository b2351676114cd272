import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";

import { pasted } from "../../static/js/writing/paste.js";
import { fromHtml } from "../../static/js/writing/pasted-html.js";

const clipboard = (name) => readFileSync(new URL(`../clipboards/${name}.html`, import.meta.url), "utf8");
const EMPTY = { text: "", start: 0, end: 0 };
const wordItem = (marker, text) => `<p style='mso-list:l0 level1 lfo1'><span style='mso-list:Ignore'>${marker}&nbsp;</span>${text}</p>`;

test("Word keeps its structure, footnote and equation", () => {
  const { text, lost } = fromHtml(clipboard("word"));
  assert.deepEqual(text.split("\n\n").slice(0, 5), [
    "## Set-up",
    "We used **distilled** H<sub>2</sub>O, *v*<sub>0</sub> = 3×10<sup>-2</sup> and a 5 μm filter.^[From *stores* &#91;B&#93;.]",
    "3. Level the bench\n   - twice\n4. Read [the guide](https://example.org/a_%28b%29)",
    "| Run | Time (s) |        |\n| --- | -------- | ------ |\n| 1   | 92.60    | 1<br>2 |\n|     | 92,78    | \\|x\\|  |",
    "$$T=2π\\sqrt{\\frac{l_{0}}{g}}$$",
  ]);
  assert.equal(lost, 0);
});

test("Google Docs is not all bold, and its picture is missed", () => {
  assert.deepEqual(fromHtml(clipboard("docs")), {
    text: "## Errors\n\nAbout 10<sup>3</sup> were **very *small***, and <i>un</i>seen.\n\n- Timing\n  1. start\n  2. stop\n- Length",
    isBlock: true,
    lost: 1,
  });
});

test("lists keep their numbers", () => {
  assert.equal(fromHtml(wordItem("1.", "a") + wordItem("5.", "b") + wordItem("2.1", "c")).text, "1. a\n\n5) b\n\n2.1 c");
  assert.equal(fromHtml("<ol start=0><li>a<li>b</ol>").text, "0. a\n1. b");
  assert.equal(fromHtml("<p>1998. A year</p><p>- 5</p><p>-5</p>").text, "1998\\. A year\n\n\\- 5\n\n-5");
});

test("a spreadsheet's block is a table, and its one cell is a number", () => {
  assert.equal(fromHtml("<table><col><tr><td x:num>1<td>92.610<tr><td>2<td>1E-03</table>").text, "1\t92.610\n2\t1E-03");
  assert.equal(fromHtml("<table><tr><td>1.0</td></tr><tr><td>2.0</td></tr></table>").text, "|     |\n| --- |\n| 1.0 |\n| 2.0 |");
  assert.deepEqual(fromHtml("<table><tr><td>9,81</td></tr></table>"), { text: "9,81", isBlock: false, lost: 0 });
});

test("digits that were apart stay apart", () => {
  assert.equal(fromHtml("<tr><td>1</td><td>92.61</td></tr><tr><td>2</td><td>3</td></tr>").text, "1\t92.61\n2\t3");
  assert.equal(fromHtml("<td>1</td><td>92.61</td>").text, "1\n\n92.61");
  assert.equal(fromHtml("2<img src=times.png>3").text, "2 3");
});

test("equations come from MathML, and one that is only a picture is missed", () => {
  assert.equal(fromHtml("<math><mfrac><mn>1</mn><msup><mi>x</mi><mn>2</mn></msup></mfrac></math>").text, "\\(\\frac{1}{{x}^{2}}\\)");
  assert.equal(fromHtml("<p>a<![if !msEquation]><img src=x><![endif]></p>").lost, 1);
  assert.equal(pasted(EMPTY, { html: "", plain: "", hasFiles: true }).isPartial, true);
});

test("plain text, LaTeX and BibTeX are left to the browser", () => {
  for (const [html, plain] of [
    ["", "*a* $b$"],
    ['<div style="font-family: Consolas;white-space: pre;"><span>**a**</span></div>', "**a**"],
    ["<span>\\frac{a}{b}</span>", "\\frac{a}{b}"],
    ["<p class=MsoNormal>@book{a, title={B_}}</p>", "@book{a, title={B_}}"],
  ]) {
    assert.equal(pasted(EMPTY, { html, plain }).next, null);
  }
});

test("a power pasted into mathematics stays a power", () => {
  assert.equal(pasted({ text: "$a=$", start: 3, end: 3 }, { html: "10<sup>3</sup>", plain: "103" }).next.text, "$a=10^{3}$");
});
