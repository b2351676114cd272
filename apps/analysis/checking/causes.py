"""Why an answer is wrong, as it is stored, and the numbers that such a cause would give."""

from collections.abc import Callable
from dataclasses import dataclass

from apps.analysis.worksheet.results import Result

CARRIED = "carried"
UNEXPLAINED = "unexplained"


@dataclass(frozen=True)
class Cause:
    """`kind` says more closely what happened than `code` does, to the thing called `name` in the worksheet.

    `other` is the name that was used instead, and `place` the definition whose formula holds the slip. `text` is a
    component's name, or an instructor's hint. One that could be chance is not `is_sure`, and is asked about.
    """

    code: str
    kind: str = ""
    name: str = ""
    other: str = ""
    place: str = ""
    text: str = ""
    is_sure: bool = True

    def renamed(self, present_name: Callable[[str], str]) -> "Cause":
        name, other, place = (present_name(old) if old else "" for old in (self.name, self.other, self.place))
        return Cause(self.code, self.kind, name, other, place, self.text, self.is_sure)


@dataclass(frozen=True, eq=False)
class ValueSlip:
    """The value that a cause gives, with its whole `result` where the calculation was redone, or else just a `u`.

    Of two that fit, the lower `rank` is the simpler. One whose fit was only moved roughly has `exactly` to redo it.
    """

    causes: tuple[Cause, ...]
    rank: int
    value: float
    u: float | None = None
    result: Result | None = None
    has_other_unit: bool = False
    exactly: "Callable[[], ValueSlip | None] | None" = None

    @property
    def own_u(self) -> float | None:
        return self.result.u if self.result else self.u


@dataclass(frozen=True, eq=False)
class UncertaintySlip:
    causes: tuple[Cause, ...]
    rank: int
    u: float
