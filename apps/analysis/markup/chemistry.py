"""Formulas and reactions as LaTeX's mhchem package writes them, in plain LaTeX."""

import re

from apps.analysis.language import gettext as _
from apps.analysis.markup.commands import UntypesettableError

ARROWS = {
    "<=>": "rightleftharpoons",
    "<->": "leftrightarrow",
    "->": "rightarrow",
    "<-": "leftarrow",
    "→": "rightarrow",
    "⇌": "rightleftharpoons",
}
_ARROW = re.compile(rf"({'|'.join(ARROWS)})(?:\[([^\]]*)\])?(?:\[([^\]]*)\])?")
_SIGNS = {
    "+": "+",
    "=": "=",
    "^": r"\uparrow ",
    "v": r"\downarrow ",
    "*": r"\cdot ",
    ".": r"\cdot ",
    "·": r"\cdot ",
    "-": "-",
}
_AMOUNT = re.compile(r"[0-9]+(?:[.,/][0-9]+)?")
_PART = re.compile(
    r"(?P<script>[\^_])(?:\{(?P<braced>[^{}]*)\}|(?P<bare>(?<=\^)[0-9]*[+-]|[0-9]+|[A-Za-z]+))"
    r"|(?P<count>(?<=[A-Za-z)\]])[0-9]+)"
    r"|(?P<charge>(?<=[A-Za-z0-9)\]])[+-](?=$|\([a-z]+\)$))"
    r"|(?P<plain>[A-Za-zΑ-ω]+|[0-9]+|[()\[\],])|(?P<command>\\[A-Za-z]+)|(?P<bond>[-=#*.·+])|\{(?P<words>[^{}\\]*)\}"
)
_BONDS = {"-": r"\text{–}", "=": "{=}", "#": r"{\equiv}", "+": "+"}


def reaction(text: str) -> str:
    """Species, amounts, charges, isotopes, states, simple bonds, and arrows with their conditions."""
    pieces, done = [], 0
    for arrow in _ARROW.finditer(text):
        above, below = (_side(condition or "") for condition in arrow.groups()[1:])
        sign = f"\\{ARROWS[arrow[1]]} "
        sign = rf"\overset{{{above}}}{{{sign}}}" if above else sign
        pieces += [_side(text[done : arrow.start()]), rf"\underset{{{below}}}{{{sign}}}" if below else sign]
        done = arrow.end()
    return "".join([*pieces, _side(text[done:])])


def _side(text: str) -> str:
    words = text.split()
    pieces = [_SIGNS.get(word) or _species(word) for word in words]
    gaps = [r"\," if index and not {word, words[index - 1]} & _SIGNS.keys() else "" for index, word in enumerate(words)]
    return "".join(gap + piece for gap, piece in zip(gaps, pieces, strict=True))


def _species(word: str) -> str:
    amount = _AMOUNT.match(word)
    at = amount.end() if amount else 0
    pieces = [word[:at] + (r"\," if 0 < at < len(word) else "")]
    while at < len(word):
        if (part := _PART.match(word, at)) is None:
            raise UntypesettableError(_("“{text}” is more than \\ce can typeset here.").format(text=word[:40]))
        if part["script"]:
            pieces.append(
                ("" if at else "{}") + rf"{part['script']}{{\mathrm{{{part['braced'] or part['bare'] or ''}}}}}"
            )
        elif part["count"] or part["charge"]:
            pieces.append(f"_{{{part[0]}}}" if part["count"] else f"^{{{part[0]}}}")
        elif part["bond"]:
            pieces.append(_BONDS.get(part[0], r"\cdot "))
        else:
            pieces.append(f"{part[0]} " if part["command"] else rf"\text{{{part['plain'] or part['words']}}}")
        at = part.end()
    return "".join(pieces)
