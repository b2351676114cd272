"""Results that come with a save or a poll, and polls that find nothing."""

import uuid

import pytest
from django.test import Client
from django.urls import reverse

from apps.courses.models import Course
from apps.datasets.models import Sheet
from apps.datasets.services import open_sheet
from apps.experiments.services import choose_reveals
from apps.results import live, quiet_polls
from apps.results.services import submit_report
from tests import factories


def poll(client, sheet, **query):
    return client.get(reverse("sheet-changes", args=[sheet.pk]), query)


def results_for(client, sheet):
    return poll(client, sheet, results="").json().get("results", {}).get("html", "").replace("\u00a0", " ")


def caught_up(client, sheet):
    seen = poll(client, sheet).json()
    return {"since": seen["revision"], "stamp": seen["stamp"], "ticket": seen["ticket"]}


@pytest.mark.parametrize(("unfolded", "has_working"), [("", False), ("people.h", True)])
def test_a_save_returns_the_new_results(lab, client_of, unfolded, has_working):
    factories.enter(lab.sheet, **factories.JULY)
    edit = {"key": str(uuid.uuid4()), "user": lab.owner.pk, "layout": 0, "writes": [["s", 0, "value", "11,40", "12"]]}
    url = f"{reverse('sheet-edits', args=[lab.sheet.pk])}?results&open={unfolded}"
    html = client_of(lab.owner).post(url, edit, content_type="application/json").json()["results"]["html"]
    assert f"{1.73 / 0.71 * 12:.2f}" in html
    assert ("∂" in html) == has_working


def test_cached_results_are_not_given_to_someone_who_may_not_see_them(lab, client_of):
    factories.enter(lab.sheet, **factories.JULY)
    choose_reveals(lab.assignment, lab.instructor, {"H": ("withheld", 3)})
    assert "27.78" in results_for(client_of(lab.instructor), lab.sheet)
    assert "27.78" not in results_for(client_of(lab.owner), lab.sheet)


def test_cached_results_follow_the_courses_conventions(lab, client_of):
    factories.enter(lab.sheet, **factories.JULY)
    assert "27.78 ± 0.67" in results_for(client_of(lab.owner), lab.sheet)
    Course.objects.update(convention_choices={"digits": "1"})
    assert "27.8 ± 0.7" in results_for(client_of(lab.owner), lab.sheet)


@pytest.mark.parametrize(
    ("sampled", "readings", "is_quick"), [("false", 5, True), ("true", 5, False), ("false", 700, False)]
)
def test_slow_results_are_left_to_their_own_request(lab, client_of, sampled, readings, is_quick):
    source = f'format = 1\n[quantities]\nt = {{ repeat = 3 }}\nf = {{ formula = "1/t", monte_carlo = {sampled} }}\n'
    sheet = open_sheet(factories.assignment(lab.course, source), lab.sheet.team)
    factories.enter(sheet, t=[10 + row % 3 for row in range(readings)])
    assert bool(results_for(client_of(lab.owner), sheet)) == is_quick


def test_a_poll_that_finds_nothing_takes_one_query(lab, client_of, django_assert_num_queries):
    client = client_of(lab.owner)
    known = caught_up(client, lab.sheet)
    with django_assert_num_queries(1):
        assert poll(client, lab.sheet, **known).json() == {"unchanged": True}


@pytest.mark.parametrize("change", ["cell", "conventions", "version", "submission", "age"])
def test_any_news_gets_a_full_answer(lab, client_of, change, monkeypatch):
    factories.enter(lab.sheet, s="2")
    client = client_of(lab.owner)
    known = caught_up(client, lab.sheet)
    {
        "cell": lambda: factories.enter(lab.sheet, s="1"),
        "conventions": lab.course.save,
        "version": lambda: choose_reveals(lab.assignment, lab.instructor, {"H": ("withheld", 3)}),
        "submission": lambda: submit_report(Sheet.objects.get(pk=lab.sheet.pk), lab.owner),
        "age": lambda: monkeypatch.setattr(quiet_polls, "TICKET_SECONDS", -1),
    }[change]()
    assert "revision" in poll(client, lab.sheet, **known).json()


def test_a_ticket_serves_one_session_and_one_sheet(lab, client_of):
    client = client_of(lab.owner)
    known = caught_up(client, lab.sheet)
    assert poll(client, lab.other_sheet, **known).status_code == 404
    assert poll(Client(), lab.sheet, **known).status_code == 302
    assert poll(client_of(lab.classmate), lab.sheet, **known).status_code == 404


def test_a_save_is_acknowledged_even_if_its_results_fail(lab, client_of, monkeypatch):
    monkeypatch.setattr(live, "own_analysis", lambda *_arguments: 1 / 0)
    edit = {"key": str(uuid.uuid4()), "user": lab.owner.pk, "layout": 0, "writes": [["s", 0, "value", "", "12"]]}
    url = f"{reverse('sheet-edits', args=[lab.sheet.pk])}?results"
    answer = client_of(lab.owner).post(url, edit, content_type="application/json")
    assert answer.json() == {"revision": 1, "conflicts": []}


def test_a_second_row_does_not_show_the_first_ones_hidden_result(lab, client_of):
    choose_reveals(lab.assignment, lab.instructor, {"H": ("checked", 3)})
    factories.enter(lab.sheet, **factories.JULY | {"people.a": ["1,73", "1"], "people.o": ["0,71", "1"]})
    assert "27.7" not in poll(client_of(lab.owner), lab.sheet, results="").text


def test_a_marker_is_not_told_who_is_typing_while_names_are_hidden(lab, client_of):
    factories.enter(lab.sheet, author=lab.owner, s="1")
    assert poll(client_of(lab.assistant), lab.sheet).json()["authors"] == ["Olga Owner"]
    lab.course.assignments.update(hides_names=True)
    assert poll(client_of(lab.assistant), lab.sheet).json()["authors"] == []


def test_a_reading_far_from_the_fitted_line_gets_a_question_at_its_cell(lab, client_of):
    source = 'format = 1\ntables.d.columns = { x = {}, y = { u = 0.1 } }\nfits.f = { x = "d.x", y = "d.y" }'
    sheet = open_sheet(factories.assignment(lab.course, source), lab.sheet.team)
    factories.enter(sheet, **{"d.x": list("123456"), "d.y": ["2.0", "4.1", "5.9", "6.0", "10.1", "12.0"]})
    notes = client_of(lab.owner).get(reverse("sheet-results", args=[sheet.pk])).json()["feedback"]["notes"]
    assert [(name, row, "misread" in text) for name, row, _part, _tone, text in notes] == [("d.y", 3, True)]
