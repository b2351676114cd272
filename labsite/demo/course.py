"""Loading the demonstration course, through the same services that the pages use."""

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
from apps.datasets.models import Sheet
from apps.datasets.services import open_sheet, save_cells
from apps.experiments.library import library_source
from apps.experiments.models import Assignment
from apps.experiments.services import assign_experiment
from apps.results.models import Submission
from apps.results.selectors import own_analysis
from apps.results.services import check_answer, submit_report
from apps.reviews.models import Review
from apps.reviews.proposals import proposals_for
from apps.reviews.rubric import points_for, rubric_of
from apps.reviews.services import Marking, add_comment, release, save_marking
from labsite.demo.accounts import INSTRUCTOR, PASSWORD, STUDENT
from labsite.demo.simulation import Readings, lab_in_progress, set_square_table, simulated_pairs, simulated_pendulums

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
    _enter(open_sheet(square, None), instructor, set_square_table())
    with_person, with_square = (list(readings) for readings in zip(*simulated_pairs(PAIRS), strict=True))
    for number, (own, in_progress) in enumerate(zip(with_person, lab_in_progress(with_square), strict=True), 1):
        first, second = (_student(course, f"demo-{number}{x}@demo.example", f"Demo student {number}{x}") for x in "ab")
        team = courses.create_team(first)
        courses.join_team(second, team.code)
        texts = {Address(key, 0, Part.TEXT): text for key, text in TEXTS.items() if number <= SUBMITTED}
        _enter(open_sheet(person, team), first.user, own | texts)
        _enter(open_sheet(square, team), second.user, in_progress)
    courses.set_groups(course, {team.pk: "Morning" if team.number % 2 else "Afternoon" for team in course.teams.all()})
    for number, sheet in enumerate(person.sheets.order_by("pk")[:SUBMITTED]):
        submission = submit_report(sheet, Membership.objects.filter(team=sheet.team).earliest("pk").user)
        if number < MARKED:
            _mark(submission, instructor, share=0.5 + number % 3 / 4)
    release(Review.objects.filter(submission__sheet__team__number=1), instructor)
    _pendulum_lab(
        assign_experiment(
            course, library_source("pendulum-swings", current_language()), instructor, due + timedelta(days=7)
        )
    )
    courses.create_team(_student(course, STUDENT, "Demo student", PASSWORD))


def _pendulum_lab(assignment: Assignment) -> None:
    """Teams that work out g themselves. Every second one first adds its errors linearly."""
    for team, readings in zip(assignment.course.teams.all(), simulated_pendulums(PENDULUMS), strict=False):
        sheet, student, typed = open_sheet(assignment, team), team.memberships.earliest("pk").user, ""
        _enter(sheet, student, readings)
        g = own_analysis(sheet, hidden=()).quantities["g"]
        for u in (g.u_linear, g.u)[team.number % 2 :]:
            answer = show_result(round_result(g.value, u, g.conventions.digits))
            save_cells(sheet, student, [Write(Address("g", 0, Part.ANSWER), typed, typed := answer)])
            check_answer(sheet, student, "g")


def _mark(submission: Submission, marker: User, share: float) -> None:
    """Confirms what is proposed, and gives that share of every other item."""
    rubric = rubric_of(submission.sheet.assignment)
    proposals = proposals_for(submission, rubric)
    points = {
        key: points_for(item, proposals[key].share if key in proposals else share) for key, item in rubric.items()
    }
    save_marking(submission, marker, Marking(points, "Simulated mark. Clear, and the budget is well used."))
    add_comment(submission, marker, "sections.discussion", "How much lower would the sun have to be?", keep=True)


def _student(course: Course, email: str, name: str, password: str | None = None) -> Membership:
    return courses.enrol(User.objects.create_user(email, name, password), course)


def _enter(sheet: Sheet, author: User, readings: Readings) -> None:
    save_cells(sheet, author, [Write(address, "", text) for address, text in readings.items()])
