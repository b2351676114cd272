"""Typed cells that have two readings: `1,234`, and `01:23:45` on a stopwatch."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from apps.analysis.language import gettext as _
from apps.analysis.numbers.typed import could_be_thousands
from apps.analysis.problems import excerpt
from apps.analysis.units.unit import Unit

_DECIMAL_COMMA = re.compile(r"(?<![0-9.,])0?,[0-9]|[0-9]{4},[0-9]|[0-9],(?:[0-9]{1,2}|[0-9]{4,})(?![0-9])")
_POWER_OF_TEN = re.compile(r"[0-9] ?(?:[eE][+−-]?[0-9]|[·⋅∙•×xX*] ?10)|,[0-9]{3}(?: [0-9]|\()")
_THREE_PAIRS = re.compile(r"\s*[0-9]{2}:[0-5][0-9]:[0-5][0-9]\s*")


@dataclass(frozen=True)
class OpenCell:
    """Why a cell has two readings, and the texts that settle it. Release 0.2 took the `former` one."""

    cause: str
    other: str
    former: str


def shows_decimal_comma(cells: Iterable[object]) -> bool:
    """Tell whether any of the cells has a comma that can only be a decimal mark."""
    return any(isinstance(cell, str) and "," in cell and _DECIMAL_COMMA.search(cell) for cell in cells)


def open_comma(cell: str) -> OpenCell | None:
    """Return the readings of a number whose comma may group thousands."""
    if not could_be_thousands(cell) or _POWER_OF_TEN.search(cell) or shows_decimal_comma([cell]):
        return None
    cause = _("The comma in “{text}” may be a decimal mark, or may group thousands.").format(text=excerpt(cell.strip()))
    return OpenCell(cause, cell.replace(",", ""), cell.replace(",", "."))


def open_time(cell: str, unit: Unit) -> OpenCell | None:
    """Return the readings of three pairs of digits where seconds are wanted, as a stopwatch shows hundredths."""
    if not (unit.dimension == (("s", 1),) and unit.factor <= 1 and _THREE_PAIRS.fullmatch(cell)):
        return None
    cause = _("“{text}” may end in hundredths of a second, or start with hours.").format(text=cell.strip())
    return OpenCell(cause, ".".join(cell.strip().rsplit(":", 1)), f"{cell.strip()} h")
