"""A report for the terminal."""

import textwrap
from collections.abc import Iterable, Iterator

from apps.analysis.characters import printable
from apps.analysis.markup.elements import joined
from apps.analysis.markup.plain import to_plain
from apps.analysis.report.blocks import Block, Equation, Heading, Paragraph, Prose, Report, Result, Table

WIDTH = 100


def report_as_text(report: Report) -> str:
    text = "\n\n".join([f"{report.title}\n{'=' * len(report.title)}", *_parts(report.blocks)])
    # People's text must not steer the terminal.
    return printable(text.replace("\u00a0", " "))


def _parts(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        match block:
            case Heading():
                yield f"{block.text}\n{'-' * len(block.text)}"
            case Paragraph():
                mark = {"error": "✗ ", "warning": "! "}.get(block.tone, "")
                yield textwrap.fill(mark + to_plain(block.text), WIDTH)
            case Prose() if block.content:
                yield to_plain(block.content).strip()
            case Equation():
                yield "    " + to_plain([block.math])
            case Table():
                yield _table(block)
            case Result():
                yield f"▶ {block.label + ': ' if block.label else ''}{to_plain([block.symbol])} = {block.value}"
                yield from _parts([*block.remarks, *block.details])


def _table(table: Table) -> str:
    lines = [
        [to_plain(cell).replace("\n", " ") for cell in cells]
        for cells in (table.header, *(row.cells for row in table.rows))
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = (
        "  ".join(
            text.rjust(width) if side == "r" else text.ljust(width)
            for text, width, side in zip(line, widths, table.align, strict=True)
        )
        for line in lines
    )
    return "\n".join(
        [
            textwrap.fill(to_plain(joined([table.own_caption, table.caption])), WIDTH),
            *(f"  {line}".rstrip() for line in aligned),
        ]
    )
