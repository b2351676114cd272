"""Checking the places at which the upgrade wrote out a former reading. Expected values are worked out in Python."""

from importlib import import_module
from math import pi, sin

import pytest
from django.apps import apps
from django.urls import reverse
from django.utils import timezone

from apps.analysis.worksheet import evaluate
from apps.courses.models import Role
from apps.datasets.members import begin_sheet
from apps.datasets.selectors import entries_of
from apps.datasets.services import open_sheet
from apps.experiments.clarifying import open_places
from apps.experiments.services import adopt_version, copy_course, start_own_analysis
from apps.prelabs.selectors import standing_of
from tests import factories

pytestmark = pytest.mark.django_db
NOTICE = "can be read in two ways"
WHEEL = """format = 1
title = "Wheel"
[quantities]
w = { unit = "rad/s" }
E = { label = "Energy", unit = "Cal" }
f = { label = "Frequency", formula = "w/2pi", unit = "1/s" }
Q = { formula = "E", unit = "J" }
"""


def upgrade():
    import_module("apps.datasets.migrations.0008_write_out_former_readings").upgrade(apps, None)


def upgraded_sheet(client, source=WHEEL, **readings):
    course = factories.course()
    sheet = open_sheet(factories.assignment(course, source), factories.team(course, "Ann")[0].team)
    upgrade()
    sheet = factories.fresh(sheet)
    if readings:
        factories.enter(sheet, **readings)
    client.force_login(factories.instructor_of(course))
    return sheet, reverse("clarify-experiment", args=[sheet.assignment_id])


def result(sheet, name):
    sheet = factories.fresh(sheet)
    return evaluate(sheet.worksheet, entries_of(sheet, None)).quantities[name].value


def form(sheet, title, keep=False):
    place = next(place for place in open_places(factories.fresh(sheet.assignment)) if place.title == title)
    readings = place.step.problem.interpretations
    return {"place": place.clarification.pk, "reading": [reading.is_former for reading in readings].index(keep)}


def titles(client, address):
    return [place.title for place in client.get(address).context["places"]]


def test_the_likelier_reading_is_one_click_away_and_a_second_click_does_nothing(client):
    sheet, address = upgraded_sheet(client, w="100", E="2")
    pages = [reverse("course", args=[sheet.assignment.course_id]), reverse("assignment", args=[sheet.assignment_id])]
    assert all(address in factories.text_of(client.get(page)) for page in pages)
    assert titles(client, address) == ["Energy", "Frequency"]
    assert (result(sheet, "f"), result(sheet, "Q")) == pytest.approx((50 * pi, 2 * 4.184))
    for sent in [form(sheet, "Frequency")] * 2 + [form(sheet, "Energy")] * 2:
        client.post(address, sent)
    assert (result(sheet, "f"), result(sheet, "Q")) == pytest.approx((50 / pi, 2 * 4184))
    assert factories.fresh(sheet.assignment).version.number == 3
    assert not any(NOTICE in factories.text_of(client.get(page)) for page in pages)


def test_keeping_a_place_changes_nothing_and_settles_it(client):
    sheet, address = upgraded_sheet(client, w="100")
    other = form(sheet, "Frequency")
    for sent in (other | {"reading": "9"}, {"place": "x"}, form(sheet, "Frequency", keep=True), other):
        assert client.post(address, sent).status_code == 302
    assert titles(client, address) == ["Energy"]
    assert (result(sheet, "f"), factories.fresh(sheet.assignment).version.number) == (pytest.approx(50 * pi), 1)


def test_an_edited_place_goes_away_and_the_others_stay(client):
    sheet, address = upgraded_sheet(client, w="100", E="2")
    stale, assignment = form(sheet, "Frequency"), sheet.assignment
    edited = WHEEL.replace("w/2pi", "w/4").replace("Cal", "cal")
    adopt_version(assignment, edited, factories.instructor_of(assignment.course))
    client.post(address, stale)
    assert (titles(client, address), result(sheet, "f")) == (["Energy"], 25)


@pytest.mark.parametrize("keeps_first", [False, True])
def test_two_places_in_one_formula_are_settled_in_turn(client, keeps_first):
    sheet, address = upgraded_sheet(client, 'format = 1\ntitle = "Two"\nquantities.z.formula = "1/2pi + sin(30)"')
    assert [place.waits for place in open_places(sheet.assignment)] == [False, True]
    client.post(address, form(sheet, "z", keep=keeps_first))
    assert result(sheet, "z") == pytest.approx((pi / 2 if keeps_first else 0.5 / pi) + sin(30))
    client.post(address, form(sheet, "z"))
    assert result(sheet, "z") == pytest.approx((pi / 2 if keeps_first else 0.5 / pi) + 0.5)
    assert titles(client, address) == []


def test_a_reading_that_would_break_a_later_definition_is_refused(client):
    source = 'format = 1\ntitle = "Speed"\n[quantities]\nv = { unit = "ms^-1" }\n'
    sheet, address = upgraded_sheet(client, source)
    assignment = sheet.assignment
    later = assignment.version.source + '[quantities.rate]\nformula = "v + 1[1/s]"\n'
    adopt_version(assignment, later, factories.instructor_of(assignment.course))
    assert "“rate” has an error" in factories.text_of(client.post(address, form(sheet, "v"), follow=True))
    assert (factories.fresh(assignment).version.source, titles(client, address)) == (later, ["v"])


def test_only_instructors_are_told_and_a_copy_of_the_course_keeps_the_places(client):
    sheet, address = upgraded_sheet(client)
    course = sheet.assignment.course
    for user in (sheet.people[0], factories.member(course, role=Role.ASSISTANT).user):
        client.force_login(user)
        for page in (reverse("course", args=[course.pk]), reverse("class", args=[sheet.assignment_id])):
            assert NOTICE not in factories.text_of(client.get(page))
        assert client.post(address, form(sheet, "Energy")).status_code == 404
    copy = copy_course(course, factories.instructor_of(course), "Next", None)
    assert [place.title for place in open_places(copy.assignments.get())] == ["Energy", "Frequency"]


def test_a_team_checks_its_own_analysis(client):
    (member,) = factories.team(factories.course(), "Ann")
    begin_sheet(sheet := open_sheet(start_own_analysis(member.team, WHEEL, member.user), member.team))
    upgrade()
    factories.enter(factories.fresh(sheet), author=member.user, w="100")
    client.force_login(member.user)
    address = reverse("clarify-analysis", args=[sheet.pk])
    assert address in factories.text_of(client.get(reverse("sheet", args=[sheet.pk])))
    client.post(address, form(sheet, "Frequency"))
    assert (result(sheet, "f"), titles(client, address)) == (pytest.approx(50 / pi), ["Energy"])


@pytest.mark.parametrize(
    ("unit", "right", "typed", "stored", "share"),
    [
        ("m", 1.234, "1,234", "1,234", 1),
        ("m", 1234, "1,234", "1,234", 0),
        ("J", 2 * 4.184, "2 Cal", "2 cal", 1),
        ("J", 2 * 4184, "2 Cal", "2 cal", 0),
        ("mm", 25.4, "96 px", "96 css_pixel", 1),
        ("Cal", 2, "2 Cal", "2 Cal", 1),
        ("Cal", 2, "8.368 J", "2", 1),
        ("Cal", '"8.368 J"', "2 Cal", "2 cal", 1),
        ("J", 2, "no idea", "no idea", 0),
    ],
)
def test_a_stored_prelab_answer_earns_what_it_did(unit, right, typed, stored, share):
    source = f"""format = 1
title = "Heat"
quantities.x = {{}}
prelab.size = {{ prompt = "How much?", kind = "number", unit = "{unit}", answer = {right} }}
prelab.why = {{ prompt = "Why?" }}
"""
    (member,) = factories.team(factories.course(), "Ann")
    assignment, now = factories.assignment(member.course, source), timezone.now()
    answers = {"size": typed, "why": "2 Cal", "removed": "2 Cal"}
    assignment.prelab_responses.create(user=member.user, answers=answers, handed_in_at=now, due_at=now)
    upgrade()
    standing = standing_of(member, factories.fresh(assignment))
    assert standing.response.answers == answers | {"size": stored}
    assert standing.questions["size"].share_for(standing.answer_to("size")) == share
