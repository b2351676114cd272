"""Which cell makes a row stray, and what may have been meant there."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.numbers.miscopying import moved_marks, other_sign, swapped_digits
from apps.analysis.problems import AnalysisError
from apps.analysis.statistics.distributions import coverage_factor
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet.definitions import ColumnDefinition, Measurable
from apps.analysis.worksheet.entries import as_list, entry_for, is_blank
from apps.analysis.worksheet.state import State

# In standard deviations. Nearer than this, some change of the digits would fit by chance.
CLEARLY_OFF = 6.0


@dataclass(frozen=True)
class Correction:
    """The `text` that one of a cell's readings may have been meant as, and how far off its row would then be."""

    reading: int
    text: str
    misfit: float


def tolerance(misfit: float, dof: int) -> float:
    """How near a correction must bring a row that is this far off: into its 99 % interval, and much nearer."""
    return min(max(3.0, coverage_factor(0.99, dof)), misfit / 2.5) if misfit >= CLEARLY_OFF else 0.0


def best_correction(
    definition: Measurable, cells: Sequence[object], misfit: Callable[[Array], Array], limit: float
) -> Correction | None:
    """The one slip in copying that brings the mean of these readings nearest, if that is within the limit."""
    values = {index: value for index, cell in enumerate(cells) if (value := value_of(definition, cell)) is not None}
    total = sum(values.values())
    options = [
        (index, text, (total - values[index] + value) / len(values))
        for index in values
        for text in _alternatives(definition, str(cells[index]).strip())
        if (value := value_of(definition, text)) is not None
    ]
    if not options:
        return None
    misfits = np.nan_to_num(misfit(np.array([mean for _index, _text, mean in options])), nan=np.inf)
    best = int(np.argmin(misfits))
    return Correction(*options[best][:2], float(misfits[best])) if misfits[best] < limit else None


def cells_in_row(state: State, column: ColumnDefinition, row: int) -> list[object]:
    """One cell, or a row's repeated readings."""
    cells = entry_for(column, state.entries).values
    return as_list(cells[row]) if row < len(cells) else []


def value_of(definition: Measurable, cell: object) -> float | None:
    with suppress(AnalysisError):
        return None if is_blank(cell) else float(read_value(cell, definition.unit, definition.clock).value)
    return None


def _alternatives(definition: Measurable, text: str) -> Iterator[str]:
    yield from swapped_digits(text)
    if not definition.clock:
        yield from moved_marks(text)
        yield other_sign(text)
