"""The MathML tree as Office Math (OMML), which Word's equation editor can change.

LibreOffice reads a formula's runs as source in its own language, unless they are marked as text or as literal. So
only letters, digits and operators with something on both sides go unmarked.
"""

import re
from collections.abc import Sequence

from apps.analysis.exports.structure import (
    BIG_OPERATORS,
    BRACES,
    LINE,
    UnknownPartError,
    decoration_of,
    elements_of,
    fences_of,
    text_of,
)
from apps.analysis.exports.word.nodes import Node, node, setting, text_node
from apps.analysis.markup.elements import Element, Inline, descendants
from apps.analysis.markup.mathml import THIN

FONT = "Cambria Math"
# Word draws a dotted box where an argument is empty.
_NOTHING = "\u200b"
_BINARY = frozenset("=+−±∓×·⋅<>≤≥≈≠")
_SCRIPTS = {
    "msub": ("sSub", ["sub"]),
    "msup": ("sSup", ["sup"]),
    "msubsup": ("sSubSup", ["sub", "sup"]),
    "munder": ("limLow", ["sub"]),
    "mover": ("limUpp", ["sup"]),
    "munderover": ("", ["sub", "sup"]),
}


def inline_math(parts: Sequence[Inline]) -> Node:
    return node("m:oMath", *(_sequence(parts) or [_run(_NOTHING, "nor")]))


def displayed_math(parts: Sequence[Inline], side: str = "center") -> Node:
    return node("m:oMathPara", node("m:oMathParaPr", setting("m:jc", side)), inline_math(parts))


def _run(text: str, mark: str = "") -> Node:
    font = node("w:rPr", node("w:rFonts", ascii=FONT, hAnsi=FONT))
    # A straight quotation mark would end the text in LibreOffice.
    content = text_node("m:t", text.replace('"', "″"))
    return node("m:r", node("m:rPr", node(f"m:{mark}")) if mark else None, font, content)


def _argument(name: str, *parts: Inline) -> Node:
    return node(f"m:{name}", *(_sequence(parts) or [_run(_NOTHING, "nor")]))


def _is_operator(part: Inline) -> bool:
    return isinstance(part, Element) and part.tag == "mo"


def _is_big(part: Inline) -> bool:
    base = part.children[0] if isinstance(part, Element) and part.tag in _SCRIPTS else part
    return _is_operator(base) and text_of(base) in BIG_OPERATORS


def _sequence(parts: Sequence[Inline]) -> list[Node]:
    nodes: list[Node] = []
    index = 0
    while index < len(parts):
        part, end = parts[index], index + 1
        if isinstance(part, Element) and _is_big(part):
            # A sum or an integral holds its term.
            while end < len(parts) and not (_is_big(parts[end]) or text_of(parts[end]) in {*_BINARY, ","}):
                end += 1
            nodes.append(_big_operator(part, parts[index + 1 : end]))
        elif _is_operator(part) and text_of(part) in _BINARY and 0 < index < len(parts) - 1:
            has_sides = all(_is_operand(side) for side in (parts[index - 1], parts[end]))
            nodes.append(_run(text_of(part), "" if has_sides else "lit"))
        elif not (part == THIN and _is_product(parts[max(index - 1, 0) : end + 1])):
            nodes += _part(part)
        index = end
    return nodes


def _is_product(parts: Sequence[Inline]) -> bool:
    """Say whether the parts around a thin space are factors, which need none, rather than units or a function."""
    tokens = [part for part in descendants(parts) if part.tag in ("mi", "mn", "mtext")]
    return bool(tokens) and _is_variable(tokens[-1]) and all(_is_variable(t) or text_of(t).isdigit() for t in tokens)


def _is_variable(token: Element) -> bool:
    text = text_of(token)
    return token.tag == "mi" and len(text) == 1 and text.isalpha() and token.attributes.get("mathvariant") != "normal"


def _is_operand(part: Inline) -> bool:
    return bool(text_of(part)) and text_of(part) not in _BINARY


def _part(part: Inline) -> list[Node]:
    if isinstance(part, str):
        return [_run(part, "nor")]
    children = part.children
    match part.tag:
        case "mi" | "mn" | "mo" | "mtext":
            return _token(part)
        case "mrow" | "math" | "mtd":
            if not (fences := fences_of(part)):
                return _sequence(children)
            signs = node("m:dPr", setting("m:begChr", fences[0]), setting("m:endChr", fences[1]))
            return [node("m:d", signs, _argument("e", *children[1:-1]))]
        case "mspace":
            ems = float(part.attributes.get("width", "0em").removesuffix("em"))
            return [_run("\u2003" * round(ems) or "\u2009", "nor")] if ems > 0 else []
        case "mfrac":
            has_no_line = part.attributes.get("linethickness") == "0"
            kind = node("m:fPr", setting("m:type", "noBar")) if has_no_line else None
            return [node("m:f", kind, _argument("num", children[0]), _argument("den", children[1]))]
        case "msqrt":
            return [node("m:rad", node("m:radPr", setting("m:degHide", 1)), node("m:deg"), _argument("e", *children))]
        case "mroot":
            return [node("m:rad", _argument("deg", children[1]), _argument("e", children[0]))]
        case "msup" if text_of(children[1]) in ("′", "″", "‴"):  # The sign is raised already.
            return _sequence(children)
        case "msub" | "msup" | "msubsup":
            name, places = _SCRIPTS[part.tag]
            return [node(f"m:{name}", *map(_argument, ["e", *places], children))]
        case "mover" | "munder":
            return [_stacked(part)]
        case "munderover":
            return [_stacked(Element("mover", [Element("munder", children[:2]), children[2]]))]
        case "mphantom":
            return [node("m:phant", node("m:phantPr", setting("m:show", 0)), _argument("e", *children))]
        case "menclose":
            return [_enclosed(part)]
        case "mtable":
            return [_matrix(part)]
    raise UnknownPartError(part)


def _token(token: Element) -> list[Node]:
    text = text_of(token)
    if _is_variable(token) or (token.tag == "mn" and re.fullmatch(r"[0-9]+(\.[0-9]+)?", text)):
        return [_run(text)]
    mark = "lit" if token.tag == "mo" and not text.isalpha() else "nor"
    # LibreOffice escapes a brace itself, and would print the backslash in a marked run.
    return [_run(piece, "" if piece in "{}" else mark) for piece in re.split("([{}])", text) if piece]


def _big_operator(part: Element, term: Sequence[Inline]) -> Node:
    limits = dict(zip(_SCRIPTS[part.tag][1], part.children[1:], strict=True)) if part.tag in _SCRIPTS else {}
    properties = node(
        "m:naryPr",
        setting("m:chr", text_of(part)[0]),
        setting("m:limLoc", "subSup" if part.tag.startswith("ms") else "undOvr"),
        *(setting(f"m:{place}Hide", 1) for place in ("sub", "sup") if place not in limits),
    )
    scripts = (_argument(place, limits[place]) if place in limits else node(f"m:{place}") for place in ("sub", "sup"))
    return node("m:nary", properties, *scripts, _argument("e", *term))


def _stacked(part: Element) -> Node:
    base, decoration = _argument("e", part.children[0]), decoration_of(part)
    side, other_side = ("top", "bot") if part.tag == "mover" else ("bot", "top")
    if not decoration:
        return node(f"m:{_SCRIPTS[part.tag][0]}", base, _argument("lim", part.children[1]))
    if decoration == LINE:
        return node("m:bar", node("m:barPr", setting("m:pos", side)), base)
    if decoration in BRACES:
        properties = setting("m:chr", decoration), setting("m:pos", side), setting("m:vertJc", other_side)
        return node("m:groupChr", node("m:groupChrPr", *properties), base)
    return node("m:acc", node("m:accPr", setting("m:chr", decoration.replace("\u0304", "\u0305"))), base)


def _enclosed(part: Element) -> Node:
    notation = part.attributes.get("notation", "")
    strikes = [name for word, name in (("updiag", "strikeBLTR"), ("downdiag", "strikeTLBR")) if word in notation]
    flags = ["hideTop", "hideBot", "hideLeft", "hideRight", *strikes] if strikes else []
    properties = node("m:borderBoxPr", *(setting(f"m:{flag}", 1) for flag in flags))
    return node("m:borderBox", properties, _argument("e", *part.children))


def _matrix(table: Element) -> Node:
    rows = [elements_of(row) for row in elements_of(table)] or [[]]
    longest = max(rows, key=len) or [Element("mtd")]
    sides = (cell.attributes.get("columnalign", "center") for cell in longest)
    columns = (node("m:mc", node("m:mcPr", setting("m:count", 1), setting("m:mcJc", side))) for side in sides)
    is_tight = longest[0].attributes.get("columnspacing") == "0"
    gap = [setting("m:cGpRule", 3), setting("m:cGp", 60)] if is_tight else []
    filled = ([*row, *[Element("mtd")] * (len(longest) - len(row))] for row in rows)
    lines = (node("m:mr", *(_argument("e", cell) for cell in row)) for row in filled)
    return node("m:m", node("m:mPr", *gap, node("m:mcs", *columns)), *lines)
