"""Reading an entry's cells into arrays. A bad cell becomes a problem and an empty row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.language import decimal_mark
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.units.open_cells import shows_decimal_comma
from apps.analysis.units.reading import read_size, read_value
from apps.analysis.worksheet.definitions import Measurable
from apps.analysis.worksheet.doubts import open_cell
from apps.analysis.worksheet.entries import Entry, is_blank

_PLAIN_LINES = re.compile(r"(?:-?[0-9]{1,20}+(?:\.[0-9]{1,20}+)?+\n)*+")


@dataclass(frozen=True, eq=False)
class Cells:
    """`typed_u` was typed after a ± inside the cell, and `stated_u` beside it; both are NaN where there is none."""

    values: Array
    last_digits: Array
    typed_u: Array
    stated_u: Array
    errors: list[AnalysisError]


def read_cells(definition: Measurable, entry: Entry, length: int) -> Cells:
    cells = Cells(*np.full((4, length), np.nan), errors=[])  # type: ignore[misc]
    values = entry.values[:length]
    needs_digits = definition.clock or any(c.spec.kind == "last-digit" for c in definition.components)
    plain = None if needs_digits else _plain_numbers(values)
    if plain is not None:
        cells.values[: len(plain)] = plain
    else:
        for row, cell in enumerate(values):
            try:
                if not is_blank(cell):
                    reading = read_value(cell, definition.unit, definition.clock)
                    cells.values[row], cells.last_digits[row] = reading.value, reading.last_digit
                    cells.typed_u[row] = np.nan if reading.u is None else reading.u
            except AnalysisError as error:
                cells.errors.append(AnalysisError(error.code, error.message, row))
    if vars(definition)["spec"].is_entered and not isinstance(values, np.ndarray):
        _empty_open_cells(cells, definition, values)
    _fill_stated(cells, definition, entry.uncertainties[:length])
    return cells


def _empty_open_cells(cells: Cells, definition: Measurable, values: Sequence[Any]) -> None:
    """Refuse the entered cells that have two readings. In a language with decimal commas, 1,234 has one."""
    texts = {row: cell for row, cell in enumerate(values) if isinstance(cell, str) and ("," in cell or ":" in cell)}
    has_decimal_comma = decimal_mark() == "," or shows_decimal_comma(texts.values())
    for row, cell in texts.items():
        if not np.isnan(cells.values[row]) and (found := open_cell(cell, definition, has_decimal_comma)):
            message = _("{cause} Type {first} or {second}.")
            message = message.format(cause=found.cause, first=found.other.strip(), second=found.former.strip())
            cells.values[row] = cells.last_digits[row] = cells.typed_u[row] = np.nan
            cells.errors.append(AnalysisError("ambiguous", message, row))


def read_stated(cell: object, definition: Measurable, value: float) -> float:
    """An uncertainty stated beside a value. Its errors have a code of their own, so that a page marks that cell."""
    try:
        return read_size(cell, definition.unit, of=value)
    except AnalysisError as error:
        raise AnalysisError("bad-uncertainty", error.message) from None


def _fill_stated(cells: Cells, definition: Measurable, stated: Sequence[Any]) -> None:
    plain = _plain_numbers(stated)
    if plain is not None and (plain >= 0).all():
        cells.stated_u[: len(plain)] = plain
        return
    for row, cell in enumerate(stated):
        try:
            if not is_blank(cell):
                cells.stated_u[row] = read_stated(cell, definition, cells.values[row])
        except AnalysisError as error:
            cells.errors.append(AnalysisError(error.code, error.message, row))


def _plain_numbers(cells: Sequence[Any]) -> Array | None:
    """All cells at once, if each is a finite number or plain digits; None sends them one by one."""
    kinds = {cells.dtype.type} if isinstance(cells, np.ndarray) else set(map(type, cells))
    if kinds == {str}:
        text = "\n".join(cells).replace(",", ".") + "\n"
        lines = text.split()
        return np.array(lines, dtype=float) if len(lines) == len(cells) and _PLAIN_LINES.fullmatch(text) else None
    if not all(kind.__name__ in ("float", "int", "Decimal", "float64", "int64") for kind in kinds):
        return None
    try:
        numbers = np.array(cells, dtype=float)
    except OverflowError:
        return None
    return numbers if np.isfinite(numbers).all() else None
