"""Generous estimates of printed widths, which spare Typst from laying each cell and equation out to measure it."""

from apps.analysis.markup.elements import Element, Rich
from apps.analysis.report.blocks import Table

# In ems of the table's type: a little more than Libertinus Serif's semibold takes, so that a cell keeps to one line.
NARROW, USUAL, OTHER_LETTER, WIDE, MATHEMATICS, INSET = 0.33, 0.53, 0.65, 0.85, 0.72, 1.4
PAGE = 49.0


def column_widths(table: Table) -> list[float] | None:
    """In ems. None if the table may be too wide for the page, where Typst must choose what to wrap."""
    columns = zip(table.header, *(row.cells for row in table.rows), strict=True)
    widths = [round(INSET + max(map(_widest_line, cells)), 2) for cells in columns]
    return widths if sum(widths) <= PAGE else None


def has_plain_rows(table: Table) -> bool:
    """Whether no cell below the header is higher than a line of text."""
    return all(_is_low(part) for row in table.rows for cell in row.cells for part in cell)


def surely_fits(equation: Element) -> bool:
    """On one line of the page, in the text's larger type."""
    return _width(equation) <= 0.7 * PAGE and _displayed_width(equation) <= 0.75 * PAGE


def mathematics_width(parts: Rich) -> float:
    """A close estimate for parts of a displayed equation, in ems of the text."""
    return sum(map(_displayed_width, parts))


def _displayed_width(part: Element | str) -> float:
    if isinstance(part, str):
        return sum(0.3 if sign in " \u00a0.,⁻⁰¹²³⁴⁵⁶⁷⁸⁹" else 0.76 if sign.isupper() else 0.54 for sign in part)
    widths = [_displayed_width(child) for child in part.children]
    match part.tag:
        case "mo":
            return 1.33 if part.children in (["="], ["+"], ["−"], ["≈"], ["±"], ["×"]) else 0.65
        case "mspace":
            return float(part.attributes.get("width", "0em").removesuffix("em"))
        case "mfrac" | "mtable":
            return 0.3 + max(widths, default=0)
        case "msub" | "msup" | "msubsup" if widths:
            return widths[0] + 0.75 * max(widths[1:], default=0)
    return sum(widths) + (part.tag == "msqrt")


def _is_low(part: Element | str) -> bool:
    if isinstance(part, str):
        return True
    return part.tag not in ("br", "p", "mfrac", "mtable") and all(map(_is_low, part.children))


def _widest_line(cell: Rich) -> float:
    lines = [0.0]
    for part in cell:
        if isinstance(part, Element) and part.tag == "br":
            lines.append(0.0)
        else:
            lines[-1] += _width(part)
    return max(lines)


def _width(part: Element | str, in_mathematics: bool = False) -> float:
    if isinstance(part, Element):
        widths = [_width(child, in_mathematics or part.tag == "math") for child in part.children]
        return max(widths, default=0) if part.tag == "mfrac" else sum(widths)
    return MATHEMATICS * len(part) if in_mathematics else sum(map(_sign_width, part))


def _sign_width(sign: str) -> float:
    if sign in " \u00a0.,:;’()/·fijlrt":
        return NARROW
    if sign.isupper() or sign in "mw%∞":
        return WIDE
    return USUAL if sign <= "ſ" else OTHER_LETTER if sign < "\u0530" or "\u2000" <= sign < "\u2300" else 1.2
