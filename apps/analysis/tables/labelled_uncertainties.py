"""A row such as `uncertainty, 0.005, 0.01`, whose numbers hold for whole columns and are no readings."""

import re

from apps.analysis.tables.kinds import NUMBER, TEXT, WITH_UNIT, cleaned, kind, numbers_in, shapes
from apps.analysis.tables.model import Grid
from apps.analysis.tables.names import folded

_UNCERTAINTY = (
    r"(?:(?:abs|absolute|instrument|reading) )?(?:u|uncs?|uncerts?|uncertaint(?:y|ies)|(?:mess)?unsicherheit(?:en)?"
    r"|incert\w*|niepewnosc\w*|onzekerheid)"
)
# Under the readings, these rather name their scatter.
_ERROR = r"err|errors?|errore|errores|erreurs?|fehler|blad|sigma|σ|delta|δ"
_SIGNS = ("±", "+-", "+/-", "∆")
_ROWS_AT_TOP, _ROWS_AT_END = 80, 4


def with_uncertainties_marked(grid: Grid) -> Grid:
    """The grid with each such row written as ± 0.005, ± 0.01, over the columns that are meant."""
    marked = list(grid)
    for index in {*range(1, min(len(grid), _ROWS_AT_TOP)), *range(max(1, len(grid) - _ROWS_AT_END), len(grid))}:
        before = next(filter(any, reversed(grid[max(0, index - 3) : index])), [])
        after = next(filter(any, grid[index + 1 : index + 4]), [])
        label = _label(grid[index], len(before))
        anywhere = label.rstrip(":") in _SIGNS or re.fullmatch(_UNCERTAINTY, folded(label[:40]))
        if not anywhere and not re.fullmatch(_ERROR, folded(label[:40])):
            continue
        above, own, below = shapes([before, grid[index], after])
        if not numbers_in(own) or own.count(TEXT) > 1:
            continue
        # A bare U may be a voltage.
        is_clear = _starts_with_number(below) or (numbers_in(below) and len(label) > 1)
        if TEXT in above and not numbers_in(above) and is_clear:
            marked[index] = _marked(grid[index], own, below)
        elif anywhere and _starts_with_number(above) and not numbers_in(below):
            marked[index] = _marked(grid[index], own, above)
    return marked


def _label(row: list[str], width: int) -> str:
    """The cell before the numbers, or one after them that juts out of the table."""
    if len(row) > width and kind(row[-1]) == TEXT:
        return row[-1]
    return next(filter(None, row), "")


def _starts_with_number(shape: str) -> bool:
    """In a table whose rows all start with a label, this row is a quantity like the others."""
    return shape.lstrip()[:1] in (NUMBER, WITH_UNIT)


def _marked(row: list[str], shape: str, readings: str) -> list[str]:
    """A label that has no column of its own pushes the numbers one to the right."""
    cells = [f"± {cleaned(cell)}" if kind(cell) in (NUMBER, WITH_UNIT) else "" for cell in row]
    is_pushed = _starts_with_number(readings[0]) and not cells[0] and numbers_in(shape) == numbers_in(readings)
    return cells[1:] if is_pushed or (not cells[0] and len(shape.rstrip()) > len(readings.rstrip())) else cells
