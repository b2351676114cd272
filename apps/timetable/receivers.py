"""Lab days and exceptions, following what happens to a course's teams and students."""

from collections.abc import Sequence
from typing import Any

from django.dispatch import receiver

from apps.courses.models import Expected, Membership, Team
from apps.courses.signals import listing_claimed, team_formed
from apps.timetable import services


@receiver(team_formed)
def hand_down_lab_days(team: Team, former: Sequence[Team], **_signal: Any) -> None:
    services.hand_down_lab_days(team, former)


@receiver(listing_claimed)
def pass_on_exceptions(membership: Membership, listing: Expected, **_signal: Any) -> None:
    services.pass_on_exceptions(listing, membership.user)
