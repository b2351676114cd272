"""Which experiments keep a student's own analyses closed, and until when."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from apps.courses.models import Membership
from apps.datasets.selectors import report_sheet
from apps.experiments.selectors import gradable
from apps.results.answers import hidden_from
from apps.reviews.records import Records
from apps.reviews.standing import Standing
from apps.timetable.selectors import local_text


def experiments_in_the_way(member: Membership) -> Iterator[str]:
    """Yield a sentence for each begun, open and unmarked experiment that hides a result from this student.

    Secrets do not count, since an own analysis cannot know them either.
    """
    asking = [one for one in gradable(member.course) if one.asks_for_answers and not one.is_archived]
    for standing in Records(member.course, asking, member.user).standings(member) if asking else ():
        if standing.sheet and _is_open(member, standing):
            quantities = standing.assignment.worksheet.quantities
            hidden = hidden_from(member, standing.assignment, standing.sheet)
            if modes := {quantities[name].spec.mode for name in hidden if name in quantities}:
                yield _until(member, standing, awaits_mark="withheld" in modes)


def _is_open(member: Membership, standing: Standing) -> bool:
    """Whether the student's work on it can still count. A report that was returned for revision outlasts closing."""
    if standing.status in ("zero", "excused") or not standing.dates.has_opened(standing.now):
        return False
    if not standing.dates.has_closed(standing.now):
        return True
    report = report_sheet(standing.sheet, member.user)
    return bool(standing.submission and report and not report.is_frozen)


def _until(member: Membership, standing: Standing, awaits_mark: bool) -> str:
    report, closes_at = report_sheet(standing.sheet, member.user), standing.dates.closes_at
    if awaits_mark or (report and report.is_frozen):
        sentence = _("“{title}”: until your mark is released.")
    else:
        sentence = _("“{title}”: until your answers are right, or your tries are used up.")
    sentence = sentence.format(title=standing.assignment)
    if closes_at is None or standing.dates.has_closed(standing.now):
        return sentence
    latest = _("At the latest, until it closes on {time}.").format(time=local_text(member.course, closes_at))
    return f"{sentence} {latest}"
