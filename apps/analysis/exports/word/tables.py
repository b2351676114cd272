"""Word tables: those of data, and those without lines that hold an equation beside its number."""

from collections.abc import Callable

from docx.shared import Pt

from apps.analysis.exports.fitting import MOST_ROWS_KEPT_TOGETHER, Grid, width_of
from apps.analysis.exports.structure import elements_of, lines_table
from apps.analysis.exports.word.equations import displayed_math
from apps.analysis.exports.word.nodes import Node, border, node, paragraph, run, setting
from apps.analysis.exports.word.styles import TABLE_POINTS
from apps.analysis.markup.elements import Element, Rich
from apps.analysis.report.blocks import Row

_SIDES = {"l": "left", "c": "center", "r": "right"}
_EMPHASIS = {"strong": "strong", "struck": "s"}
_NUMBER_TWIPS = 800


def data_table(grid: Grid, line_twips: int, inline: Callable[[Rich], list[Node]]) -> list[Node]:
    """Return a table with three rules, whose header repeats on each page."""
    ems = grid.widths()
    scale = min(20 * TABLE_POINTS * 1.05, line_twips / sum(ems))
    widths = [round(width * scale) for width in ems]
    # Smaller type, where the numbers would otherwise wrap.
    half_points = max(10, int(scale / 10)) if scale < 20 * (TABLE_POINTS - 0.5) else 0
    lines, rows = [Row(grid.header, "strong")] * bool(grid.header) + grid.rows, []
    for index, line in enumerate(lines):
        is_header = bool(grid.header) and index == 0
        is_kept = index < len(lines) - 1 and (index < 3 or len(grid.rows) <= MOST_ROWS_KEPT_TOGETHER)
        cells = []
        for cell, side, width in zip(line.cells, grid.align, widths, strict=True):
            content = inline([Element(_EMPHASIS[line.style], cell)] if line.style in _EMPHASIS else cell)
            if len(content) == 1 and content[0].tag.endswith("}oMath"):
                content.append(run("\u200b"))  # Alone in its paragraph, a formula would be displayed and centred.
            layout = node("w:keepNext") if is_kept else None, setting("w:jc", _SIDES[side])
            text = paragraph("TableText", content, *layout)
            for piece in text.xpath(".//w:r") if half_points else ():
                piece.get_or_add_rPr().sz_val = Pt(half_points / 2)
            cells.append(_cell(text, width, node("w:tcBorders", border("bottom", 4)) if is_header else None))
        rows.append(
            node("w:tr", node("w:trPr", node("w:cantSplit"), node("w:tblHeader") if is_header else None), *cells)
        )
    return _table(rows, widths, node("w:tblBorders", border("top", 8), border("bottom", 8)), 90) if rows else []


def numbered_equation(equation: Element, line_twips: int) -> list[Node]:
    """Return an equation whose lines have their numbers at the right, and are aligned where the student said."""
    lines = lines_table(equation)
    rows = [(elements_of(row), row) for row in elements_of(lines)] if lines else [([equation], equation)]
    room = line_twips - 2 * _NUMBER_TWIPS
    if max(len(cells) for cells, _row in rows) == 2:
        halves = [(cells[:1], cells[1:]) for cells, _row in rows]
        left, right = (max(width_of(half[side]) for half in halves) * 220 for side in (0, 1))
        split = round(min(max((room + left - right) / 2, room / 8), room * 7 / 8))
        widths, sides = [split, room - split], ["right", "left"]
        contents = [list(half) for half in halves]
    else:
        widths, sides = [room], ["center"]
        contents = [[cells] for cells, _row in rows]
    made = []
    for content, (_cells, row) in zip(contents, rows, strict=True):
        number = [run(f"({row.attributes['number']})")] if "number" in row.attributes else []
        texts = [
            paragraph("Equation", []),
            *(
                paragraph("Equation", [displayed_math(parts, side)], setting("w:jc", side))
                for parts, side in zip(content, sides, strict=True)
            ),
            paragraph("Equation", number, setting("w:jc", "right")),
        ]
        sizes = zip(texts, [_NUMBER_TWIPS, *widths, _NUMBER_TWIPS], strict=True)
        made.append(node("w:tr", *(_cell(text, width, setting("w:vAlign", "center")) for text, width in sizes)))
    return _table(made, [_NUMBER_TWIPS, *widths, _NUMBER_TWIPS], None, 20)


def _cell(text: Node, width: int, look: Node | None) -> Node:
    return node("w:tc", node("w:tcPr", node("w:tcW", w=width, type="dxa"), look), text)


def _table(rows: list[Node], widths: list[int], borders: Node | None, padding: int) -> list[Node]:
    properties = node(
        "w:tblPr",
        node("w:tblW", w=sum(widths), type="dxa"),
        setting("w:jc", "center"),
        borders,
        node("w:tblLayout", type="fixed"),
        node("w:tblCellMar", *(node(f"w:{side}", w=padding, type="dxa") for side in ("left", "right"))),
    )
    columns = node("w:tblGrid", *(node("w:gridCol", w=width) for width in widths))
    # Without a paragraph between them, Word joins two tables.
    return [node("w:tbl", properties, columns, *rows), paragraph("AfterTable", [])]
