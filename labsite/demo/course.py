"""Loading the demonstration course, through the same services that the pages use."""

from datetime import timedelta
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.courses import services as courses
from apps.courses.models import Course, Membership
from apps.datasets.cells import Address, Part, Write
from apps.datasets.models import Sheet
from apps.datasets.services import open_sheet, save_cells
from apps.experiments.library import library_source
from apps.experiments.services import assign_experiment
from apps.results.services import submit_report
from apps.reviews.services import mark_submission
from labsite.demo.accounts import INSTRUCTOR, PASSWORD, STUDENT
from labsite.demo.simulation import Readings, set_square_table, simulated_pairs

PAIRS, SUBMITTED, MARKED = 29, 6, 2
TEXTS = {
    "method": "*Simulated report.* We measured each other’s height $a$ and shadow $o$, then the column’s shadow $s$. "
    "The triangles are similar, so $H = \\frac{a}{o}\\,s$.",
    "discussion": "Our own shadows are short, so their error of 1.5 cm weighs most. A lower sun would help.",
    "conclusion": "A tape and the sun give the column’s height to about 2 %.",
}


@transaction.atomic
def load_demo() -> None:
    if Course.objects.exists():
        return
    instructor = User.objects.create_user(INSTRUCTOR, "Demo instructor", PASSWORD, can_teach=True)
    course = courses.create_course(instructor, Course(title="Demonstration course (simulated data)"))
    due = timezone.now().replace(hour=18, minute=0, second=0, microsecond=0) + timedelta(days=14)
    person, square = (
        assign_experiment(course, library_source(name), instructor, due)
        for name in ("column-person", "column-set-square")
    )
    _enter(open_sheet(square, None), instructor, set_square_table())
    for number, (with_person, with_square) in enumerate(simulated_pairs(PAIRS), 1):
        first, second = (_student(course, f"demo-{number}{x}@demo.example", f"Demo student {number}{x}") for x in "ab")
        team = courses.create_team(first)
        courses.join_team(second, team.code)
        texts = {Address(key, 0, Part.TEXT): text for key, text in TEXTS.items() if number <= SUBMITTED}
        _enter(open_sheet(person, team), first.user, with_person | texts)
        _enter(open_sheet(square, team), second.user, with_square)
    for number, sheet in enumerate(person.sheets.order_by("pk")[:SUBMITTED]):
        submission = submit_report(sheet, Membership.objects.filter(team=sheet.team).earliest("pk").user)
        if number < MARKED:
            mark_submission(
                submission, instructor, Decimal(8 + number), "Simulated mark. Clear, and the budget is well used."
            )
    courses.create_team(_student(course, STUDENT, "Demo student", PASSWORD))


def _student(course: Course, email: str, name: str, password: str | None = None) -> Membership:
    return courses.enrol(User.objects.create_user(email, name, password), course)


def _enter(sheet: Sheet, author: User, readings: Readings) -> None:
    save_cells(sheet, author, [Write(address, "", text) for address, text in readings.items()])
