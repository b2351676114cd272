"""What a function is handed when a formula runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from apps.analysis.arrays import Indices
from apps.analysis.conventions import Conventions
from apps.analysis.language import gettext as _
from apps.analysis.limits import Meter
from apps.analysis.problems import NotYetError, excerpt
from apps.analysis.statistics.neighbours import filled_rows
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, Sample
from apps.analysis.units.unit import Unit

if TYPE_CHECKING:
    from apps.analysis.fitting.result import Fit
    from apps.analysis.propagation.derivation import Derivation


@dataclass
class Operands:
    """A call's arguments, with excluded rows empty. `origin` is for any error that the function itself adds.

    The function may leave `cautions`, as codes with their messages, and an `account` of how its result came about.
    """

    text: str
    numbers: Sequence[Uncertain]
    units: Sequence[Unit]
    origin: Origin
    conventions: Conventions
    meter: Meter
    fits: Sequence["Fit"] = ()
    # The lowest and highest x in each fit's table.
    spans: Sequence[tuple[float, float]] = ()
    sample: Sample = field(default_factory=Sample)
    excluded: Mapping[int, str] = field(default_factory=dict)
    is_class: bool = False
    # How each argument that is a column was computed.
    derivations: Sequence["Derivation"] = ()
    cautions: list[tuple[str, str]] = field(default_factory=list)
    account: object = None

    def filled(self, columns: int, at_least: int) -> Indices:
        """The rows where the first arguments all have a value."""
        rows = filled_rows(*self.numbers[:columns])
        if len(rows) < at_least:
            raise self.waiting()
        return rows

    def waiting(self) -> NotYetError:
        return NotYetError(_("“{text}” is waiting for more complete rows.").format(text=excerpt(self.text)))

    def warn(self, code: str, message: str) -> None:
        self.cautions.append((code, message))
