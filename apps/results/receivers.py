"""Attempts, submissions and sheets follow what happens to their experiment and their members."""

from dataclasses import asdict
from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from apps.accounts.models import User
from apps.courses.models import Membership
from apps.datasets.cells import OF_A_REPORT, Part
from apps.datasets.models import Sheet
from apps.datasets.moves import Move
from apps.datasets.signals import members_corrected, obstacle_asked, opening_asked, sheet_moved
from apps.experiments.models import Assignment
from apps.results.gates import has_opened_for, obstacle_to_work
from apps.results.models import Attempt
from apps.results.services import print_authors


@receiver(sheet_moved)
def move_attempts(sheet: Sheet, move: Move, **_signal: Any) -> None:
    attempts = list(sheet.attempts.all()) if move.names or move.units else []
    for attempt in attempts:
        attempt.text = move.text(attempt.name, Part.ANSWER, attempt.text)[:200]
        attempt.name = move.name(attempt.name, Part.ANSWER)
        attempt.judgement["carried"] = [move.name(name, Part.ANSWER) for name in attempt.judgement["carried"]]
        details = (cause.renamed(lambda name: _present_name(move, name)) for cause in attempt.judged.details)
        attempt.judgement["details"] = [asdict(cause) for cause in details]
    Attempt.objects.bulk_update(attempts, ["name", "text", "judgement"])


def _present_name(move: Move, name: str) -> str:
    """Of a quantity, a column, a table or a fit's parameter."""
    owner, dot, parameter = name.partition(".")
    held = move.names.get(f"fits.{owner}") or move.names.get(f"tables.{owner}") or owner
    return move.names.get(name) or held.rpartition(".")[2] + dot + parameter


@receiver(obstacle_asked)
def name_obstacle(sheet: Sheet, user: User, **_signal: Any) -> str:
    return obstacle_to_work(sheet, user)


@receiver(opening_asked)
def tell_opening(member: Membership, assignment: Assignment, **_signal: Any) -> bool:
    return has_opened_for(member, assignment)


@receiver(members_corrected)
def correct_authors(sheet: Sheet, added: list[User], removed: list[User], **_signal: Any) -> None:
    for submission in sheet.submissions.select_for_update():
        submission.authors.add(*added)
        submission.authors.remove(*removed)
        print_authors(submission, [author.name for author in submission.authors.order_by("pk")])


@receiver(post_save, sender=Assignment)
def follow_kind_of_report(instance: Assignment, created: bool, update_fields: Any, **_signal: Any) -> None:
    """Give the experiment's kind of report to every team that has not begun writing."""
    if created or update_fields is not None or instance.team_id:
        return
    sheets = instance.sheets.filter(readings=None, team__isnull=False)
    others = sheets.exclude(has_individual_reports=instance.has_individual_reports)
    for has_written in (
        {"cells__part__in": OF_A_REPORT},
        {"photographs__isnull": False},
        {"report_files__isnull": False},
        {"submissions__isnull": False},
        {"reports__is_begun": True},
    ):
        others = others.exclude(**has_written)
    changing = list(others.values_list("pk", flat=True))
    Sheet.objects.filter(readings__in=changing).delete()
    Sheet.objects.filter(pk__in=changing).update(has_individual_reports=instance.has_individual_reports)
