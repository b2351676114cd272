"""No script or stylesheet needs what Safari 15.0 lacks. `lib` in tsconfig.json guards only the language's library."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SCRIPTS = [*ROOT.glob("static/js/**/*.js"), ROOT / "templates/offline.js"]


def members(owner, names):
    return [f"{owner}.{name}" for name in names.split()]


POLYFILLED = [
    *members("Array.prototype", "at findLast findLastIndex toReversed toSorted toSpliced with"),
    *members("String.prototype", "at toWellFormed"),
    *["Object.hasOwn", "window.structuredClone", "HTMLFormElement.prototype.requestSubmit"],
]
TOO_NEW = [
    *members("AbortSignal", "timeout any"),
    *members("AbortSignal.prototype", "throwIfAborted"),
    *["Object.groupBy", "Map.groupBy", "Array.fromAsync", "Promise.withResolvers", "Promise.try", "RegExp.escape"],
    *["URL.canParse", "URL.parse", "String.prototype.isWellFormed", "Crypto.prototype.randomUUID"],
    *members(
        "Set.prototype", "union intersection difference symmetricDifference isSubsetOf isSupersetOf isDisjointFrom"
    ),
    *members("window", "requestIdleCallback BroadcastChannel OffscreenCanvas CompressionStream reportError"),
    *members("Document.prototype", "adoptedStyleSheets startViewTransition"),
    *members("HTMLElement.prototype", "popover showPopover togglePopover attachInternals"),
    *members("Element.prototype", "checkVisibility computedStyleMap setHTMLUnsafe"),
    *["HTMLDialogElement.prototype.showModal", "HTMLInputElement.prototype.showPicker"],
    *["CSSStyleSheet.prototype.replaceSync", "CanvasRenderingContext2D.prototype.roundRect"],
]
NEW_SYNTAX = {
    "a lookbehind": r"\(\?<[=!]",
    "a static block": r"\bstatic\s*\{",
    "an import with attributes": r"\bimport\b.*\b(with|assert)\s*\{",
    "a helper on an iterator": r"\.(keys|values|entries)\(\)\.(map|filter|find|some|every|reduce|forEach|toArray)\(",
    "a selector that throws": r"(querySelector(All)?|matches|closest)\(.*:(has\(|focus-visible)",
    "a dialog": r"""\(["']dialog["']""",
}
NEW_CSS = {
    "a layer or a container, whose rules are all lost": r"@(layer|container|scope)\b",
    "a range in a media query": r"@media[^{]*[<>]",
    "nesting": r"&",
    "a new colour in a custom property, where no fallback works": r"--[\w-]+:[^;}]*(color-mix|light-dark|oklch)\(",
}
NEW_SELECTOR = re.compile(r":has\(|:focus-visible|::highlight|:modal|:popover-open|:user-(in)?valid")
NEW_VALUE = re.compile(r"\d[dsl]v[hw]\b|\bsubgrid\b|^\s*clip\s*$")


def code_of(path):
    return re.sub(r"/\*.*?\*/|(?<![:\"'])//[^\n]*", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)


def too_new_in_script(code):
    uses = {}
    for path in TOO_NEW:
        name = path.rpartition(".")[2]
        is_global = path.startswith("window.")
        uses[path] = rf"\b{name}\b" if is_global else rf"\.{name}\b" if ".prototype." in path else rf"\b{path}\b"
    return [name for name, pattern in (uses | NEW_SYNTAX).items() if re.search(pattern, code)]


def too_new_in_stylesheet(code):
    """A rule that Safari drops may only refine others, so it shares no list with a selector that Safari knows."""
    found = [name for name, pattern in NEW_CSS.items() if re.search(pattern, code)]
    for selectors, body in re.findall(r"([^{}]+)\{([^{}]*)\}", code):
        listed = re.split(r",(?![^()]*\))", selectors)
        if len({bool(NEW_SELECTOR.search(selector)) for selector in listed}) > 1:
            found.append(f"a rule that is lost with its new selector: {selectors.strip()}")
        declared = [part.partition(":") for part in body.split(";")]
        names = [name.strip() for name, _colon, _value in declared]
        for index, (_name, _colon, value) in enumerate(declared):
            if NEW_VALUE.search(value) and names[index] not in names[:index]:
                found.append(f"no fallback before {names[index]}:{value}")
    return found


def test_no_script_uses_what_is_too_new():
    assert len(SCRIPTS) > 30
    assert {path.name: found for path in SCRIPTS if (found := too_new_in_script(code_of(path)))} == {}


def test_no_stylesheet_depends_on_what_is_too_new():
    sheets = list(ROOT.glob("static/css/*.css"))
    assert sheets
    assert {path.name: found for path in sheets if (found := too_new_in_stylesheet(code_of(path)))} == {}


def test_no_template_has_a_dialog_or_a_popover():
    templates = ROOT.glob("templates/**/*.html")
    assert [path.name for path in templates if re.search(r"<dialog|<[^>]* popover", path.read_text("utf-8"))] == []


@pytest.mark.parametrize("code", ["AbortSignal.timeout(1)", "/(?<!a)b/", "box.showModal()", "map.keys().map(f)"])
def test_a_script_that_is_too_new_is_noticed(code):
    assert len(too_new_in_script(code)) == 1


@pytest.mark.parametrize(
    ("bad", "good"),
    [
        ("a, b:has(c) { top: 0; }", "a { top: 0; } b:has(c, d) { top: 0; }"),
        ("a { height: 9dvh; }", "a { height: 9vh; height: 9dvh; }"),
        ("@media (width > 9em) { a { top: 0; } }", "@media (min-width: 9em) { a > b { top: 0; } }"),
    ],
)
def test_a_style_that_is_too_new_is_noticed(bad, good):
    assert (len(too_new_in_stylesheet(bad)), too_new_in_stylesheet(good)) == (1, [])
