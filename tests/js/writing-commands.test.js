import assert from "node:assert/strict";
import test from "node:test";

import { carriedOver, difference } from "../../static/js/writing/draft.js";
import { hasStyle, toggledStyle } from "../../static/js/writing/emphasis.js";
import { continuedList, nested, toggledKind } from "../../static/js/writing/lines.js";
import { mathsAround, withSymbol, withTemplate } from "../../static/js/writing/maths.js";
import { countInWords } from "../../static/js/writing/preview.js";
import { sourcesIn, withFootnote, withNewSource, withPlacement, withReference } from "../../static/js/writing/sources.js";
import { neighbouringCell, tableAround, tableText } from "../../static/js/writing/tables.js";

globalThis.gettext = (message) => message;
globalThis.interpolate = (template, values) => template.replace(/%\((\w+)\)s/g, (_, name) => values[name]);

// ¦ is the caret, and «…» the selection.
function draftOf(marked) {
  const text = marked.replace("¦", "«»");
  return { text: text.replace(/[«»]/g, ""), start: text.indexOf("«"), end: text.indexOf("»") - 1 };
}
const shown = (draft) => draft && `${draft.text.slice(0, draft.start)}«${draft.text.slice(draft.start, draft.end)}»${draft.text.slice(draft.end)}`.replace("«»", "¦");
const gives = (command, cases) => cases.forEach(([before, after, ...rest]) => assert.equal(shown(command(draftOf(before), ...rest)), after));

test("a style goes on, and off again", () => {
  const cases = [
    ["a «word» b", "a **«word»** b", "bold"],
    ["a **«word»** b", "a ***«word»*** b", "italic"],
    ["a *«word»* b", "a ***«word»*** b", "bold"],
    ["«un»seen", "<i>«un»</i>seen", "italic"],
    ["a ¦", "a **¦**", "bold"],
    ["a **¦**", "a ***¦***", "italic"],
    ["H«2»O", "H<sub>«2»</sub>O", "sub"],
    ["$x«2»$", "$x^{«2»}$", "sup"],
    ["$«F»$", "$\\mathbf{«F»}$", "bold"],
    ["«- a\n\n- b»", "«- **a**\n\n- **b**»", "bold"],
  ];
  gives(toggledStyle, cases);
  gives(toggledStyle, cases.map(([before, after, style]) => [after, before, style]));
});

test("a style takes the word at the caret, leaves spaces out, and ends when asked", () => {
  gives(toggledStyle, [
    ["a wo¦rd", "a **«word»**", "bold"],
    ["«word »b", "*«word»* b", "italic"],
    ["**word ¦**", "**word** ¦", "bold"],
    ["H<sub>2¦</sub>", "H<sub>2</sub>¦", "sub"],
    ["H~«2»~O", "H«2»O", "sub"],
    ["«so $a»+b$", "**«so $a+b$»**", "bold"],
  ]);
  assert.equal(hasStyle(draftOf("4*p¦i*r"), "italic"), false);
});

test("the caret is known to be in mathematics", () => {
  for (const text of ["$a¦$", "$$\n¦a\n$$", "\\(¦\\)", "\\[a¦\\]", "\\begin{align}a¦\\end{align}"]) assert.ok(mathsAround(draftOf(text)), text);
  for (const text of ["$a$¦", "$a$ ¦ $b$", "\\$a¦\\$", "$5 or¦ $6", "`$a¦$`", "\\begin{align}a\\end{al¦ign}"]) assert.ok(!mathsAround(draftOf(text)), text);
});

test("symbols and templates suit their place", () => {
  gives((draft) => withSymbol(draft, "α", "\\alpha"), [["a ¦", "a α¦"], ["$¦x$", "$\\alpha ¦x$"], ["$\\text{¦}$", "$\\text{α¦}$"]]);
  gives(withTemplate, [
    ["so «l »is", "so $\\sqrt{«l»}$ is", { latex: "\\sqrt{‹x›}" }],
    ["$2¦$", "$2\\sqrt{«x»}$", { latex: "\\sqrt{‹x›}" }],
    ["2¦", "2\\(\\sqrt{«x»}\\)", { latex: "\\sqrt{‹x›}" }],
    ["so ¦ then", "so\n\n$$ «y» $$\n\nthen", { latex: "‹y›", place: "line" }],
    ["$a¦=b$", "<«a=b»>\n\n", { latex: "<‹y›>", place: "environment" }],
  ]);
});

test("lists toggle, continue, nest and end", () => {
  gives(toggledKind, [
    ["«a\nb»", "«1. a\n2. b»", "numbers"],
    ["«1. a\n2. b»", "«- a\n- b»", "bullets"],
    ["- a¦", "a¦", "bullets"],
    ["text\n¦\nmore", "text\n\n- ¦\n\nmore", "bullets"],
    ["a¦b", "## a¦b", "heading"],
  ]);
  gives(continuedList, [["9. a¦", "9. a\n10. ¦"], ["- a\n- ¦", "- a\n\n¦"], ["1. a\n   - ¦", "1. a\n2. ¦"], ["-5¦", null], ["$$\n- x¦\n$$", null]]);
  gives(nested, [["1. a\n2. ¦", "1. a\n   1. ¦", true], ["1. a\n   1. ¦", null, true], ["- ¦a", null, true], ["- a\n- b¦", null, true]]);
});

test("a table is read back as it was written, and Tab leaves it at its end", () => {
  for (const rows of [[["l", "$|x|$"], ["1.50", ""]], [["1", "92.61"], ["2", "92.78"]]]) {
    assert.deepEqual(tableAround(draftOf(`a\n\n${tableText(rows)}¦\n\nb`)).rows, rows);
  }
  gives(neighbouringCell, [["| a | b¦ |\n|-|-|\n| c | d |", "| a | b |\n|-|-|\n| «c» | d |", 1], ["| a |\n|-|\n| c¦ |", null, 1], ["| a¦ |\n|-|\n| c |", null, -1]]);
});

test("notes, sources and marks stay out of mathematics and tables", () => {
  gives(withFootnote, [["$a¦b$.", "$ab$^[see &#93;]¦.", "see ]"]]);
  gives(withNewSource, [["So¦.", "So [@muller2]¦.\n\n[@muller2]: Müller, Optics", "Müller,\nOptics", [{ key: "muller1" }]]]);
  gives(withReference, [["$2g¦$", "$2g {{H}}¦$", "H"]]);
  gives(withPlacement, [["One.¦ Two.", "One.\n\n{{fig:a}} caption: Ours\n\n¦Two.", "fig:a", "Ours"], ["|a¦|\n|-|", "|a|\n|-|\n\n{{tab:b}}\n\n¦", "tab:b"]]);
  assert.deepEqual(sourcesIn("@book{t,\n title = {An {E}rror}, year = 1}\n[@g]: *GUM*"), [{ key: "t", title: "An Error" }, { key: "g", title: "GUM" }]);
});

test("a selection stays at its words when a partner writes on both sides", () => {
  gives(carriedOver, [["We timed twenty swings «twice» today", "So we timed twenty swings «twice» today!", "So we timed twenty swings twice today!"]]);
  assert.deepEqual(difference("𝛼", "𝛽"), { start: 0, end: 2, text: "𝛽" });
});

test("words are counted against the limit", () => {
  assert.deepEqual([countInWords(), countInWords(0, null), countInWords(5, 5)], ["", "Words: 0", "Words: 5 of 5"]);
  assert.match(countInWords(7, 5), /2 over the limit of 5/);
});
