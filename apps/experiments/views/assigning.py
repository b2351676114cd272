from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.analysis.language import current_language
from apps.courses.selectors import INSTRUCTORS, STAFF, membership_or_404
from apps.experiments import services
from apps.experiments.forms import CopyForm, NewAssignmentForm, in_a_week
from apps.experiments.library import library_diagram
from apps.experiments.library.subjects import by_subject
from apps.experiments.selectors import all_experiments, assignment_or_404
from apps.web.heavy import heavy
from apps.web.http import Request, download


@heavy
def assign(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    with timezone.override(member.course.time_zone):
        form = NewAssignmentForm(request.POST or None, request.FILES or None, initial={"due_at": in_a_week()})
        if form.is_valid() and form.cleaned_data["interpretation"] is None:
            given = form.cleaned_data
            settings = {name: given[name] for name in ("due_at", "max_mark", "allows_additions", "is_draft")}
            assignments = []
            for name, source in zip(given["experiment"], given["sources"], strict=True):
                assignments.append(services.assign_experiment(member.course, source, request.user, **settings))
                if diagram := library_diagram(name, given["language"] or current_language()):
                    services.add_handout(assignments[-1], diagram.name, diagram.content, diagram.description)
            first, *others = assignments
            return redirect("course", course_id) if others else redirect("assignment", first.pk)
        context = {"member": member, "form": form, "subjects": by_subject(current_language())}
        return render(request, "experiments/assign.html", context)


def copy_course(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    if not request.user.can_teach:
        raise Http404
    assignments = all_experiments(member.course)
    form = CopyForm(request.POST or None, initial={"title": _("{title}, new term").format(title=member.course.title)})
    if not assignments:
        del form.fields["first_due"]
    if form.is_valid():
        given = form.cleaned_data
        copy = services.copy_course(member.course, request.user, given["title"], given.get("first_due"))
        messages.success(request, _("This is the new course. Give its students the new join code."))
        return redirect("course", copy.pk)
    return render(request, "experiments/copy.html", {"member": member, "form": form, "assignments": assignments})


def worksheet_file(request: Request, assignment_id: int) -> HttpResponse:
    assignment, _member = assignment_or_404(request.user, assignment_id, STAFF)
    return download(assignment.version.source.encode(), "application/toml", str(assignment), "toml")
