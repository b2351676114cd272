"""The late rule, zeros and excuses, totals, and the gradebook's page and files."""

import csv
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.courses import services as courses
from apps.courses.models import Course
from apps.datasets.services import open_sheet
from apps.results.services import submit_report
from apps.reviews.gradebook import gradebook_of
from apps.reviews.lateness import lateness_of
from apps.reviews.services import rule_on_absence
from apps.timetable.services import set_exception
from tests import factories
from tests.factories import changes_on, confirm, fresh
from tests.reviews.conftest import RUBRIC
from tests.reviews.test_queue import act
from tests.terms import simulated_term

MINUTE = timedelta(minutes=1)
RULE = {"late_grace_minutes": 15, "late_percent_a_day": 10, "late_cutoff_days": 3}


@pytest.mark.parametrize(
    ("minutes", "mark"),
    [(-1, "7"), (15, "7"), (16, "5.8"), (24 * 60, "5.8"), (24 * 60 + 1, "4.6"), (72 * 60, "3.4"), (72 * 60 + 1, "0")],
)
def test_each_day_begun_costs_a_tenth_of_twelve_points_from_the_grace_to_the_cutoff(minutes, mark):
    due = datetime(2041, 1, 1, tzinfo=UTC)
    lateness = lateness_of(Course(**RULE), due + timedelta(minutes=minutes), due)
    assert lateness.charged_on(Decimal(7), Decimal(12)) == Decimal(mark)


def test_a_new_late_rule_shows_its_marks_first_and_can_be_waived_or_extended_away(essay, client_of):
    factories.configure(essay.essay, due_at=essay.ours.submitted_at - timedelta(hours=30))
    for submission in (essay.ours, essay.theirs):
        factories.mark(submission, essay.instructor)
    set_exception(essay.essay, essay.partner, due_at=essay.ours.submitted_at)
    client = client_of(essay.instructor)
    page = client.post(reverse("grading", args=[essay.course.pk]), RULE | {"drop_lowest": 0})
    assert changes_on(page) == [("Cleo Classmate", "10 / 10", "8 / 10"), ("Olga Owner", "10 / 10", "8 / 10")]
    confirm(client, page)
    assert "Released: 8 / 10 (10 before the penalty)" in client.get(essay.queue).text
    confirm(client, act(client, essay, "waive", 2))
    assert factories.marks(essay.course) == {"Cleo Classmate": [10], "Olga Owner": [8], "Pau Partner": [10]}
    own, partners = (factories.text_of(client_of(user).get(essay.url)) for user in (essay.owner, essay.partner))
    assert "2 days late, which costs 20 % of the highest mark: 10 becomes 8." in own
    assert ("<strong>8 / 10" in own, "days late" in partners) == (True, False)
    client = client_of(essay.assistant)
    confirm(client, act(client, essay, "extend", 1, due_at="2099-01-01T12:00"))
    assert factories.marks(essay.course)["Olga Owner"] == [10]


def test_zero_is_for_those_who_handed_in_nothing_and_gives_way_to_a_report(essay, client_of):
    (absent,), client = factories.team(essay.course, "Abe Absent"), client_of(essay.assistant)
    assert "only once their work was due" in act(client, essay, "zero", 1, 3).text
    factories.configure(essay.essay, due_at=essay.theirs.submitted_at - MINUTE)
    assert "not due yet: 2." in confirm(client, act(client, essay, "zero", 1, 3)).text
    assert list(factories.marks(essay.course).values()) == [[0], [None], [None], [None]]
    page = act(client, essay, "extend", 3, due_at="2099-01-01T12:00")
    assert changes_on(page) == [("Abe Absent", "0 / 10", "no mark")]
    factories.mark(submit_report(open_sheet(essay.essay, absent.team), absent.user), essay.instructor, share=0.5)
    assert factories.marks(essay.course)["Abe Absent"] == [5]


def test_a_total_is_the_weighted_mean_without_the_lowest_the_excused_and_the_unmarked(essay, client_of):
    factories.mark(essay.ours, essay.instructor, share=0.5)
    others = [factories.assignment(essay.course, RUBRIC, days=days) for days in range(8, 13)]
    for assignment, share, weight in zip(others, (1, 0.25), (3, 2), strict=False):
        factories.configure(assignment, weight=weight)
        factories.mark(
            submit_report(open_sheet(assignment, essay.sheet.team), essay.owner), essay.instructor, share=share
        )
    factories.configure(others[2], due_at=essay.ours.submitted_at - MINUTE)
    rule_on_absence(others[2], [essay.owner], False, essay.instructor)
    rule_on_absence(others[2], [essay.partner], True, essay.instructor)

    def totals(dropped):
        course = factories.configure(fresh(essay.course), drop_lowest=dropped)
        return [line.total.percent and float(line.total.percent) for line in gradebook_of(course).lines]

    # Olga: (50 + 3 × 100 + 2 × 25 + 0) / 7. Pau is excused from the last of those, and Cleo's is overdue.
    assert totals(0) == [0, 57.1, 66.7]
    assert totals(9) == [0, 100, 100]
    assert totals(1) == [0, 66.7, 87.5]
    assert "Total so far: 87.5 %" in client_of(essay.partner).get(reverse("course", args=[essay.course.pk])).text


def test_missing_and_unreleased_differ_on_the_page_and_the_csv_keeps_its_columns(essay, client_of):
    factories.member(essay.course, "=Zed Absent")
    factories.configure(essay.essay, due_at=essay.theirs.submitted_at - MINUTE)
    courses.set_groups(essay.course, {essay.sheet.team_id: "Monday"})
    factories.mark(essay.ours, essay.instructor, share=0.75)
    factories.mark(essay.theirs, essay.instructor, released=False)
    client = client_of(essay.instructor)
    page = client.get(reverse("gradebook", args=[essay.course.pk])).text
    assert all(
        part in page for part in ('"state missing">Missing', '"state marked">Not released', f'href="{essay.url}"')
    )

    def rows(**query):
        content = client.get(reverse("gradebook-file", args=[essay.course.pk]), query).content
        return list(csv.reader(content.decode("utf-8-sig").splitlines()))

    assert rows()[0] == ["Full name", "ID number", "Email address", "Essay (out of 10)"]
    assert [(row[0], row[3]) for row in rows()[1:]] == [
        ("'=Zed Absent", ""),
        ("Cleo Classmate", ""),
        ("Olga Owner", "7.5"),
        ("Pau Partner", "7.5"),
    ]
    assert [row[5:] for row in rows(full="")[1:4]] == [
        ["", "", "Missing", "0", "yes", ""],
        ["", "", "Marked, not released", "", "yes", ""],
        ["Monday", "", "7.5", "75", "", ""],
    ]


def test_the_staffs_pages_make_as_many_queries_for_a_large_course_as_for_a_small_one(db, client_of):
    def queries(students):
        course, assignments = simulated_term(students, sections=2, experiments=2)
        client, counts = client_of(factories.instructor_of(course)), {}
        routes = dict.fromkeys(["course", "people", "timetable", "gradebook", "gradebook-file"], course)
        for route, owner in (
            routes | dict.fromkeys(["assignment", "prelab", "dates", "board"], assignments[0])
        ).items():
            with CaptureQueriesContext(connection) as captured:
                assert client.get(reverse(route, args=[owner.pk])).status_code == 200
            counts[route] = len(captured)
        return counts

    assert queries(16) == queries(80)
