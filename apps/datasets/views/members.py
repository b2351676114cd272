from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from apps.courses.confirming import change_or_ask
from apps.courses.selectors import by_surname, joined_students
from apps.datasets import members
from apps.datasets.forms import MembersForm
from apps.datasets.selectors import sheet_or_404
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request


@heavy
@require_http_methods(["GET", "POST"])
def correct_members(request: Request, sheet_id: int) -> HttpResponse:
    """While names are hidden, the page names nobody and changes nothing, for instructors too."""
    sheet, member = sheet_or_404(request.user, sheet_id)
    sheet, assignment = sheet.readings_sheet, sheet.assignment
    if not member.is_staff or sheet.team_id is None:
        raise Http404
    if member.user in sheet.people:  # A former student does not decide on their own work.
        raise Http404
    context = {"member": member, "assignment": assignment, "sheet": sheet}
    if assignment.hides_names:
        return render(request, "datasets/members.html", context)
    students = [student for student in joined_students(member.course) if member.looks_after(student.section_id)]
    form = MembersForm(sheet.people, sorted(students, key=by_surname), request.POST or None)
    if form.is_valid():
        if question := change_or_ask(
            request,
            member,
            lambda: members.correct_members(sheet, form.members(), request.user),
            assignment.pk,
            what=_("Who did it"),
        ):
            return question
        messages.success(request, _("Saved. Other experiments, and the teams, stay as they are."))
        return redirect("assignment", assignment.pk)
    return render(request, "datasets/members.html", context | {"form": form})


@require_POST
def change_sheet(request: Request, sheet_id: int) -> HttpResponse:
    sheet, member = sheet_or_404(request.user, sheet_id, writing=True)
    try:
        return redirect("sheet", members.change_to_teams_sheet(member, sheet).pk)
    except RefusedError as refusal:
        messages.error(request, str(refusal))
        return redirect("sheet", sheet_id)
