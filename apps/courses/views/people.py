"""The staff's pages for a course's people and teams."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods

from apps.courses import claiming, selectors, services
from apps.courses.confirming import Question, change_or_ask, released_marks
from apps.courses.forms import AssistantForm, MemberForm
from apps.courses.models import Course, Membership, Role, Student, Team
from apps.courses.selectors import INSTRUCTORS, STAFF, membership_or_404
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request, absolute_url, whole_number
from apps.web.once import took_effect


@heavy
@require_http_methods(["GET", "POST"])
def people(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS if request.method == "POST" else STAFF)
    course, action = member.course, request.POST.get("action", "")
    form, links = AssistantForm(course, request.POST if action == "invite" else None), {}
    if form.is_valid():
        note = form.cleaned_data["note"]
        links = {note: absolute_url(request, services.invite_assistant(course, note, *form.chosen_reach()))}
        form = AssistantForm(course)
        took_effect(request)
    elif request.method == "POST" and action != "invite":
        try:
            if question := _act(request, member, action):
                return question
        except RefusedError as refusal:
            messages.error(request, str(refusal))
        return redirect(request.get_full_path())
    students = selectors.students_seen_by(member)
    context = {
        "member": member,
        "everyone": students,
        "students": selectors.students_matching(students, request.GET),
        "sections": selectors.sections_seen_by(member),
        "alone": sum(map(selectors.lacks_team, students)),
        "expected": sum(not isinstance(student, Membership) for student in students),
        "staff": course.memberships.exclude(role=Role.STUDENT).prefetch_related("assisted_sections"),
        "former": selectors.removed_from(course),
        "invitations": selectors.open_assistant_invitations().filter(course=course),
        "form": form,
        "links": links,
    }
    return render(request, "courses/people.html", context)


def _act(request: Request, member: Membership, action: str) -> HttpResponse | None:
    course, given = member.course, request.POST
    match action:
        case "pair":
            return _change_teams(request, member, partial(services.pair_up, course))
        case _ if "withdraw" in given:
            services.withdraw_assistant_invitation(course, whole_number(given["withdraw"]))
        case _ if "restore" in given:
            removed = selectors.removed_from(course).filter(user__is_active=True)
            former = get_object_or_404(removed, pk=whole_number(given["restore"]))
            return change_or_ask(request, member, partial(services.bring_back, former), what=_("People"))
        case _:
            return _act_on_ticked(request, member, action)
    return None


def _change_teams(
    request: Request, member: Membership, change: Callable[[], object], question: Question | None = None
) -> HttpResponse | None:
    """Make a change that may form teams, or return the page that asks first."""
    before = set(member.course.teams.all())
    if page := change_or_ask(request, member, change, what=_("People"), question=question):
        return page
    tell_of_lab_days(request, member.course, before)
    return None


def tell_of_lab_days(request: Request, course: Course, older: Collection[Team]) -> None:
    """Say which of the teams that are not among the `older` ones have taken over lab days, and which lack them."""
    timetabled = course.teams.filter(lab_days__isnull=False).distinct()
    if inherited := [str(team) for team in timetabled if team not in older]:
        message = _("With the lab days of a team that their members left: {teams}. Check them under Timetable.")
        messages.warning(request, message.format(teams=", ".join(inherited)))
    if lacking := [str(team) for team in selectors.teams_without_lab_days(course) if team not in older]:
        message = _("Without lab days: {teams}. Use Timetable → Fill in the lab days.")
        messages.warning(request, message.format(teams=", ".join(lacking)))


def _act_on_ticked(request: Request, member: Membership, action: str) -> HttpResponse | None:
    course, ticked = member.course, set(request.POST.getlist("ticked"))
    students = [student for student in selectors.students_of(course) if student.key in ticked]
    if not students:
        raise RefusedError(_("Tick the students first."))
    question = _about_removing(course, students) if action == "remove" else None
    change = partial(_change, course, students, action)
    if page := _change_teams(request, member, change, question):
        return page
    moved = _("Done. Experiments that are begun stay with the students who began them.")
    messages.success(request, _("Done.") if action == "remove" else moved)
    if alone := [s.name for s in selectors.students_of(course) if s.key in ticked and s.team is None]:
        messages.warning(
            request, _("Without a team now, and so without its lab days: {names}.").format(names=", ".join(alone))
        )
    return None


def _change(course: Course, students: Sequence[Student], action: str) -> None:
    match action.partition("."):
        case ("remove", *_rest):
            services.remove_students(students)
        case ("team", *_rest):
            services.form_team(course, students)
        case ("no-team", *_rest):
            for student in students:
                services.place_in_team(student, None)
        case ("swap", *_rest):
            if len(students) != 2:
                raise RefusedError(_("Tick exactly two students to swap them."))
            services.swap_places(*students)
        case ("section", _dot, number):
            section = get_object_or_404(course.sections, pk=whole_number(number)) if number else None
            services.move_to_section(course, students, section)
        case _:
            raise RefusedError(_("Choose what to do with them."))


def _about_removing(course: Course, people: Sequence[Student]) -> Question:
    title = ngettext("Remove {count} person from the course?", "Remove {count} people from the course?", len(people))
    lines = [
        _("Their work stays. Their marks stay in the gradebook, under the former students."),
        _("They cannot join again by themselves. You can bring them back under People."),
    ]
    return Question(title.format(count=len(people)), _("Remove"), lines, _what_they_leave(course, people))


def _about_taking_back(other: Membership) -> Question:
    title = _("Give the row of {name} back to the class list?").format(name=other.listed_name or other.name)
    line = _(
        "The account of {name} ({address}) is removed from the course, and loses that row’s ID, section and team. "
        "The listed student can then be confirmed. Work and marks stay with the account: correct them under Who did it."
    )
    return Question(title, _("Give it back"), [line.format(name=other.name, address=other.email)])


def _what_they_leave(course: Course, people: Sequence[Student]) -> list[str]:
    owners, lines = [user_id for (user_id, _work), mark in released_marks(course).items() if mark.is_released], []
    for person in people:
        count = owners.count(person.user_id) if isinstance(person, Membership) else 0
        facts = [ngettext("has {count} mark", "has {count} marks", count).format(count=count)]
        if person.team:
            facts.append(_("leaves {team} ({names})").format(team=person.team, names=", ".join(person.team.names)))
        lines.append(f"{person.name}: {'; '.join(facts)}")
    return lines


@heavy
def person(request: Request, course_id: int, membership_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    other = get_object_or_404(member.course.memberships, pk=membership_id)
    form = MemberForm(other, request.POST or None)
    if form.is_valid():
        try:
            return _save_person(request, member, other, form)
        except RefusedError as refusal:
            form.add_error("role", str(refusal))
    return render(request, "courses/person.html", {"member": member, "other": other, "form": form})


def _save_person(request: Request, member: Membership, other: Membership, form: MemberForm) -> HttpResponse:
    if "remove" in request.POST:
        onward = redirect("home") if other == member else redirect("people", member.course_id)
        removing = _about_removing(member.course, [other])
        return change_or_ask(request, member, lambda: services.remove_member(other), question=removing) or onward
    if "take_back" in request.POST and other.has_listing and not other.is_staff:
        onward, mistaken = redirect("people", member.course_id), _about_taking_back(other)
        return change_or_ask(request, member, lambda: claiming.take_back(other), question=mistaken) or onward
    question = None
    if not other.is_staff and form.cleaned_data["role"] != Role.STUDENT:
        lines = [
            _("Staff have no team, and see other students’ work and marks."),
            _(
                "Their marks stay in the gradebook, under the former students. "
                "As a student again, they get their place back."
            ),
        ]
        title, items = (
            _("Make {name} a member of staff?").format(name=other.name),
            _what_they_leave(member.course, [other]),
        )
        question = Question(title, _("Change the role"), lines, items)
    change = partial(_apply, other, form, form.cleaned_data)
    page = _change_teams(request, member, change, question)
    return page or redirect("course" if other == member else "people", member.course_id)


def _apply(other: Membership, form: MemberForm, given: dict[str, Any]) -> None:
    services.change_role(other, given["role"])
    if other.role == Role.ASSISTANT:
        services.set_reach(other, *form.chosen_reach())
    elif other.role == Role.STUDENT:
        if given["alone"]:
            services.form_team(other.course, [other])
        else:
            services.place_in_team(other, given["team"], given["shares_open_work"])
        services.set_details(other, student_id=given["student_id"], surname=given["surname"])
