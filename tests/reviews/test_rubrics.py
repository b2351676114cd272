"""Levels and deductions, and what an edit to the rubric does to marks."""

from decimal import Decimal

import pytest
from django.urls import reverse

from apps.analysis.worksheet import compile_worksheet
from apps.experiments.services import adopt_version, change_points
from apps.reviews.services import set_own_mark
from tests import factories
from tests.experiments.editing import Page
from tests.factories import changes_on, confirm, fresh, pdf_text
from tests.reviews.conftest import RUBRIC
from tests.reviews.pages import save_marks


@pytest.fixture
def released(essay, client_of):
    """8 of 10: the level "Partial", and all of the result."""
    save_marks(
        client_of(essay.instructor), essay.url, {"level.method": "Partial", "points.result": "4", "then": "release"}
    )
    return essay


def mark_of(lab, name="Olga Owner"):
    return factories.marks(lab.course)[name][0]


def test_picks_add_up_reach_the_student_and_follow_their_own_points(essay, client_of):
    picks = {"level.method": "Partial", "deductions.method": ["No units", "No sketch"]}
    save_marks(client_of(essay.assistant), essay.url, picks | {"points.result": "4", "then": "release"})
    assert mark_of(essay) == 6.5
    text = pdf_text(client_of(essay.owner).get(essay.url + "report.pdf").content)
    assert "Method Partial No units (−0.5) No sketch (−1) 2.5 6" in text
    adopt_version(essay.essay, RUBRIC.replace("points = 0.5", "points = 2"), essay.instructor)
    assert mark_of(essay) == 5
    change_points(essay.essay, essay.instructor, {"method": 3.0})
    assert mark_of(essay) == 4.5


def test_typed_points_override_the_picks(essay, client_of):
    save_marks(
        client_of(essay.assistant), essay.url, {"level.method": "Partial", "points.method": "5", "points.result": "4"}
    )
    assert (fresh(essay.ours).review.mark, fresh(essay.ours).review.picks) == (9, {})


def test_a_level_cannot_be_worth_more_than_its_criterion():
    (problem,) = compile_worksheet(RUBRIC.replace('"Partial", points = 4', '"Partial", points = 7')).problems
    assert (problem.where, "“Partial” has more points" in problem.message) == ("rubric.method", True)


def test_an_absent_members_zero_stays_zero(released, client_of):
    set_own_mark(released.ours, released.partner, Decimal(0), "Absent", released.instructor)
    set_own_mark(released.ours, released.owner, Decimal(5), "Copied", released.instructor, is_fixed=True)
    change_points(released.essay, released.instructor, {"result": 6.0})
    assert (fresh(released.ours).review.mark, mark_of(released, "Pau Partner"), mark_of(released)) == (10, 0, 5)


def test_new_points_are_shown_before_they_touch_released_marks(released, client_of):
    client = client_of(released.instructor)
    page = client.post(reverse("summary", args=[released.essay.pk]), {"method": "3", "result": "4"})
    assert changes_on(page) == [("Olga Owner", "8 / 10", "6 / 7"), ("Pau Partner", "8 / 10", "6 / 7")]
    assert (mark_of(released), fresh(released.essay).version.number) == (8, 1)
    confirm(client, page)
    assert mark_of(released) == 6


def test_removing_a_criterion_asks_first_and_can_be_undone_with_its_points(released, client_of):
    client = client_of(released.instructor)
    editor = Page(client, reverse("edit-experiment", args=[released.essay.pk]))
    del editor.state["keys"]["rubric"]["method"], editor.state["places"]["rubric.method"]
    answer = editor.ask("save")
    assert (answer.status_code, answer.json()["message"]) == (409, "This changes 2 released marks")
    assert ("8 / 10" in answer.json()["effects"], "4 / 4" in answer.json()["effects"], mark_of(released)) == (
        True,
        True,
        8,
    )
    editor.save()
    url = reverse("summary", args=[released.essay.pk])
    assert (mark_of(released), list(client.get(url).context["removed"])) == (4, ["Method"])
    confirm(client, client.post(url, {"restore": "Method"}))
    assert (mark_of(released), fresh(released.ours).review.picks["method"]["level"]) == (8, "Partial")
    assert not client.get(url).context["removed"]


def test_an_edit_that_changes_no_mark_asks_nothing(released, client_of):
    editor = Page(client_of(released.instructor), reverse("edit-experiment", args=[released.essay.pk]))
    editor.define('title = "Another title"')
    editor.state["keys"]["rubric"]["result"]["title"] = "Outcome"
    assert editor.ask("save").status_code == 200
    assert (str(fresh(released.essay)), mark_of(released)) == ("Another title", 8)


def test_marks_outlast_having_no_rubric_for_a_while(released):
    adopt_version(released.essay, "format = 1", released.instructor)
    assert (fresh(released.ours).review.mark, mark_of(released)) == (None, 8)
    adopt_version(released.essay, RUBRIC.replace("rubric.result", "rubric.other"), released.instructor)
    assert (fresh(released.ours).review.mark, fresh(released.ours).review.awaits_release) == (8, False)
