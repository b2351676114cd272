"""Lab days and exceptions, following what happens to a course's teams and students."""

from collections.abc import Sequence
from typing import Any

from django.dispatch import receiver

from apps.courses.models import Expected, Membership, Team
from apps.courses.signals import listing_claimed, team_formed
from apps.datasets.latecomers import dates_asked
from apps.datasets.models import Sheet
from apps.timetable import services
from apps.timetable.dates import Dates, Timetable


@receiver(team_formed)
def hand_down_lab_days(team: Team, former: Sequence[Team], **_signal: Any) -> None:
    services.hand_down_lab_days(team, former)


@receiver(listing_claimed)
def pass_on_exceptions(membership: Membership, listing: Expected, **_signal: Any) -> None:
    services.pass_on_exceptions(listing, membership.user)


@receiver(dates_asked)
def tell_dates(sheets: Sequence[Sheet], **_signal: Any) -> list[Dates]:
    timetable = Timetable({sheet.assignment for sheet in sheets})
    return [timetable.of_sheet(sheet, None) for sheet in sheets]
