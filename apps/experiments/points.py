"""Points, as rubrics and pre-lab questions give them."""

from decimal import ROUND_HALF_UP, Decimal

from apps.analysis.numbers.display import show_exact
from apps.analysis.numbers.rounding import trimmed


def hundredths(number: float) -> Decimal:
    return trimmed(number).quantize(Decimal("0.01"), ROUND_HALF_UP)


def shown(points: Decimal | None) -> str:
    return "–" if points is None else show_exact(float(points))
