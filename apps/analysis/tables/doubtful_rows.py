"""Rows that may not be what they seem: hidden ones, a first line that is cut off, and more numbers than names."""

import re

from apps.analysis.language import gettext as _
from apps.analysis.problems import excerpt, listed_rows
from apps.analysis.tables.blocks import Block, is_kept
from apps.analysis.tables.kinds import NUMBER, numbers_in
from apps.analysis.tables.names import Heading
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.regions import Region, Window


def without_hidden_rows(block: Block, hidden: set[int], notes: Notes) -> Block:
    """Ask about hidden readings. People hide rows to reject them, but also to shorten a long table."""
    rows = [] if block.region.transposed else [row for row in block.rows if row in hidden]
    if not rows or len(rows) == len(block.rows):
        return block
    text = _("These rows are hidden or filtered out in the workbook: {rows}.").format(rows=listed_rows(rows))
    answers = {"omit": _("Leave those rows out."), "keep": _("Use them like the others.")}
    if notes.ask("hidden", text, answers) == "keep":
        return block
    return Block(block.region, [row for row in block.rows if row not in hidden])


def without_cut_line(block: Block, header: int | None, notes: Notes) -> Block:
    """Ask about a short first row. A recording that starts in mid-line puts its last numbers in the first columns."""
    counts = [numbers_in(block.region.shapes[row]) for row in block.rows[:4]]
    if header is not None or len(counts) < 3 or counts[0] >= min(counts[1:]):
        return block
    doubt = _("{row} has fewer numbers than the next rows, so its start may be cut off: “{text}”.")
    return block if is_kept(block.region, block.rows[0], doubt, notes) else Block(block.region, block.rows[1:])


def with_names_over_numbers(
    block: Block, headings: list[Heading], separator: str | None, notes: Notes
) -> tuple[Block, list[Heading]]:
    """Ask about rows with more numbers than the header has names, where commas may be decimal or names shifted."""
    region = block.region
    named = max((c + 1 for c, heading in enumerate(headings) if heading.name), default=region.width)
    longer = [row for row in block.rows if region.shapes[row][named : named + 1] == NUMBER]
    is_throughout = len(longer) == len(block.rows)
    if not longer or not separator or not (separator == "," or is_throughout):
        return block, headings
    first = region.rows[longer[0]]
    answers = {"left": _("The names stand over the first columns.")}
    if is_throughout and not block.is_labelled:
        answers["right"] = _("The names stand over the last columns.")
    if separator == "," and region.width == 2 * named and all(_is_pairs(region.rows[row]) for row in block.rows):
        sentence = _("The commas are decimal marks in every other place: {numbers}.")
        answers = {"pairs": sentence.format(numbers=excerpt("; ".join(_paired(first))))} | answers
    text = _("{row} has more numbers than the header has names: “{text}”.")
    chosen = notes.ask("extra", text.format(row=region.row_name(longer[0]), text=excerpt(" | ".join(first))), answers)
    if chosen == "right":
        return block, [Heading()] * (region.width - named) + headings[:named]
    if chosen == "pairs":
        readings = set(block.rows)
        rows = [_paired(row) if index in readings else row[:named] for index, row in enumerate(region.rows)]
        return Block(Region(rows, Window(), transposed=False), block.rows), headings[:named]
    return block, headings


def _is_pairs(row: list[str]) -> bool:
    return re.fullmatch(r"(?:-?[0-9]+,[0-9]+,)+", ",".join(row) + ",") is not None


def _paired(row: list[str]) -> list[str]:
    return [f"{whole},{decimals}" for whole, decimals in zip(row[::2], row[1::2], strict=True)]
