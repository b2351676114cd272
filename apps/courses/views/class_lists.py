"""Importing a class list. Nothing is stored until the instructor has seen what will change."""

import base64
import binascii
from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.core import signing
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.accounts.limits import limit_heavy_requests
from apps.analysis.problems import AnalysisError
from apps.courses.confirming import change_or_ask
from apps.courses.forms import ClassListForm
from apps.courses.models import Membership
from apps.courses.roster import LARGEST_LIST, ClassList, Listed
from apps.courses.roster_changes import RosterPlan, import_roster
from apps.courses.selectors import INSTRUCTORS, membership_or_404
from apps.courses.views.people import tell_of_lab_days
from apps.web.heavy import heavy
from apps.web.http import Request

SALT = "roster"


@heavy
@limit_heavy_requests
def roster(request: Request, course_id: int) -> HttpResponse:
    """The list as it was read travels with the page, signed, until it is confirmed."""
    member, file = membership_or_404(request.user, course_id, INSTRUCTORS), request.FILES.get("file")
    context: dict[str, Any] = {"member": member}
    try:
        if isinstance(file, UploadedFile):
            _preview(member, {"content": base64.b64encode(file.read(LARGEST_LIST + 1)).decode()}, context)
        elif "content" in request.POST:
            _preview(member, request.POST.dict(), context)
        if "signed" in request.POST and "reread" not in request.POST:
            students = [Listed(**row) for row in signing.loads(request.POST["signed"], salt=SALT)]
            # Columns that were changed and not looked at yet get their preview first.
            if context.get("students", students) == students:
                return _import(request, member, students)
    except AnalysisError as error:
        context["error"] = error.message
    except (signing.BadSignature, binascii.Error):
        context["error"] = _("Choose the file again.")
    return render(request, "courses/roster.html", context)


def _preview(member: Membership, given: dict[str, Any], context: dict[str, Any]) -> None:
    """Fill the context as far as the file can be read, so that an error comes with the means to mend it."""
    form = ClassListForm(given)
    form.is_valid()
    content = base64.b64decode(form.cleaned_data.get("content", "").encode())
    context["form"] = form if form.cleaned_data.get("encoding") else None
    found = ClassList(content, form.cleaned_data.get("encoding") or None)
    form.add_columns(found)
    context["form"] = form
    students, notes = found.students(form.meanings())
    context |= {"notes": notes} | preview_of(member, students)


def preview_of(member: Membership, students: list[Listed]) -> dict[str, Any]:
    """What `courses/roster_preview.html` needs. Its form goes to `roster`."""
    return {
        "students": students,
        "plan": RosterPlan(member.course, students),
        "signed": signing.dumps([asdict(student) for student in students], salt=SALT, compress=True),
    }


def _import(request: Request, member: Membership, students: list[Listed]) -> HttpResponse:
    plan = RosterPlan(member.course, students)
    teams = set(member.course.teams.all())
    removes = "remove_absent" in request.POST
    if question := change_or_ask(
        request, member, lambda: import_roster(member.course, students, removes), what=_("Import a class list")
    ):
        return question
    message = _("The class list is imported. New: {new}. Changed: {changed}. Removed: {removed}.")
    messages.success(
        request, message.format(new=len(plan.new), changed=len(plan.changed), removed=len(plan.absent) * removes)
    )
    tell_of_lab_days(request, member.course, teams)
    return redirect("waiting" if plan.unconfirmed else "people", member.course_id)
