"""The MathML tree as LaTeX. It is written from the tree, since typed source could hold any command."""

import re
from collections.abc import Iterable

from apps.analysis.characters import printable_line
from apps.analysis.exports.latex.quantities import quantity
from apps.analysis.exports.latex.symbols import command_for
from apps.analysis.exports.latex.text import escaped, guarded
from apps.analysis.exports.structure import (
    BIG_OPERATORS,
    LINE,
    UnknownPartError,
    decoration_of,
    elements_of,
    fences_of,
    text_of,
)
from apps.analysis.markup.elements import Element, Inline, descendants

_FUNCTIONS = "sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos arctan exp ln lg log lim min max det"
_ACCENTS = {
    "\u0300": "grave",
    "\u0301": "acute",
    "\u0302": "hat",
    "\u0303": "tilde",
    "\u0304": "bar",
    "\u0306": "breve",
    "\u0307": "dot",
    "\u0308": "ddot",
    "\u030a": "mathring",
    "\u030c": "check",
    "\u20d6": "overleftarrow",
    "\u20d7": "vec",
    "\u20db": "dddot",
    "⏞": "overbrace",
    "⏟": "underbrace",
}
_WIDE_ACCENTS = {"hat": "widehat", "tilde": "widetilde", "vec": "overrightarrow"}
_SPACES = {"0.17em": r"\,", "0.22em": r"\:", "0.28em": r"\;", "1.00em": r"\quad", "2.00em": r"\qquad"}
_ENCLOSURES = {"box": "boxed", "updiagonalstrike": "cancel", "downdiagonalstrike": "bcancel"}
_MATRICES = {("(", ")"): "pmatrix", ("[", "]"): "bmatrix", ("|", "|"): "vmatrix"}
_DELIMITERS = frozenset("()[]{}|‖⟨⟩⌊⌋⌈⌉/")
_TALL = ("mfrac", "mtable", "msqrt", "mroot", "munderover", "munder")
_RAISED = re.compile(r"^\{\{\}\^\{((?:\\prime)+|\\circ)\}")
_ENDS_IN_COMMAND = re.compile(r"\\[A-Za-z]+$")


def formula(parts: Iterable[Inline]) -> str:
    """Return the inside of a formula, without the dollars or environment around it."""
    pieces = [piece for piece in map(_part, parts) if piece]
    for index, piece in enumerate(pieces):
        following = pieces[index + 1] if index + 1 < len(pieces) else ""
        if piece == r"\," and following and index and _is_function(pieces[index - 1], following):
            pieces[index] = ""  # TeX spaces a function's name itself.
    return _joined(pieces)


def aligned_line(row: Element) -> str:
    return guarded(" &".join(formula(cell.children) for cell in elements_of(row)).strip())


def _is_function(*pieces: str) -> bool:
    return any(found and found[1] in _FUNCTIONS.split() for found in (re.match(r"\\([a-z]+)", p) for p in pieces))


def _joined(pieces: Iterable[str]) -> str:
    latex = ""
    for piece in pieces:
        needs_space = piece[:1].isalnum() and _ENDS_IN_COMMAND.search(latex[-30:])
        latex += " " + piece if needs_space else piece.lstrip(" ") if latex.endswith(" ") else piece
    return latex


def _part(part: Inline) -> str:
    if isinstance(part, str):
        return _text(part)
    match part.tag:
        case "mi" | "mn" | "mo" | "mtext":
            return _token(part)
        case "mrow" | "math" | "mtd":
            return _row(part)
        case "mspace":
            width = part.attributes.get("width", "0em")
            return _SPACES.get(width) or rf"\hspace{{{float(width.removesuffix('em')):g}em}}"
        case "mfrac":
            has_no_line = part.attributes.get("linethickness") == "0"
            command = r"\genfrac{}{}{0pt}{}" if has_no_line else r"\frac"
            return command + "".join(map(_argument, part.children))
        case "msqrt" | "mphantom":
            return rf"\{part.tag[1:]}{{{formula(part.children)}}}"
        case "mroot":
            return rf"\sqrt[{_argument(part.children[1])}]{_argument(part.children[0])}"
        case "menclose":
            return rf"\{_ENCLOSURES.get(part.attributes.get('notation', ''), 'xcancel')}{{{formula(part.children)}}}"
        case "msub" | "msup" | "msubsup":
            return _scripted(part)
        case "mover" | "munder" | "munderover":
            return _stacked(part)
        case "mtable":
            return _table(part)
    raise UnknownPartError(part)


def _argument(part: Inline) -> str:
    return f"{{{_part(part).strip()}}}"


def _text(text: str) -> str:
    return rf"\textrm{{{escaped(text)}}}" if text else ""


def _token(token: Element) -> str:
    text = printable_line(text_of(token)).rstrip("\ufe00\ufe01")  # These only choose a letter's shape.
    if token.tag == "mn":
        if re.fullmatch("[0-9.,]+", text):
            return text.replace(",", "{,}")
        return quantity(text) or _text(text)
    if token.tag == "mtext":
        return _text(text)
    if text in _FUNCTIONS.split():
        return f"\\{text}"
    is_upright = len(text) > 1 or token.attributes.get("mathvariant") == "normal"
    commands = [command_for(sign, is_upright) for sign in text]
    if not all(commands):
        return _text(text)
    latex = _joined(commands)
    if is_upright and re.search("[A-Za-z]", text):
        return rf"\mathrm{{{latex}}}"
    return f" {latex} " if token.tag == "mo" and text in ("=", "+", "≈", "±", "<", ">", "→") else latex


def _row(row: Element) -> str:
    fences = fences_of(row)
    if not fences or not all(sign in _DELIMITERS for sign in fences if sign):
        return formula(row.children)
    inner = row.children[1:-1]
    match inner:
        case [Element("mtable") as table] if fences in _MATRICES and set(_sides(table)) == {"c"}:
            if len(_sides(table)) <= 10:  # The most that a matrix takes.
                return _environment(_MATRICES[fences], table)
        case [Element("mtable") as table] if fences == ("{", "") and _sides(table) in ("l", "ll"):
            return _environment("cases", table)
    opening, closing = (command_for(sign) if sign else "." for sign in fences)
    if all(fences) and not any(part.tag in _TALL for part in descendants(inner)):
        return _joined([opening, formula(inner), closing])
    return _joined([rf"\left{opening}", formula(inner), rf"\right{closing}"])


def _scripted(part: Element) -> str:
    base, *scripts = part.children
    latex = _part(base).strip()
    is_single = isinstance(base, Element) and (fences_of(base) or (len(text_of(base)) == 1 and base.tag != "mrow"))
    is_named = isinstance(base, Element) and base.tag in ("mi", "mtext")
    if not (is_single or is_named) or not latex or latex.startswith("{}^") or getattr(base, "tag", "")[:2] == "ms":
        latex = f"{{{latex}}}"
    signs = {"msub": "_", "munder": "_", "msup": "^", "mover": "^"}.get(part.tag, "_^")
    for sign, script in zip(signs, scripts, strict=True):
        primes = {"′": "'", "″": "''", "‴": "'''"}.get(text_of(script)) if sign == "^" else None
        # A prime or a degree sign is not raised a second time.
        latex += primes or sign + _RAISED.sub(r"{\1 ", _argument(script))
    return latex


def _stacked(part: Element) -> str:
    base = part.children[0]
    if part.tag != "munderover" and (decoration := decoration_of(part)):
        command = f"{part.tag[1:]}line" if decoration == LINE else _ACCENTS[decoration]
        return rf"\{_WIDE_ACCENTS.get(command, command) if len(text_of(base)) > 1 else command}{_argument(base)}"
    if text_of(base) in BIG_OPERATORS or text_of(base) in ("lim", "min", "max"):
        return _scripted(part)
    latex = _part(base).strip()
    commands = ("underset", "overset") if part.tag == "munderover" else (f"{part.tag[1:]}set",)
    for command, script in zip(commands, part.children[1:], strict=True):
        latex = rf"\{command}{_argument(script)}{{{latex}}}"
    return latex


def _sides(table: Element) -> str:
    longest = max((elements_of(row) for row in elements_of(table)), key=len, default=[])
    return "".join({"left": "l", "right": "r"}.get(cell.attributes.get("columnalign", ""), "c") for cell in longest)


def _table(table: Element) -> str:
    sides = _sides(table) or "c"
    if table.attributes.get("displaystyle") == "true":
        return _environment("gathered" if sides == "c" else "aligned", table)
    return _environment("array", table, f"{{@{{}}{sides}@{{}}}}")


def _environment(name: str, table: Element, argument: str = "") -> str:
    lines = r" \\ ".join(map(aligned_line, elements_of(table)))
    return rf"\begin{{{name}}}{argument} {lines} \end{{{name}}}"
