"""Breaking a displayed equation that is too wide for the page into lines, so that it need not shrink."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from apps.analysis.markup.elements import Element, Inline, Rich, element
from apps.analysis.markup.mathml import bracketed, number, operator
from apps.analysis.report.widths import mathematics_width

# In ems, of which a page has 43. Up to `WIDEST`, an equation fits or shrinks by too little to notice.
WIDEST, LINE = 43.0, 41.0
_RELATIONS, _SIGNS = ("=", "≈"), ("+", "−", "-", "±", "·", "⋅", "×", "/", ",")


def in_lines(math: Element, may_reword: bool = False) -> Element:
    """Break before = where that is enough, and else before a sign.

    If it `may_reword`, a root that is too wide becomes a power, and a fraction gets a slash, since neither can break.
    """
    if mathematics_width([math]) <= WIDEST:
        return math
    lines: list[Rich] = [[]]
    for side in _split(_opened(math.children, may_reword), _RELATIONS):
        is_wide = mathematics_width(side) > LINE
        for piece in _split(side, _SIGNS) if is_wide else [side]:
            starts_side = is_wide and piece[0] is side[0] and mathematics_width(lines[-1]) > LINE / 4
            if lines[-1] and (starts_side or mathematics_width([*lines[-1], *piece]) > LINE):
                lines.append([element("mspace", width="1.5em")])
            lines[-1] += piece
    if len(lines) == 1:
        return math
    rows = (element("mtr", element("mtd", *line, columnalign="left")) for line in lines)
    return replace(math, children=[element("mtable", *rows, displaystyle="true")])


def _opened(parts: Iterable[Inline], may_reword: bool) -> Iterator[Inline]:
    """The parts in one row, with those that are too wide for a line taken apart."""
    for part in parts:
        if isinstance(part, str) or mathematics_width([part]) <= LINE - 3:
            yield part
        elif part.tag == "mrow":
            # A bracket without its form is not stretched to look for its partner on another line.
            inner = (
                replace(c, attributes={}) if _is_sign(c, "()[]|") and isinstance(c, Element) else c
                for c in part.children
            )
            yield from _opened(inner, may_reword)
        elif part.tag == "msqrt" and may_reword:
            yield from (operator("["), *_opened(part.children, may_reword))
            yield element("msup", operator("]"), number("1/2"))
        elif part.tag == "mfrac" and may_reword:
            above, below = (bracketed(child) for child in part.children)
            yield from _opened([above, operator("/"), below], may_reword)
        elif part.tag == "msup" and may_reword:
            *base, last = _opened(part.children[:1], may_reword)
            yield from (*base, replace(part, children=[last, *part.children[1:]]))
        else:
            yield part


def _split(parts: Iterable[Inline], signs: Iterable[str]) -> list[Rich]:
    pieces: list[Rich] = []
    for part in parts:
        if not pieces or _is_sign(part, signs):
            pieces.append([])
        pieces[-1].append(part)
    return pieces


def _is_sign(part: Inline, signs: Iterable[str]) -> bool:
    return isinstance(part, Element) and part.tag == "mo" and any(part.children == [sign] for sign in signs)
