"""No released mark changes without a confirmation of exactly what was shown, and each confirmation is logged."""

from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from apps.courses import services as courses
from apps.datasets.services import open_sheet
from apps.experiments.services import adopt_version, set_state
from apps.results.services import submit_report
from apps.reviews.models import Review
from apps.reviews.services import hide_names
from tests import factories
from tests.confirming import asks, post_confirmed
from tests.factories import changes_on, confirm, fresh, pdf_text, text_of
from tests.reviews.conftest import RUBRIC
from tests.reviews.pages import act_on_row, marking_form, save_marks

RULE = {"late_grace_minutes": 0, "late_percent_a_day": 10, "drop_lowest": 0}
SAFETY = RUBRIC + '[rubric.safety]\ntitle = "Safety"\npoints = 5\n'


@pytest.fixture
def late(essay):
    """Both reports are a day late, and the pair's is released at 10 of 10."""
    factories.configure(essay.essay, due_at=essay.ours.submitted_at - timedelta(hours=2))
    factories.mark(essay.ours, essay.instructor)
    essay.grading, essay.log = (reverse(name, args=[essay.course.pk]) for name in ("grading", "marks-log"))
    return essay


def marks(lab):
    return [own[0] for own in factories.marks(lab.course).values()]


@pytest.mark.parametrize("forged", [{}, {"confirmed": ""}, {"confirmed": "yes"}])
def test_no_request_changes_a_released_mark_at_once(late, client_of, forged):
    assert asks(client_of(late.instructor).post(late.grading, RULE | forged))
    assert (marks(late), late.course.confirmed_changes.count()) == ([None, 10, 10], 0)


def test_a_confirmation_that_would_do_more_than_it_showed_asks_again(late, client_of):
    client = client_of(late.instructor)
    page = client.post(late.grading, RULE)
    factories.mark(late.theirs, late.instructor)
    again = confirm(client, page)
    assert (len(changes_on(page)), len(changes_on(again)), marks(late)) == (2, 3, [10, 10, 10])
    assert "Something has changed since you were asked" in again.text
    confirm(client, again)
    assert marks(late) == [9, 9, 9]


def test_the_log_has_what_was_confirmed_for_those_who_look_after_the_students(late, client_of):
    factories.mark(late.theirs, late.instructor)
    courses.set_groups(late.course, {late.sheet.team_id: "Monday"})
    post_confirmed(client_of(late.instructor), late.grading, RULE)
    page = text_of(client_of(late.instructor).get(late.log))
    assert all(part in page for part in ("Late rule and weights", "Ines Instructor", "Olga Owner", "9 / 10", "90 %"))
    page = client_of(late.assistant).get(late.log).text
    assert ("Cleo Classmate" in page, "Olga" in page) == (True, False)


def test_weights_and_dropping_the_lowest_show_the_totals_that_they_change(late, client_of):
    other = factories.assignment(late.course, RUBRIC)
    factories.mark(submit_report(open_sheet(other, late.sheet.team), late.owner), late.instructor, share=0.5)
    for change, total in (({"drop_lowest": 1}, "100 %"), ({f"weight.{other.pk}": 3}, "62.5 %")):
        page = client_of(late.instructor).post(late.grading, RULE | {"late_percent_a_day": 0} | change)
        assert page.context["title"] == "This changes 2 students’ totals"
        assert {(one.before, one.after) for one in page.context["totals"]} == {("75 %", total)}


@pytest.mark.parametrize(
    ("fields", "after"),
    [
        ({"points.result": "1", "seen.result": "4"}, "6 / 10"),
        ({"then": "withdraw"}, "no mark"),
        ({"then": "waive"}, "10 / 10"),
    ],
)
def test_the_marking_page_asks_before_a_released_mark_changes(late, client_of, fields, after):
    factories.configure(late.course, late_percent_a_day=10)
    client = client_of(late.assistant)
    page = client.post(late.url, marking_form(late.url, fields))
    assert (changes_on(page)[0], marks(late)) == (("Olga Owner", "9 / 10", after), [None, 9, 9])
    assert not list(page.context["messages"])
    confirm(client, page)
    assert marks(late)[1] != 9


def test_hidden_names_are_in_neither_the_question_nor_the_log(late, client_of):
    hide_names(late.essay, True)
    client = client_of(late.assistant)
    page = client.post(late.url, marking_form(late.url, {"then": "withdraw"}))
    confirm(client, page)
    assert [("10 / 10" in text, "Olga" in text) for text in (page.text, client.get(late.log).text)] == [
        (True, False)
    ] * 2


def test_deleting_asks_again_after_another_submission_and_is_logged(late, client_of):
    (third,), client = factories.team(late.course, "Tia Third"), client_of(late.instructor)
    set_state(fresh(late.essay), "archived")
    page = client.post(reverse("assignment-control", args=[late.essay.pk]), {"action": "delete"})
    set_state(fresh(late.essay), "published")
    submit_report(open_sheet(fresh(late.essay), third.team), third.user)
    set_state(fresh(late.essay), "archived")
    again = confirm(client, page)
    assert ("Submitted reports: 3" in again.text, late.course.assignments.count()) == (True, 1)
    confirm(client, again)
    assert not late.course.assignments.exists()
    assert all(part in client.get(late.log).text for part in ("Delete “Essay”?", "Submitted reports: 3", "10 / 10"))


def test_students_keep_their_mark_through_a_new_criterion_until_the_next_release(late, client_of):
    def seen():
        client = client_of(late.owner)
        texts = [text_of(client.get(url)) for url in (late.url, reverse("course", args=[late.course.pk]))]
        pdf = pdf_text(client.get(late.url + "report.pdf").content)
        return (
            {mark for mark in ("10 / 10", "12 / 15") for text in (*texts, pdf) if mark in text},
            "Safety" in pdf,
            "Goggles" in pdf,
        )

    adopt_version(late.essay, SAFETY, late.instructor)
    assert (seen(), marks(late)) == (({"10 / 10"}, False, False), [None, 10, 10])
    assert client_of(late.assistant).get(late.queue).context["counts"] == {"to_mark": 2}
    save_marks(client_of(late.assistant), late.url, {"points.safety": "2", "comment": "Goggles"})
    assert (seen(), marks(late)) == (({"10 / 10"}, False, False), [None, 10, 10])
    act_on_row(client_of(late.assistant), late.essay, "Olga Owner", "release")
    assert (seen(), marks(late)) == (({"12 / 15"}, True, True), [None, 12, 12])


def test_emptying_an_item_of_a_released_mark_takes_nothing_from_its_students(late, client_of):
    client = client_of(late.assistant)
    client.post(late.url, marking_form(late.url, {"points.result": "", "seen.result": "4"}))
    client.post(late.url, marking_form(late.url, {"points.result": "1"}))
    assert (fresh(late.ours).review.mark, marks(late)) == (7, [None, 10, 10])


def test_a_release_that_had_lost_its_mark_before_the_upgrade_waits_for_another(late, client_of):
    adopt_version(late.essay, SAFETY, late.instructor)
    Review.objects.update(kept=None)
    import_module("apps.reviews.migrations.0005_hold_incomplete_releases").hold(apps, None)
    save_marks(client_of(late.assistant), late.url, {"points.safety": "2"})
    assert (marks(late), "12 / 15" in text_of(client_of(late.owner).get(late.url))) == ([None] * 3, False)
    save_marks(client_of(late.assistant), late.url, {"then": "release"})
    assert marks(late) == [None, 12, 12]


def test_the_log_hides_names_that_were_shown_when_a_change_was_confirmed(late, client_of):
    client = client_of(late.instructor)
    act_on_row(client, late.essay, "Olga Owner", "withdraw")
    assert "Olga" in " ".join(late.course.confirmed_changes.get().details)
    for is_hidden in (True, False):
        hide_names(late.essay, is_hidden)
        page = client.get(late.log).text
        assert ("10 / 10" in page, "Olga" in page, "Pau" in page) == (True, not is_hidden, not is_hidden)
