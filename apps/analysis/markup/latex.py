"""The LaTeX that people type, as the tree. math-core converts it, and only what all outputs can show passes."""

import html
import re
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

from math_core import LatexError, LatexToMathML

from apps.analysis.language import gettext as _
from apps.analysis.markup import chemistry, siunitx
from apps.analysis.markup.commands import Commands, UntypesettableError, expanded, outermost
from apps.analysis.markup.elements import Element, Inline, Rich, element, marked
from apps.analysis.markup.mathml import ATTRIBUTES, LAYOUTS, TAGS, THIN, TOKENS, math

LONGEST_LATEX, DEEPEST = 4_000, 24
COMMANDS: Commands = {
    **siunitx.COMMANDS,
    "ce": (1, chemistry.reaction),
    "pu": (1, lambda text: siunitx.quantity(*text.partition(" ")[::2])),
}
# As Spanish, Catalan and Polish write them.
_FUNCTIONS = ("sen", "senh", "arcsen", "tgh", "arctg", "cotg", "tg", "ctg", "cosec")
_MACROS = {name: rf"\operatorname{{{name}}}" for name in _FUNCTIONS} | {
    "dd": r"\mathrm{d}",
    "dv": r"\frac{\mathrm{d}#1}{\mathrm{d}#2}",
    "pdv": r"\frac{\partial #1}{\partial #2}",
    "abs": r"\left|#1\right|",
    "celsius": r"\mathrm{°C}",
    "ohm": r"\mathrm{Ω}",
    "micro": r"\mathrm{μ}",
    "widetilde": r"\tilde",
}
_ENVIRONMENT = re.compile(
    r"\\begin\{(equation|align|gather|multline|eqnarray|displaymath)(\*?)\}(.*)\\end\{\1\2\}", re.S
)
_NUMBERING = re.compile(r"\\(label|tag)\*?\s*\{([^{}]*)\}|\\(?:nonumber|notag)\b")
# A result's mark, but not the double braces around a command's argument.
_RESULT = re.compile(r"(?<![\w}^\]])\{\{\s*([^\W\d][\w.]{0,159})\s*\}\}")
_INVISIBLE = "\u2061\u2062\u2063\u2064"


def from_latex(latex: str, display: bool = False, typed: str = "") -> Element:
    """What cannot be typeset stays as it was `typed`, and is marked with the reason.

    An equation that is to be numbered, or each such row of it, gets a `label`. `numbering.py` then counts them.
    """
    try:
        if len(latex) > LONGEST_LATEX:
            raise UntypesettableError(_("It is too long. Split it into several equations."))
        return _equation(latex.strip(), display)
    except UntypesettableError as error:
        return marked(typed or f"${latex}$", str(error))


def _equation(latex: str, display: bool) -> Element:
    environment = _ENVIRONMENT.fullmatch(latex)
    body, kind = (environment[3], environment[1]) if environment else (latex, "")
    is_numbered = bool(environment and not environment[2] and kind != "displaymath")
    ends = list(outermost(body, "\\\\"))
    starts = [0, *(end.end() for end in ends)]
    rows = [body[start:end] for start, end in zip(starts, [*(end.start() for end in ends), None], strict=True)]
    rows = [re.sub(r"^\[[0-9.]+[a-z]{2}\]", "", row) for row in rows if row.strip()] or [""]
    numbering = [_numbering(row, is_numbered and (kind != "multline" or row is rows[-1])) for row in rows]
    source = r"\\".join(_NUMBERING.sub("", row) for row in rows)
    if kind == "eqnarray":
        source = re.sub(r"&([^&]*?)&", r"&\1 ", source)
    table = "aligned" if any(outermost(source, "&")) else "gathered" if len(rows) > 1 else ""
    parts = _converted(rf"\begin{{{table}}}{source}\end{{{table}}}" if table else source, display or bool(environment))
    whole = math(*parts, display=display or bool(environment))
    if len(rows) == 1:
        return replace(whole, attributes=whole.attributes | numbering[0]) if whole.attributes else whole
    (lines,) = parts
    assert isinstance(lines, Element)
    for line, attributes in zip(lines.children, numbering, strict=False):
        assert isinstance(line, Element)
        line.attributes.update(attributes)
    return whole


def _numbering(row: str, is_numbered: bool) -> dict[str, str]:
    said = {found[1] or "none": found[2] or "" for found in _NUMBERING.finditer(row)}
    if "none" in said or not (is_numbered or said):
        return {}
    return {"label": said.get("label", "").strip()} | ({"number": said["tag"][:12]} if said.get("tag") else {})


@cache
def _converter() -> LatexToMathML:
    return LatexToMathML(macros=_MACROS, fancy_error=False)


def _converted(latex: str, display: bool) -> Rich:
    results = _RESULT.findall(latex)
    latex = _RESULT.sub(lambda _found: r"\text{⟦}", latex)
    # A percent sign would hide the rest of its line as a comment, and a decimal comma takes no space.
    latex = re.sub(r"(?<!\\)%", r"\\%", re.sub(r"(?<=[0-9]),(?=[0-9])", "{,}", expanded(latex, COMMANDS)))
    latex = re.sub(r"(?<=\\[&%$#_]) ", "{} ", latex)  # math-core would skip this space, even in text.
    try:
        text = _converter().convert_with_local_state(latex, displaystyle=display)
        text = re.sub(r"&(?!lt;|gt;|amp;|quot;)\w+;", lambda entity: html.unescape(entity[0]), text)
        for name in results:
            text = text.replace("⟦", f"{{{{{name}}}}}", 1)
        return _children(ElementTree.fromstring(text), 0)  # noqa: S314 (math-core wrote it)
    except LatexError as error:
        raise UntypesettableError(_reason(str(error))) from None
    except (ElementTree.ParseError, UnicodeError):
        raise UntypesettableError(_("It holds a character that cannot be printed.")) from None


def _reason(error: str) -> str:
    """math-core's commonest complaints in the reader's language, and the others as they are."""
    quoted = re.search(r'"([^"]*)"', error)
    reasons = {
        "Unknown command": _("{name} is not a known command."),
        "Unknown environment": _("{name} is not a known environment."),
        "Expected argument": _("A command, a ^ or a _ lacks what should follow it."),
        "Duplicate subscript": _("Something has two subscripts or two superscripts. Group them in braces."),
        "Unmatched closing": _("{name} closes something that was not opened."),
        "Expected closing": _("Something is opened and not closed: {name} is missing."),
        "Expected token": _("Something is opened and not closed: {name} is missing."),
        "Math mode within text": _("Mathematics cannot stand inside \\text. End the text before it."),
    }
    known = next((reason for start, reason in reasons.items() if start in error), None)
    return known.format(name=quoted[1] if quoted else "") if known else re.sub(r"^[0-9]+: ", "", error)[:200]


def _children(node: ElementTree.Element, depth: int) -> Rich:
    parts = [_cleaned(child, depth + 1) for child in node]
    if node.tag in LAYOUTS:
        return list(parts)
    merged: Rich = []
    for part in (part for part in parts if part.children or part.attributes or part.tag == "mtd"):
        merged.append(part)
        match merged[-3:]:
            case [
                Element("mn", [str(whole)]),
                Element("mo" | "mi", [","], {"rspace": "0"}),
                Element("mn", [str(rest)]),
            ]:
                merged[-3:] = [element("mn", f"{whole},{rest}")]
    return merged


def _cleaned(node: ElementTree.Element, depth: int) -> Element:
    if depth > DEEPEST:
        raise UntypesettableError(_("It is nested too deeply. Split it into several equations."))
    attributes = {name: value for name, value in node.attrib.items() if name in ATTRIBUTES}
    style = node.get("style", "")
    if node.tag in TOKENS:
        return _token(node, attributes)
    if node.tag == "mspace":
        width = re.fullmatch(r"([0-9]{1,2}(?:\.[0-9]+)?)r?em", attributes.get("width", ""))
        return element("mspace", width=f"{min(float(width[1]), 10):.2f}em") if width else element("mrow")
    if node.tag not in TAGS | {"mpadded", "mstyle"} or "border" in style:
        raise UntypesettableError(_("It uses a layout that reports cannot print, such as lines in an array."))
    children = _children(node, depth)
    if node.tag == "mtd" and (side := re.search("text-align: (left|right)", style)):
        is_tight = f"padding-{'right' if side[1] == 'right' else 'left'}: 0" in style
        attributes = {"columnalign": side[1]} | ({"columnspacing": "0"} if is_tight else {})
    if node.tag == "mrow" and len(children) == 1 and not attributes and isinstance(children[0], Element):
        return children[0]
    if node.tag == "mrow" and len(node) > 1 and all(_is_fence(end) for end in (node[0], node[-1])):
        children = _fenced(children, node)
    return Element(node.tag if node.tag in TAGS else "mrow", children, attributes)


def _token(node: ElementTree.Element, attributes: dict[str, str]) -> Element:
    text = "".join(node.itertext())
    if text and text in _INVISIBLE:
        return THIN if node.get("lspace", "0") != "0" else element("mrow")
    return Element(node.tag, [text], attributes)


def _is_fence(node: ElementTree.Element) -> bool:
    return node.tag == "mo" and node.get("stretchy") != "false" and (node.text or "") in "()[]{}|‖⟨⟩⌊⌋⌈⌉\u2063"


def _fenced(children: Rich, node: ElementTree.Element) -> Rich:
    """Says which signs grow with what is between them. One that was left out is empty."""
    signs = [(end.text or "").strip(_INVISIBLE) for end in (node[0], node[-1])]
    inner: list[Inline] = children[bool(signs[0]) : len(children) - bool(signs[1])]
    opening, closing = (element("mo", sign, form=form) for sign, form in zip(signs, ("prefix", "postfix"), strict=True))
    return [opening, *inner, closing]
