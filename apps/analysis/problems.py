"""What went wrong, where, in a student's words."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from typing import Any, Literal

from apps.analysis.language import gettext as _

Level = Literal["error", "warning"]


@dataclass(frozen=True)
class Change:
    """A new value for one key of a worksheet, such as `("quantities", "f", "formula")`."""

    key: tuple[str | int, ...]
    value: str


@dataclass(frozen=True)
class Interpretation:
    """One way to read an ambiguous place, with the changes that make the worksheet say so plainly.

    `text` is what a person picks it by. `is_former` marks the one that release 0.2 took without asking.
    """

    text: str
    changes: tuple[Change, ...]
    is_former: bool = False


@dataclass(frozen=True)
class Problem:
    """An error or a warning at a place. An ambiguous place lists its `interpretations`, the likeliest first."""

    where: str
    level: Level
    code: str
    message: str
    row: int | None = None
    interpretations: tuple[Interpretation, ...] = ()


class AnalysisError(ValueError):
    """Bad input. Whoever catches it knows the place, and turns it into a `Problem`."""

    def __init__(
        self, code: str, message: str, row: int | None = None, interpretations: Iterable[Interpretation] = ()
    ) -> None:
        super().__init__(message)
        self.code, self.message, self.row = code, message, row
        self.interpretations = tuple(interpretations)

    def at(self, where: str) -> Problem:
        return Problem(where, "error", self.code, self.message, self.row, self.interpretations)


class NotYetError(AnalysisError):
    """Nothing is wrong, but an entry is still missing."""

    def __init__(self, message: str) -> None:
        super().__init__("missing", message)

    def at(self, where: str) -> Problem:
        return Problem(where, "warning", self.code, self.message)


class BlockedError(Exception):
    """Something needed has failed, and has its own problem."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name


def with_changes(keys: Mapping[str, Any], changes: Iterable[Change]) -> dict[str, Any]:
    """Return a copy of a worksheet's keys with the changes made. A table that is missing on the way is added.

    A place in a list also reaches a lone item that was written without brackets, as `u` and `where` may be.
    """
    changed = deepcopy(dict(keys))
    for change in changes:
        holder: Any = changed
        key, *inner = change.key
        for step in inner:
            item = holder.setdefault(key, {}) if isinstance(holder, dict) else holder[key]
            if isinstance(step, str) or isinstance(item, list):
                holder, key = item, step
        holder[key] = change.value
    return changed


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, with a leading space; empty if none is near."""
    by_lower_case = {name.lower(): name for name in known}
    # const.g is const.g_n, not const.G.
    longer = [key for key, name in by_lower_case.items() if name.startswith(f"{word}_")]
    nearest = longer or get_close_matches(word[:100].lower(), by_lower_case, n=1)
    return " " + _("Did you mean “{name}”?").format(name=by_lower_case[nearest[0]]) if nearest else ""


def in_row(row: int, message: str) -> str:
    return _("Row {row}: {message}").format(row=row + 1, message=message)


def listed_rows(rows: Iterable[int]) -> str:
    """The first few, numbered as the page shows them."""
    numbers = [str(row + 1) for row in islice(rows, 7)]
    return ", ".join(numbers[:6] + ["…"] * (len(numbers) > 6))


def excerpt(text: str) -> str:
    return text if len(text) <= 40 else text[:39] + "…"
