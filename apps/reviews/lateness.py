"""The course's late rule."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal

from apps.courses.models import Course
from apps.timetable.dates import time_past


@dataclass(frozen=True)
class Lateness:
    """`days` is 0 for a report in time. `percent` is what the rule takes off, as a part of the highest mark."""

    days: int = 0
    percent: Decimal = Decimal(0)
    is_waived: bool = False

    @property
    def is_charged(self) -> bool:
        return bool(self.percent) and not self.is_waived

    def charged_on(self, mark: Decimal, out_of: Decimal) -> Decimal:
        """max(mark − out_of × percent / 100, 0), with the penalty rounded to hundredths."""
        penalty = (out_of * self.percent / 100).quantize(Decimal("0.01"), ROUND_HALF_UP) if self.is_charged else 0
        return max(mark - penalty, Decimal(0))


def lateness_of(course: Course, submitted_at: datetime, due_at: datetime, is_waived: bool = False) -> Lateness:
    """Past the grace, each 24 hours begun since the deadline count as a day. Past the cut-off, everything is lost."""
    if (delay := time_past(due_at, submitted_at)) <= timedelta(minutes=course.late_grace_minutes):
        return Lateness()
    days = math.ceil(delay / timedelta(days=1))
    is_cut_off = course.late_cutoff_days is not None and days > course.late_cutoff_days
    percent = Decimal(100) if is_cut_off else min(days * Decimal(course.late_percent_a_day), Decimal(100))
    return Lateness(days, percent, is_waived)
