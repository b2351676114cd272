"""Attempts follow a changed worksheet."""

from typing import Any

from django.dispatch import receiver

from apps.datasets.cells import Part
from apps.datasets.models import Sheet
from apps.datasets.moving import Move
from apps.datasets.signals import sheet_moved
from apps.results.models import Attempt


@receiver(sheet_moved)
def move_attempts(sheet: Sheet, move: Move, **_signal: Any) -> None:
    attempts = list(sheet.attempts.all()) if move.names or move.units else []
    for attempt in attempts:
        attempt.text = move.text(attempt.name, Part.ANSWER, attempt.text)[:200]
        attempt.name = move.name(attempt.name, Part.ANSWER)
        attempt.judgement["carried"] = [move.name(name, Part.ANSWER) for name in attempt.judgement["carried"]]
    Attempt.objects.bulk_update(attempts, ["name", "text", "judgement"])
