from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from apps.analysis.worksheet import compile_worksheet
from apps.datasets.services import open_sheet
from apps.experiments.services import adopt_version
from apps.prelabs.selectors import standing_of
from apps.timetable.services import set_exception
from tests import factories
from tests.factories import changes_on, confirm, fresh

SOURCE = """
format = 1
title = "Falling"
quantities.t = { unit = "s", u = 0.1 }
[prelab]
height = { prompt = "How far?", kind = "number", answer = 4.905, unit = "m", tolerance = "10 cm", points = 2 }
faster = { prompt = "Which lands first?", kind = "choice", choices = ["The heavy one", "Neither"], answer = "Neither" }
name = { prompt = "What slows it?", answer = ["drag", "air resistance"] }
"""
RIGHT = {"answer-height": "4,9", "answer-faster": "Neither", "answer-name": " Air  Resistance."}


@pytest.fixture
def falling(lab):
    lab.falling = factories.configure(
        factories.assignment(lab.course, SOURCE), prelab_due_at=timezone.now() + timedelta(1)
    )
    lab.url = reverse("prelab", args=[lab.falling.pk])
    return lab


def pass_the_deadline(lab):
    """Moves the deadline, and the answers handed in by then, a minute into the past."""
    then = timezone.now() - timedelta(minutes=1)
    factories.configure(fresh(lab.falling), prelab_due_at=then)
    lab.falling.prelab_responses.update(handed_in_at=then)


def mark_of(lab, user):
    return standing_of(user.memberships.get(), fresh(lab.falling)).mark


@pytest.mark.parametrize(
    ("keys", "typed", "share"),
    [
        ('answer = 4.905, unit = "m", tolerance = 0.1', "500.5 cm", 1),
        ('answer = 4.905, unit = "m", tolerance = 0.1', "5.006", 0),
        ('answer = "2 min", unit = "s"', "122.4", 1),
        ('answer = "2 min", unit = "s"', "122.5", 0),
        ('answer = 50, unit = "%"', "51.5", 0),
        ('answer = 20, unit = "°C", tolerance = 1', "293.9 K", 1),
        ("answer = 0", "0,0", 1),
        ('unit = "s"', "3", None),
        ('unit = "s"', " ", 0),
    ],
)
def test_a_number_is_right_within_its_tolerance_in_any_unit(keys, typed, share):
    worksheet = compile_worksheet(f'format = 1\nprelab.q = {{ prompt = "?", kind = "number", {keys} }}')
    assert worksheet.prelab["q"].share_for(typed) == share


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ('kind = "number", answer = "3 kg", unit = "s"', "answer"),
        ('kind = "number", answer = 3, tolerance = -1', "tolerance"),
        ('kind = "choice", choices = ["a", "a"]', "choices"),
        ('kind = "choice", choices = ["a", "b"], answer = "c"', "answer"),
        ('kind = "essay"', "kind"),
    ],
)
def test_a_faulty_question_is_named_with_its_key(keys, place):
    assert [p.where for p in compile_worksheet(f'format = 1\nprelab.q = {{ prompt = "?", {keys} }}').problems] == [
        f"prelab.q.{place}"
    ]


def test_answers_can_change_until_the_deadline_and_points_come_after_it(falling, client_of):
    client = client_of(falling.owner)
    client.post(falling.url, RIGHT)
    client.post(falling.url, RIGHT | {"answer-faster": "The heavy one"})
    assert (mark_of(falling, falling.owner), "3 / 4" in client.get(falling.url).text) == (None, False)
    pass_the_deadline(falling)
    assert "can no longer be changed" in client.post(falling.url, RIGHT).text
    assert "3 / 4" in client.get(falling.url).text
    assert "4,9" not in client_of(falling.partner).get(falling.url).text
    assert mark_of(falling, falling.partner) == 0


def test_an_unreadable_number_is_named_and_the_rest_kept(falling, client_of):
    page = client_of(falling.owner).post(falling.url, RIGHT | {"answer-height": "5 kg"}).text
    assert ("wrong kind of unit" in page, "Air  Resistance." in page) == (True, True)
    assert not falling.falling.prelab_responses.exists()


def test_another_wording_waits_for_a_marker(falling, client_of):
    client_of(falling.owner).post(falling.url, RIGHT | {"answer-name": "friction with the air"})
    pass_the_deadline(falling)
    assert mark_of(falling, falling.owner) is None
    client, name = client_of(falling.assistant), f"points.{falling.owner.pk}.name"
    assert [s.user for s in client.get(falling.url, {"show": "to-mark"}).context["form"].standings] == [falling.owner]
    seen = {f"seen.{falling.owner.pk}": falling.falling.prelab_responses.get().handed_in_at.isoformat()}
    client.post(falling.url, seen | {name: "0,5", f"initial-{name}": ""})
    assert mark_of(falling, falling.owner) == 3.5
    page = client.post(falling.url, seen | {name: "0", f"initial-{name}": "0.5"})
    assert (changes_on(page), mark_of(falling, falling.owner)) == ([("Olga Owner", "3.5 / 4", "3 / 4")], 3.5)
    confirm(client, page)
    assert mark_of(falling, falling.owner) == 3


def test_late_answers_let_one_measure_and_earn_points_only_by_exception(falling, client_of):
    factories.configure(falling.falling, requires_prelab=True)
    pass_the_deadline(falling)
    client, sheet = client_of(falling.owner), open_sheet(falling.falling, falling.sheet.team)
    assert client.get(reverse("sheet", args=[sheet.pk])).url == falling.url
    assert (
        "pre-lab questions first" in factories.post_edit(client, sheet, falling.owner, ["t", 0, "value", "", "1"]).text
    )
    assert "Answer this one too" in client.post(falling.url, RIGHT | {"answer-name": ""}).text
    client.post(falling.url, RIGHT)
    assert factories.post_edit(client, sheet, falling.owner, ["t", 0, "value", "", "1"]).status_code == 200
    assert mark_of(falling, falling.owner) == 0
    set_exception(falling.falling, falling.owner, prelab_due_at=timezone.now() + timedelta(1))
    assert mark_of(falling, falling.owner) == 4


def test_answers_follow_a_rename_a_new_unit_and_a_reworded_choice(falling, client_of):
    client_of(falling.owner).post(falling.url, RIGHT)
    pass_the_deadline(falling)
    edited = (
        SOURCE.replace("height =", "drop =")
        .replace('4.905, unit = "m"', '490.5, unit = "cm"')
        .replace("Neither", "Both")
    )
    adopt_version(fresh(falling.falling), edited, falling.instructor, {"prelab.height": "prelab.drop"})
    assert mark_of(falling, falling.owner) == 4


def test_the_right_answers_never_reach_a_student(falling, client_of):
    client, sheet = client_of(falling.owner), open_sheet(falling.falling, falling.sheet.team)
    pass_the_deadline(falling)
    client.post(falling.url, {"answer-height": "1"})
    urls = (falling.url, reverse("sheet", args=[sheet.pk]), reverse("download", args=[sheet.pk, "worksheet.toml"]))
    assert [url for url in urls if "4.905" in client.get(url).text or "air resistance" in client.get(url).text] == []


def test_a_removed_questions_answers_pass_to_no_other_and_come_back_with_it(falling, client_of):
    client_of(falling.owner).post(falling.url, RIGHT)
    without = SOURCE.partition("name =")[0]
    answers = []
    for source in (without, without + 'name = { prompt = "Another?" }', without, SOURCE):
        adopt_version(fresh(falling.falling), source, falling.instructor)
        answers.append(standing_of(falling.owner.memberships.get(), fresh(falling.falling)).answer_to("name"))
    assert answers == ["", "", "", "Air  Resistance."]


def test_putting_a_deadline_off_keeps_answers_open_that_were_handed_in(falling, client_of):
    client_of(falling.owner).post(falling.url, RIGHT)
    set_exception(falling.falling, falling.owner, prelab_due_at=(later := timezone.now() + timedelta(5)))
    assert falling.falling.prelab_responses.get().due_at == later


def test_points_do_not_land_on_an_answer_that_the_marker_has_not_read(falling, client_of):
    client_of(falling.owner).post(falling.url, RIGHT | {"answer-name": "friction"})
    seen, name = f"seen.{falling.owner.pk}", f"points.{falling.owner.pk}.name"
    sent = {seen: client_of(falling.assistant).get(falling.url).context["form"][seen].value(), name: "1"}
    client_of(falling.owner).post(falling.url, RIGHT | {"answer-name": "no idea"})
    page = client_of(falling.assistant).post(falling.url, sent)
    assert ("has just handed in again" in page.text, falling.falling.prelab_responses.get().shares) == (True, {})
    client_of(falling.assistant).post(falling.url, sent | {seen: page.context["form"][seen].value()})
    assert falling.falling.prelab_responses.get().shares == {"name": 1}


def test_a_question_without_points_says_after_the_deadline_whether_it_was_right(falling, client_of):
    adopt_version(falling.falling, SOURCE.replace("points = 2", "points = 0"), falling.instructor)
    client = client_of(falling.owner)
    client.post(falling.url, RIGHT | {"answer-height": "7"})
    assert "expected answer" not in client.get(falling.url).text
    pass_the_deadline(falling)
    assert "That is not the expected answer." in client.get(falling.url).text


def test_a_number_typed_under_an_earlier_unit_keeps_it(falling, client_of):
    client, seen = client_of(falling.owner), {"version": falling.falling.version_id}
    edited = SOURCE.replace("height =", "drop =").replace('4.905, unit = "m"', '490.5, unit = "cm"')
    adopt_version(fresh(falling.falling), edited, falling.instructor, {"prelab.height": "prelab.drop"})
    page = client.post(falling.url, RIGHT | seen)
    assert ("questions have just changed" in page.text, falling.falling.prelab_responses.exists()) == (True, False)
    assert [field.value() for field in page.context["form"]] == ["4,9 m", "Neither", " Air  Resistance."]


def test_an_edit_that_leaves_the_questions_alone_holds_up_no_answers(falling, client_of):
    seen = {"version": falling.falling.version_id}
    adopt_version(fresh(falling.falling), SOURCE.replace("Falling", "Free fall"), falling.instructor)
    assert client_of(falling.owner).post(falling.url, RIGHT | seen).status_code == 302


def test_two_markers_who_change_the_same_points_are_told(falling, client_of):
    client_of(falling.owner).post(falling.url, RIGHT | {"answer-name": "friction"})
    client, name = client_of(falling.assistant), f"points.{falling.owner.pk}.name"
    seen = {f"seen.{falling.owner.pk}": falling.falling.prelab_responses.get().handed_in_at.isoformat()}
    client.post(falling.url, seen | {name: "1", f"initial-{name}": ""})
    page = client.post(falling.url, seen | {name: "0.5", f"initial-{name}": ""})
    assert ("has just saved “1”" in page.text, falling.falling.prelab_responses.get().shares) == (True, {"name": 1})
    assert f'name="initial-{name}" value="1.00"' in page.text
    client.post(falling.url, seen | {name: "0.5", f"initial-{name}": "1.00"})
    assert falling.falling.prelab_responses.get().shares == {"name": 0.5}
