from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from apps.courses import services
from apps.courses.confirming import Question, change_or_ask
from apps.courses.forms import SectionsForm
from apps.courses.models import Course, Section
from apps.courses.selectors import INSTRUCTORS, membership_or_404
from apps.web.heavy import heavy
from apps.web.http import Request, absolute_url
from apps.web.listing import natural
from apps.web.once import took_effect


@require_http_methods(["GET", "POST"])
def sections(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    course, links = member.course, {}
    form = SectionsForm(_with_their_people(course), request.POST or None)
    if form.is_valid():
        services.name_sections(course, form.names(), form.new_names())
        paths = {name: services.add_assistant(course, name, own) for name, own in form.assistants().items()}
        links = {name: absolute_url(request, path) for name, path in paths.items() if path}
        if not links:
            messages.success(request, _("Saved."))
            return redirect("sections", course_id)
        form = SectionsForm(_with_their_people(course), None)
        took_effect(request)
    return render(request, "courses/sections.html", {"member": member, "form": form, "links": links})


def _with_their_people(course: Course) -> list[Section]:
    counted = course.sections.annotate(size=Count("students", distinct=True) + Count("expected", distinct=True))
    return sorted(counted.prefetch_related("assistants", "invitations"), key=lambda section: natural(section.name))


@heavy
@require_POST
def delete_section(request: Request, course_id: int, section_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    section = get_object_or_404(member.course.sections, pk=section_id)
    line = _(
        "Its students ({count}) and their teams stay in the course, without a section. "
        "The section’s own lab days and exceptions are deleted."
    )
    lines = [line.format(count=section.students.count() + section.expected.count())]
    question = Question(_("Delete the section “{name}”?").format(name=section), _("Delete"), lines)
    page = change_or_ask(request, member, lambda: services.delete_section(section), question=question)
    return page or redirect("sections", course_id)
