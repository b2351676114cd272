"""What a function is handed when a formula runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from apps.analysis.arrays import Indices, Mask
from apps.analysis.conventions import Conventions
from apps.analysis.language import gettext as _
from apps.analysis.limits import Meter
from apps.analysis.problems import AnalysisError, NotYetError, excerpt
from apps.analysis.propagation.derivation import Derivation, Input, columns_behind
from apps.analysis.statistics.neighbours import filled_rows
from apps.analysis.statistics.stretches import Blend, Selection
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, Sample
from apps.analysis.units.unit import Unit

if TYPE_CHECKING:
    from apps.analysis.fitting.result import Fit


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
    derivations: Sequence[Derivation] = ()
    cautions: list[tuple[str, str]] = field(default_factory=list)
    account: object = None

    def filled(self, columns: int, at_least: int) -> Indices:
        """The rows where the first arguments all have a value."""
        rows = filled_rows(*self.numbers[:columns])
        if len(rows) < at_least:
            raise self.waiting()
        return rows

    @property
    def gaps(self) -> Mask:
        """The rows that a condition took out of the columns, and that nothing may therefore bridge."""
        gaps = np.zeros(len(next(number.value for number in self.numbers if number.is_column)), dtype=bool)
        for item in columns_behind(self.derivations):
            if isinstance(item.account, Selection):
                if item.account.is_unclear:
                    message = _(
                        "“{text}” cannot tell whether the rows of “{rows}” are one series or separate stretches, "
                        "since some stand alone. Put the rows of each series together, or in a table of their own."
                    )
                    raise AnalysisError("gaps", message.format(text=excerpt(self.text), rows=excerpt(item.text)))
                gaps |= item.account.gaps
        return gaps

    @property
    def blended_rows(self) -> int:
        """The most readings that smoothing or a running sum has blended into one row of the columns."""
        blends = (item.account for item in columns_behind(self.derivations, _without_conditions))
        return max((blend.rows for blend in blends if isinstance(blend, Blend)), default=1)

    def waiting(self) -> NotYetError:
        return NotYetError(_("“{text}” is waiting for more complete rows.").format(text=excerpt(self.text)))

    def warn(self, code: str, message: str) -> None:
        self.cautions.append((code, message))


def _without_conditions(item: Input) -> Sequence[Derivation]:
    return item.behind[:1] if isinstance(item.account, Selection) else item.behind
