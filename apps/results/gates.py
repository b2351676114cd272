"""When a student may work on an experiment: by its dates, its pre-lab questions and their own report."""

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.courses.models import Membership
from apps.datasets.models import Sheet
from apps.datasets.selectors import report_sheet
from apps.experiments.models import Assignment
from apps.prelabs.selectors import owes_prelab
from apps.timetable.dates import Timetable
from apps.timetable.selectors import dates_for, obstacle_of_dates


def obstacle_to_work(sheet: Sheet, user: User) -> str:
    """Why they may not change this sheet now; empty if they may. An experiment without such rules costs no query."""
    assignment, report = sheet.assignment, report_sheet(sheet, user)
    if report and report != sheet and report.is_frozen:
        return _("You have submitted your report, so only your partners can still change these readings.")
    if assignment.is_archived or assignment.has_opening or assignment.has_closing:
        dates = Timetable([assignment]).of_sheet(sheet, user.pk)
        is_revising = dates.has_closed(timezone.now()) and report is not None and report.submissions.exists()
        if obstacle := obstacle_of_dates(assignment, dates, is_revising):
            return obstacle
    return _("Hand in your pre-lab questions first.") if owes_prelab(user, assignment) else ""


def has_opened_for(member: Membership, assignment: Assignment) -> bool:
    return member.is_staff or not assignment.has_opening or dates_for(member, assignment).has_opened(timezone.now())


def detour(member: Membership, assignment: Assignment, sheet: Sheet | None = None) -> HttpResponse | None:
    """The way to the page that a student must see first, if there is one. Work that is over can always be read."""
    if member.is_staff or assignment.is_archived or (sheet and sheet.is_frozen):
        return None
    if not has_opened_for(member, assignment):
        return redirect("instructions", assignment.pk)
    if owes_prelab(member.user, assignment) and not dates_for(member, assignment).has_closed(timezone.now()):
        return redirect("prelab", assignment.pk)
    return None
