"""Fitting tables, equations and photographs to an exported page, from estimated widths in ems."""

from collections.abc import Sequence
from dataclasses import dataclass
from unicodedata import east_asian_width

from apps.analysis.exports.structure import elements_of, lines_of, text_of
from apps.analysis.markup.elements import Element, Inline, Rich
from apps.analysis.report.blocks import Photograph, Row

PAPERS_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
MARGIN_MM = 24
# The width of the text, in ems of a table's type and of an equation's.
TABLE_LINE, EQUATION_LINE = 49.0, 38.0
CELL_PADDING, NARROWEST_TEXT = 1.3, 8.5
# How much wider bold type is.
BOLD = 1.1
# A table with more rows may go on over the page.
MOST_ROWS_KEPT_TOGETHER = 14


@dataclass(frozen=True)
class Grid:
    """The cells of a computed table or a typed one. `align` has l, c or r for each column."""

    header: list[Rich]
    rows: list[Row]
    align: str

    @classmethod
    def typed(cls, table: Element) -> "Grid":
        groups = elements_of(table)
        lines = [[cell.children for cell in elements_of(row)] for group in groups for row in elements_of(group)]
        count = max([1, *map(len, lines)])
        lines = [line + [[]] * (count - len(line)) for line in lines]
        header = lines.pop(0) if lines and groups[0].tag == "thead" else []
        return cls(header, [Row(line) for line in lines], "l" * count)

    def column(self, index: int) -> list[Rich]:
        return [*self.header[index : index + 1], *(row.cells[index] for row in self.rows)]

    def natural_widths(self) -> list[float]:
        """Return the columns' widths if nothing wraps."""
        return [
            CELL_PADDING + max((width_of(line) for cell in self.column(index) for line in lines_of(cell)), default=0)
            for index in range(len(self.align))
        ]

    def widths(self) -> list[float]:
        """Return the columns' widths on the page. Words wrap and numbers do not, so the sum may still be too much."""
        natural = self.natural_widths()
        least = [min(width, CELL_PADDING + self._unbreakable(index)) for index, width in enumerate(natural)]
        excess, slack = sum(natural) - TABLE_LINE, sum(natural) - sum(least)
        if excess <= 0 or slack <= 0:
            return natural
        return [most - (most - low) * min(1, excess / slack) for most, low in zip(natural, least, strict=True)]

    def _unbreakable(self, index: int) -> float:
        words = [
            word
            for cell in self.column(index)
            for part in cell
            for word in ([part] if getattr(part, "tag", "") == "math" else text_of(part).split(" "))
        ]
        numbers = [row.cells[index] for row in self.rows] if self.align[index] == "r" else []
        widest = BOLD * max([0.0, *(width_of([word]) for word in words), *map(width_of, numbers)])
        return widest if numbers else max(widest, NARROWEST_TEXT)


def width_of(parts: Sequence[Inline]) -> float:
    return sum(map(_width, parts))


def _width(part: Inline) -> float:
    if isinstance(part, str):
        return sum(map(_sign_width, part))
    widths = [_width(child) for child in part.children]
    match part.tag:
        case "footnote":
            return 0.6
        case "mfrac" | "mtable" | "mover" | "munder" | "munderover":
            return 0.3 + max(widths, default=0)
        case "msub" | "msup" | "msubsup":
            return widths[0] + 0.7 * max(widths[1:])
        case "mo" if "form" not in part.attributes:
            return sum(widths) + 0.6
        case "msqrt" | "mroot":
            return sum(widths) + 1
    return sum(widths) + 0.2 * (part.tag in ("mspace", "mo"))


def _sign_width(sign: str) -> float:
    if sign in " \u00a0.,:;’()/·fijlrt":
        return 0.34
    return 1.0 if east_asian_width(sign) == "W" else 0.8 if sign.isupper() or sign in "mw%∞±−" else 0.54


def broken(equation: Element) -> list[Rich]:
    """Split a chain of equalities into lines that fit the page. Each line after the first starts with its sign."""
    steps: list[Rich] = [[]]
    for part in equation.children:
        if steps[-1] and isinstance(part, Element) and part.tag == "mo" and text_of(part) in ("=", "≈"):
            steps.append([])
        steps[-1].append(part)
    lines = [[part for step in steps[:2] for part in step]]
    for step in steps[2:]:
        indent = width_of(steps[0]) if len(lines) > 1 else 0
        if indent + width_of([*lines[-1], *step]) > EQUATION_LINE:
            lines.append([])
        lines[-1] += step
    return lines


def photograph_width_mm(photograph: Photograph) -> float:
    """Return the width at which it is at most 130 mm wide and 85 mm high."""
    return min(130, 85 * photograph.width / photograph.height)
