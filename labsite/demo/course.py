"""Loading the demonstration: the column lab, and beside it a whole term."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.analysis.language import current_language
from apps.analysis.numbers.display import show_result
from apps.analysis.numbers.rounding import round_result
from apps.courses import services as courses
from apps.courses.models import Course, Membership
from apps.datasets.cells import Address, Part, Write
from apps.datasets.services import open_sheet, save_cells
from apps.experiments.library import library_source
from apps.experiments.models import Assignment
from apps.experiments.services import assign_experiment
from apps.results.selectors import own_analysis
from apps.results.services import check_answer, submit_report
from apps.reviews.models import Review
from apps.reviews.services import add_comment, release
from labsite.demo.accounts import INSTRUCTOR, PASSWORD, STUDENT
from labsite.demo.simulation import lab_in_progress, set_square_table, simulated_pairs, simulated_pendulums
from labsite.demo.steps import enter, mark, new_student
from labsite.demo.term import load_term

PAIRS, SUBMITTED, MARKED, PENDULUMS = 29, 12, 3, 10
TEXTS = {
    "method": "*Simulated report.* We measured each other’s height $a$ and shadow $o$, then the column’s shadow $s$. "
    "The triangles are similar, so $H = \\frac{a}{o}\\,s$.",
    "discussion": "Our own shadows are short, so their error of 1.5 cm weighs most. A lower sun would help.",
    "conclusion": "A tape and the sun give the column’s height to about 2 %: {{H}}.",
}


@transaction.atomic
def load_demo() -> None:
    if Course.objects.exists():
        return
    instructor = User.objects.create_user(INSTRUCTOR, "Demo instructor", PASSWORD, can_teach=True)
    course = courses.create_course(instructor, Course(title="Demonstration course (simulated data)"))
    due = timezone.now().replace(hour=18, minute=0, second=0, microsecond=0) + timedelta(days=14)
    person, square = (
        assign_experiment(course, library_source(name, current_language()), instructor, due)
        for name in ("column-person", "column-set-square")
    )
    enter(open_sheet(square, None), instructor, set_square_table())
    with_person, with_square = (list(readings) for readings in zip(*simulated_pairs(PAIRS), strict=True))
    for number, (own, in_progress) in enumerate(zip(with_person, lab_in_progress(with_square), strict=True), 1):
        first, second = (
            new_student(course, f"demo-{number}{x}@demo.example", f"Demo student {number}{x}") for x in "ab"
        )
        team = courses.create_team(first)
        courses.join_team(second, team.code)
        texts = {Address(key, 0, Part.TEXT): text for key, text in TEXTS.items() if number <= SUBMITTED}
        enter(open_sheet(person, team), first.user, own | texts)
        enter(open_sheet(square, team), second.user, in_progress)
    courses.set_groups(course, {team.pk: "Morning" if team.number % 2 else "Afternoon" for team in course.teams.all()})
    for number, sheet in enumerate(person.sheets.order_by("pk")[:SUBMITTED]):
        submission = submit_report(sheet, Membership.objects.filter(team=sheet.team).earliest("pk").user)
        if number < MARKED:
            mark(submission, instructor, share=0.5 + number % 3 / 4)
            add_comment(
                submission, instructor, "sections.discussion", "How much lower would the sun have to be?", keep=True
            )
    release(Review.objects.filter(submission__sheet__team__number=1), instructor)
    _pendulum_lab(
        assign_experiment(
            course, library_source("pendulum-swings", current_language()), instructor, due + timedelta(days=7)
        )
    )
    student = new_student(course, STUDENT, "Demo student", PASSWORD)
    courses.create_team(student)
    load_term(instructor, student.user)


def _pendulum_lab(assignment: Assignment) -> None:
    """Teams that work out g themselves. Every second one first adds its errors linearly."""
    for team, readings in zip(assignment.course.teams.all(), simulated_pendulums(PENDULUMS), strict=False):
        sheet, student, typed = open_sheet(assignment, team), team.memberships.earliest("pk").user, ""
        enter(sheet, student, readings)
        g = own_analysis(sheet, hidden=()).quantities["g"]
        for u in (g.u_linear, g.u)[team.number % 2 :]:
            answer = show_result(round_result(g.value, u, g.conventions.digits))
            save_cells(sheet, student, [Write(Address("g", 0, Part.ANSWER), typed, typed := answer)])
            check_answer(sheet, student, "g")
