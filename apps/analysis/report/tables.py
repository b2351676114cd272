"""The measurements, as tables."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

import numpy as np

from apps.analysis.arrays import Mask
from apps.analysis.formulas.tree import Name
from apps.analysis.language import decimal_mark
from apps.analysis.language import gettext as _
from apps.analysis.markup import mathml
from apps.analysis.markup.elements import Inline, Rich, element, joined, sentence
from apps.analysis.numbers.display import (
    ABSENT,
    EXACT_DIGITS,
    show_clock,
    show_decimal,
    show_exact,
    show_number,
    show_result,
    with_unit,
)
from apps.analysis.numbers.rounding import last_place, round_result, round_uncertainty, significant, trimmed
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.report.blocks import Block, Row, Table
from apps.analysis.report.phrases import is_secret, paragraph, problem_notes, result_text, stand_in, symbol
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.units.reading import read_typed
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import ColumnDefinition, Measurable, QuantityDefinition, TableDefinition
from apps.analysis.worksheet.entries import as_list, entry_for, is_blank
from apps.analysis.worksheet.notation import Notation
from apps.analysis.worksheet.outline import as_name

MOST_ROWS = 60
MOST_COLUMNS = 6
READINGS_PER_LINE = 6
# A column as it is printed: its heading, its cells, its part of the caption, and its alignment.
Printed = tuple[Rich, list[str], Rich, str]


def quantities_table(analysis: Analysis, quantities: Sequence[QuantityDefinition]) -> Table:
    rows = []
    for quantity in quantities:
        result = analysis.quantities.get(quantity.name)
        methods = [f"{row.kind}: {row.method}" for row in result.budget if row.kind] if result else []
        value = _measured_value(analysis, quantity, result) if result else stand_in(analysis, quantity)
        rows.append(Row([[quantity.label], [symbol(quantity)], [value], ["; ".join(methods)]]))
    header: list[Rich] = [[_("Quantity")], [_("Symbol")], [_("Value")], [_("Type and method of the uncertainty")]]
    first = 0 if any(quantity.label for quantity in quantities) else 1
    rows = [Row(row.cells[first:]) for row in rows]
    return Table("quantities", [_("Measured and given quantities.")], header[first:], rows, "lcrl"[first:])


def _measured_value(analysis: Analysis, quantity: QuantityDefinition, result: Estimate) -> str:
    """Return the rounded result, unless that would drop a typed digit: the uncertainty then stands apart."""
    typed, rounded = typed_text(analysis, quantity, result.value), result.rounded
    if typed and not result.u:
        return typed
    if typed and rounded and rounded.u:
        count = _significant_digits(str(entry_for(quantity, analysis.entries).values[0]), quantity)
        if count and last_place(significant(result.value, count)) < last_place(rounded.u):
            return f"{typed}; u = {show_decimal(rounded.u, quantity.unit.label)}"
    return result_text(result, quantity.clock, exact_digits=15)


def typed_text(analysis: Analysis, definition: Measurable, value: float, row: int = 0) -> str | None:
    """Return a single reading with its unit and all the digits that were typed, or None if `value` is no such thing."""
    if not isinstance(definition, QuantityDefinition | ColumnDefinition) or definition.formula or definition.clock:
        return None
    cells = entry_for(definition, analysis.entries).values
    if isinstance(definition, QuantityDefinition):
        cells, row = () if definition.spec.is_repeated else cells, 0
    if definition.spec.repeat or row >= len(cells) or not isinstance(cells[row], str) or not math.isfinite(value):
        return None
    return with_unit(_as_typed(definition, cells[row], value), definition.unit.label)


def estimate_notes(analysis: Analysis) -> list[Block]:
    """Say how each stated uncertainty was estimated, unless the table of quantities does."""
    notes: list[Block] = []
    for definition in (analysis.worksheet.quantities | analysis.worksheet.columns).values():
        how, result = (
            entry_for(definition, analysis.entries).estimated.strip(),
            analysis.quantities.get(definition.name),
        )
        is_tabled = how and result and any(row.kind and row.method == how for row in result.budget)
        if how and not (is_tabled or is_secret(analysis, definition.key)):
            text = _("How the uncertainty of “{name}” was estimated: {how}")
            notes.append(paragraph(text.format(name=definition.title, how=how)))
    return notes


def readings_table(analysis: Analysis, quantity: QuantityDefinition) -> list[Block]:
    entry = entry_for(quantity, analysis.entries)
    readings = analysis.readings.get(quantity.name)
    values = readings.all_values if readings else np.full(len(entry.values), np.nan)
    filled = [row for row, cell in enumerate(entry.values) if not is_blank(cell)]
    lines = []
    for start in range(0, min(len(filled), MOST_ROWS), READINGS_PER_LINE):
        rows = filled[start : start + READINGS_PER_LINE]
        texts = [_as_typed(quantity, entry.values[row], values[row]) for row in rows]
        cells: list[Rich] = [
            [element("s", text) if row in entry.excluded else text] for row, text in zip(rows, texts, strict=True)
        ]
        span = f"{rows[0] + 1}–{rows[-1] + 1}" if len(rows) > 1 else str(rows[0] + 1)
        lines.append(Row([[span], *cells, *[[]] * (min(len(filled), READINGS_PER_LINE) - len(cells))]))
    if not lines:
        return []
    header: list[Rich] = [[_("Readings")], column_heading(quantity), *[[]] * (len(lines[0].cells) - 2)]
    caption = joined([sentence(_("The readings of {name}."), name=symbol(quantity)), _shortened(len(filled))])
    table = Table(f"readings-{quantity.name}", caption, header, lines, "l" + "r" * (len(header) - 1))
    return [table, *exclusion_notes(entry.excluded, _("Reading {row} is excluded: {reason}"))]


def data_table(
    analysis: Analysis, table: TableDefinition, most_rows: int = MOST_ROWS, of_run: bool = False
) -> list[Block]:
    """A table, in several if it has many columns. One `of_run` is to be joined with others, and stays whole."""
    known = {**analysis.columns, **analysis.texts}
    columns = [column for column in analysis.worksheet.columns_of(table.name) if column.name in known]
    notes = problem_notes(analysis, table.key)[:10]
    has_runs = bool(analysis.runs(table.name))
    readings = (_is_filled(analysis, column) for column in columns if has_runs or not column.formula)
    filled = np.flatnonzero(sum(readings, np.array(0)))
    if not len(filled):
        return [paragraph(_("“{name}” has no readings yet.").format(name=table.title), tone="note"), *notes]
    rows, excluded = filled[:most_rows].tolist(), analysis.tables[table.name].excluded
    printed = [part for column in columns for part in _printed_columns(analysis, column, rows)]
    blocks: list[Block] = []
    width = len(printed) if of_run else MOST_COLUMNS
    for start in range(0, len(printed), width):
        headers, cells, legends, sides = zip(*printed[start : start + width], strict=True)
        lines = [
            Row([[str(row + 1)], *([text] for text in texts)], "struck" if row in excluded else "plain")
            for row, *texts in zip(rows, *cells, strict=True)
        ]
        legend = joined(filter(None, legends), "; ")
        caption = joined(
            [
                f"{table.title.rstrip('.')}.",
                legend and [*legend, "."],
                "" if of_run else _shortened(len(filled), most_rows),
            ]
        )
        key = table.name if not start else f"{table.name}-{start // MOST_COLUMNS + 1}"
        blocks.append(Table(key, caption, [[_("Row")], *headers], lines, "l" + "".join(sides)))
    return [*blocks, *exclusion_notes(excluded, _("Row {row} is excluded: {reason}")), *notes]


def _is_filled(analysis: Analysis, column: ColumnDefinition) -> Mask:
    if column.is_text:
        return np.array([bool(word) for word in analysis.texts[column.name]], dtype=bool)
    return ~np.isnan(analysis.columns[column.name].value)


def _printed_columns(analysis: Analysis, column: ColumnDefinition, rows: list[int]) -> Iterator[Printed]:
    """The column itself, after its single readings and before its distance from a reference."""
    if column.is_text:
        words = analysis.texts[column.name]
        yield [column.title], [words[row] or ABSENT for row in rows], [], "l"
        return
    if column.spec.repeat:
        typed = [*entry_for(column, analysis.entries).values, *[""] * (max(rows) + 1)]
        texts = ["; ".join(excerpt(str(c).strip()) for c in as_list(typed[row]) if not is_blank(c)) for row in rows]
        yield sentence(_("Readings of {name}"), name=symbol(column)), texts, [], "l"
    for index, (heading, cells) in enumerate(_column(analysis, column, rows)):
        yield heading, cells, [] if index else _legend(analysis, column), "r"
    if (scores := analysis.row_scores.get(column.name)) is not None:
        legend = _("z: how many uncertainties {name} lies from {reference}")
        legends = sentence(legend, name=symbol(column), reference=_reference(analysis, column))
        yield ["z"], [ABSENT if np.isnan(z) else show_exact(round(z, 1)) for z in scores[rows]], legends, "r"


def _reference(analysis: Analysis, column: ColumnDefinition) -> Inline:
    """What a column is compared with: the symbol of what it names, or the value as it was typed."""
    name = as_name(column.spec.reference)
    return mathml.math(Notation(analysis.worksheet, column).typeset(Name(name))) if name else str(column.spec.reference)


def correlation_note(a: str, b: str, r: float) -> Block:
    text = _("The errors of {a} and {b} are correlated, with r = {r}.")
    return paragraph(sentence(text, a=symbol(a), b=symbol(b), r=show_exact(r)))


def exclusion_notes(excluded: Mapping[int, str], template: str) -> list[Block]:
    return [
        paragraph(template.format(row=row + 1, reason=reason.strip() or _("no reason was given.")), tone="note")
        for row, reason in sorted(excluded.items())[:MOST_ROWS]
    ]


def cell_text(analysis: Analysis, column: Measurable, value: float, u: float) -> str:
    """A computed cell, rounded by the course's rule."""
    if np.isnan(value):
        return ""
    if column.clock:
        return show_clock(value * column.unit.factor)
    if not 0 < u < np.inf:
        return show_exact(value, digits=5) if value % 1 == 0 else show_number(value, 5)
    return show_result(round_result(value, u, analysis.worksheet.conventions.digits))


def _column(analysis: Analysis, column: ColumnDefinition, rows: list[int]) -> list[tuple[Rich, list[str]]]:
    """The heading and cells. Whatever stands with a ± is rounded by the course's rule.

    The table is the record of what was measured, so a reading never loses a digit to that: its uncertainty then gets a
    column of its own. An uncertainty that all rows have stands once, in the heading.
    """
    number, conventions = analysis.columns[column.name], analysis.worksheet.conventions
    values, u = number.value[rows], uncertainty(number, conventions.linear)[rows]
    heading, pairs = column_heading(column), list(zip(values.tolist(), u.tolist(), strict=True))
    rounded = [cell_text(analysis, column, *pair) or ABSENT for pair in pairs]
    if column.formula or column.spec.repeat:
        return [(heading, rounded)]
    typed = entry_for(column, analysis.entries).values
    texts = [
        _as_typed(column, typed[row], value) if row < len(typed) else ABSENT
        for row, value in zip(rows, values, strict=True)
    ]
    sizes = {size for value, size in pairs if not math.isnan(value)}
    if not any(sizes):
        return [(heading, texts)]

    def shown(size: float) -> str:
        unit = column.unit.label if column.clock else ""
        return (
            show_decimal(round_uncertainty(size, conventions.digits), unit) if 0 < size < np.inf else show_exact(size)
        )

    if len(sizes) == 1:
        is_even = all(cell.startswith(f"{text} ±") for text, cell in zip(texts, rounded, strict=True) if cell != ABSENT)
        lead: Rich = ["± "] if is_even or column.clock else [symbol("u"), " = "]
        return [([*heading, element("br"), *lead, shown(sizes.pop())], texts)]
    is_lossless = not column.clock and all(
        0 < size < np.inf and round_result(value, size, conventions.digits).value == trimmed(value)
        for value, size in pairs
        if not math.isnan(value)
    )
    if is_lossless:
        return [(heading, [text if cell == ABSENT else cell for text, cell in zip(texts, rounded, strict=True)])]
    name = mathml.math(mathml.symbol("u"), mathml.bracketed(column.typeset_symbol))
    return [(heading, texts), ([name, *heading[1:]], [ABSENT if math.isnan(v) else shown(size) for v, size in pairs])]


def _as_typed(definition: Measurable, cell: object, value: float) -> str:
    """Plain digits stay. Anything else is shown as it was understood, with the trailing zeros that it had."""
    text = "" if is_blank(cell) else str(cell).strip()
    if re.fullmatch(r"-?[0-9]{1,12}([.,][0-9]{1,10})?", text) and not definition.clock:
        return re.sub("[.,]", decimal_mark(), text).replace("-", "−")
    if np.isnan(value):
        return excerpt(text) or ABSENT
    if definition.clock:
        return show_clock(value * definition.unit.factor)
    count = _significant_digits(text, definition)
    if count and significant(value, count) == significant(value, EXACT_DIGITS):
        return show_number(value, count)
    return show_exact(value)


def _significant_digits(text: str, definition: Measurable) -> int:
    """How many were typed; 0 for a fraction or an angle in minutes, whose digits are not decimal places."""
    try:
        typed = read_typed(text, definition.unit)
    except AnalysisError:
        return 0
    if typed.notation not in ("decimal", "stopwatch") or not typed.value:
        return 0
    return min(Decimal(repr(typed.value)).adjusted() - round(math.log10(typed.last_digit)) + 1, EXACT_DIGITS)


def column_heading(definition: Measurable) -> Rich:
    unit = "" if definition.clock else definition.unit.label
    return [symbol(definition), f" ({unit})" if unit else ""]


def _legend(analysis: Analysis, column: ColumnDefinition) -> Rich:
    name = column.typeset_symbol
    if column.tree is None:
        return [mathml.math(name), f": {column.label}"] if column.label else []
    formula = mathml.math(*mathml.equals(name, Notation(analysis.worksheet, column).typeset(column.tree)))
    return [formula, f": {column.label}"] if column.label else [formula]


def _shortened(total: int, shown: int = MOST_ROWS) -> str:
    return _("The first {shown} of {total} are shown.").format(shown=shown, total=total) if total > shown else ""
