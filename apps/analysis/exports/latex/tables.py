"""Tables with booktabs, their numbers aligned by siunitx."""

from collections.abc import Callable
from typing import TypeAlias

from apps.analysis.exports.fitting import CELL_PADDING, MOST_ROWS_KEPT_TOGETHER, TABLE_LINE, Grid
from apps.analysis.exports.latex.quantities import plain_number, quantity
from apps.analysis.exports.latex.text import guarded
from apps.analysis.exports.structure import lines_of
from apps.analysis.markup.elements import Element, Rich
from apps.analysis.report.blocks import Row

InlineWriter: TypeAlias = Callable[[Rich], str]
_RAGGED = {"l": "L", "c": "C", "r": "R"}


def table(grid: Grid, caption: str, inline: InlineWriter) -> str:
    """Return a table under its finished `caption`. A long one goes on over the page, and a wide one is shrunk."""
    widths = grid.widths()
    columns = [
        _column(grid, index, width if width < natural else None)
        for index, (width, natural) in enumerate(zip(widths, grid.natural_widths(), strict=True))
    ]
    header = [_cell(cell, column, inline, is_bold=True) for cell, column in zip(grid.header, columns, strict=False)]
    head = [r"\toprule", *([_line(header), r"\midrule"] if header else [])]
    body = [_line(_cells(row, columns, inline)) for row in grid.rows]
    layout = f"{{{' '.join(columns)}}}"
    if len(body) <= MOST_ROWS_KEPT_TOGETHER:
        tabular = [rf"\begin{{tabular}}{layout}", *head, *body, r"\bottomrule", r"\end{tabular}"]
        lines = [r"\centering\small", caption, r"\begin{fitted}", *_indented(tabular), r"\end{fitted}"]
        return "\n".join([r"\begin{table}[H]", *_indented(lines), r"\end{table}"])
    size = r"\small" if sum(widths) <= TABLE_LINE + 1 else rf"\narrowed{{{max(TABLE_LINE / sum(widths), 0.3):.2f}}}"
    first = [rf"{caption} \\", *head, r"\endfirsthead"] if caption else []
    lines = [*first, *head, r"\endhead", r"\bottomrule", r"\endfoot", *body]
    # A longtable takes a number even without a caption.
    end = r"\end{longtable}}" + ("" if caption.startswith("\\caption{") else r"\addtocounter{table}{-1}")
    return "\n".join([rf"{{{size}\begin{{longtable}}{layout}", *_indented(lines), end])


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines if line]


def _line(cells: list[str]) -> str:
    return guarded(" & ".join(cells)) + r" \\"


def _only_text(cell: Rich) -> str:
    return cell[0] if len(cell) == 1 and isinstance(cell[0], str) else ""


def _column(grid: Grid, index: int, wraps_at: float | None) -> str:
    numbers = [plain_number(_only_text(row.cells[index])) for row in grid.rows if any(row.cells[index])]
    if grid.align[index] == "r" and numbers and all(numbers) and all(row.style == "plain" for row in grid.rows):
        parts = [number.lstrip("-").partition(".") for number in numbers]
        sign = "-" * any(number.startswith("-") for number in numbers)
        if wraps_at is None:
            return f"S[table-format={sign}{max(len(p[0]) for p in parts)}.{max(len(p[2]) for p in parts)}]"
    side = grid.align[index]
    return side if wraps_at is None else f"{_RAGGED[side]}{{{wraps_at - CELL_PADDING:.1f}em}}"


def _cells(row: Row, columns: list[str], inline: InlineWriter) -> list[str]:
    cells = []
    for cell, column in zip(row.cells, columns, strict=True):
        text = _only_text(cell)
        if column[0] == "S":
            cells.append(plain_number(text))
        elif column[0] in "rR" and row.style == "plain" and (number := quantity(text)):
            cells.append(number)
        else:
            content: Rich = [Element("s", cell)] if row.style == "struck" and cell else cell
            cells.append(_cell(content, column, inline, is_bold=row.style == "strong"))
    return cells


def _cell(cell: Rich, column: str, inline: InlineWriter, is_bold: bool) -> str:
    lines = [inline([Element("strong", line)] if is_bold and line else line) for line in lines_of(cell)]
    if column[0] in _RAGGED.values():
        return r"\newline ".join(line or r"\mbox{}" for line in lines)
    side = "c" if column[0] == "S" else column
    latex = lines[0] if len(lines) == 1 else rf"\stacked{{{side}}}{{" + r" \\ ".join(map(guarded, lines)) + "}"
    return f"{{{latex}}}" if column[0] == "S" else latex
