"""The demonstration's whole term: 240 simulated students who rotate through ten experiments, in its third week."""

from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal

from django.utils import timezone

from apps.accounts.models import User
from apps.analysis.language import current_language
from apps.courses import services as courses
from apps.courses.claiming import confirm
from apps.courses.models import Course, Membership, Role, Section
from apps.courses.roster import Listed
from apps.courses.roster_changes import import_roster
from apps.datasets.cells import Address, Part
from apps.datasets.services import open_report, open_sheet
from apps.experiments.library import library_source
from apps.experiments.services import assign_experiment
from apps.prelabs.models import PrelabResponse
from apps.results.services import submit_report
from apps.reviews import services as reviews
from apps.reviews.models import Review
from apps.timetable.dates import from_lab_day
from apps.timetable.models import LabDay
from apps.timetable.services import Rotation, fill_timetable
from labsite.demo.accounts import ASSISTANT, PASSWORD
from labsite.demo.simulation import varied_sample
from labsite.demo.steps import enter, mark

SECTIONS, PAIRS, ASSISTANTS, STATIONS = 10, 12, 8, 2
EXPERIMENTS = (
    *("plate-area", "hookes-law", "ohms-law", "pendulum-swings", "pendulum-line"),
    *("four-wire", "capacitor-discharge", "absolute-zero", "water-viscosity", "building-height"),
)
# It has individual reports, pre-lab questions, and a criterion with levels.
PENDULUM = "pendulum-swings"
TEACHING = """
[rubric.figures]
title = "Figures and tables"
points = 2
levels = [{ title = "Clear", points = 2 }, { title = "Hard to read", points = 1 }, { title = "Absent", points = 0 }]
deductions = [{ title = "A unit is missing", points = 0.5 }]

[prelab.period]
prompt = "What is the period of a pendulum 1.00 m long, if $g$ = 9.81 m/s²?"
kind = "number"
answer = 2.006
unit = "s"

[prelab.swings]
prompt = "Why time 50 swings, and not one?"
kind = "choice"
choices = ["The reaction time is shared among 50 periods", "The first swing is slower"]
answer = "The reaction time is shared among 50 periods"
"""


def load_term(instructor: User, student: User) -> None:
    title = "A whole term: 240 students (simulated data)"
    course = Course(
        title=title, late_grace_minutes=15, late_percent_a_day=Decimal(10), late_cutoff_days=5, drop_lowest=1
    )
    courses.create_course(instructor, course)
    # So that the column lab comes first among the courses.
    Course.objects.filter(pk=course.pk).update(created_at=timezone.now() - timedelta(weeks=3))
    sections = _enrol_everyone(course, student)
    assistant = _invite_assistants(course, sections)
    # The first section has its third lab today.
    today = timezone.now().replace(hour=9, minute=0, second=0, microsecond=0)
    first = today - timedelta(weeks=2)
    experiments = []
    for name in EXPERIMENTS:
        source = library_source(name, current_language()) + (TEACHING if name == PENDULUM else "")
        experiments.append(assignment := assign_experiment(course, source, instructor, first))
        assignment.has_individual_reports = name == PENDULUM
        assignment.save()
    starts: dict[Section | None, datetime] = {
        section: first + timedelta(days=number // 2, hours=6 * (number % 2)) for number, section in enumerate(sections)
    }
    fill_timetable(course, Rotation(experiments, starts, STATIONS))
    days = LabDay.objects.filter(team__section=sections[0], starts_at__lte=today)
    for number, day in enumerate(days.order_by("starts_at", "team__number")):
        _do_lab(day, number, assistant)
    _close_first_week(course, assistant)


def _enrol_everyone(course: Course, student: User) -> list[Section]:
    rows = [
        Listed(
            f"term-{n}@demo.example",
            f"Demo student {n:03}",
            f"S{n:04}",
            str((n + 1) // 2),
            f"Section {(n - 1) // (2 * PAIRS) + 1}",
        )
        for n in range(1, 2 * PAIRS * SECTIONS + 1)
    ]
    import_roster(course, [replace(rows[0], email=student.email), *rows[1:]])
    if (member := courses.enrol(student, course)).is_waiting:
        confirm(member, course.expected.get(email=student.email))
    for row in rows[1:]:
        courses.enrol(User.objects.create_user(row.email, row.name, is_email_confirmed=True), course)
    return list(course.sections.all())


def _invite_assistants(course: Course, sections: list[Section]) -> User:
    """Returns the first, who can sign in."""
    users = [User.objects.create_user(ASSISTANT, "Demo assistant", PASSWORD)]
    users += [
        User.objects.create_user(f"assistant-{n}@demo.example", f"Demo assistant {n}") for n in range(2, ASSISTANTS + 1)
    ]
    for number, user in enumerate(users):
        assistant = Membership.objects.create(course=course, user=user, role=Role.ASSISTANT)
        courses.set_reach(assistant, sections[number::ASSISTANTS], sees_all=False)
    return users[0]


def _do_lab(day: LabDay, number: int, assistant: User) -> None:
    """The first week's reports are in and marked, the second's are coming in, and today's lab is under way."""
    assert day.team
    week, place = divmod(number, PAIRS)
    if (week, place) == (0, PAIRS - 1) or (week == 2 and place % 4 == 0):
        return
    assignment, students = day.assignment, [member.user for member in day.team.memberships.all()]
    sheet, dates = open_sheet(assignment, day.team), from_lab_day(assignment, day.starts_at)
    enter(sheet, students[0], varied_sample(assignment.worksheet, number, share=1 if week < 2 else (1 + place % 3) / 3))
    if "swings" in (questions := assignment.worksheet.prelab):
        for student, period in zip(students, ("2.01", "1.00"), strict=True):
            answers = {"period": period, "swings": questions["swings"].choices[0]}
            when = {"handed_in_at": dates.prelab_deadline - timedelta(days=1), "due_at": dates.prelab_deadline}
            PrelabResponse.objects.create(assignment=assignment, user=student, answers=answers, **when)
    if week == 2 or (week == 1 and place % 2 == 0):
        return
    for student in students if sheet.has_individual_reports else students[:1]:
        report = open_report(sheet, student)
        enter(
            report,
            student,
            {Address("conclusion", 0, Part.TEXT): "*Simulated report.* It agrees with what we expected."},
        )
        submission = submit_report(report, student)
        handed_in = min(dates.due_at + timedelta(hours=30 if number == 2 else -30), timezone.now())
        submission.submitted_at, submission.report["status"] = handed_in, "Simulated submission"
        submission.concealed_report = submission.concealed_report and submission.concealed_report | {
            "status": "Simulated submission"
        }
        submission.save()
        if week == 0:
            mark(submission, assistant, share=0.9 - number % 3 / 10, confirms=False)


def _close_first_week(course: Course, assistant: User) -> None:
    marked = Review.objects.filter(submission__sheet__assignment__course=course)
    reviews.release(marked.filter(submission__sheet__team__number__lt=PAIRS - 2), assistant)
    asked = marked.get(submission__sheet__team__number=2).submission
    reviews.ask_for_remark(asked, asked.authors.earliest("pk"), "Simulated request: we did compare with the reference.")
