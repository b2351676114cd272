import pytest
from django.urls import reverse

from apps.datasets.services import open_sheet
from tests import factories
from tests.results.test_answers import LINE, check
from tests.results.test_secrets import KEY, UNKNOWN


def ask(client, sheet, line="", **more):
    return client.get(reverse("calculator", args=[sheet.pk]), {"line": line, **more})


@pytest.fixture
def sheet(lab, client):
    client.force_login(lab.owner)
    sheet = open_sheet(factories.assignment(lab.course, LINE), lab.sheet.team)
    factories.enter(sheet, t=["1.2", "1.5", "2.4"], **{"d.x": [1, 2, 3], "d.y": [2, 4.5, 6.2]})
    return sheet


def test_a_line_is_worked_out_and_the_next_goes_on_from_it(client, sheet):
    first = ask(client, sheet, "t_1 + t_2 + t_3").json()["result"]
    second = ask(client, sheet, "ans / 3", unit="ms", last=first["value"], last_unit=first["unit"]).json()["result"]
    assert (first["text"], second["text"]) == ("5.1\u00a0s", "1700\u00a0ms")
    assert "<mfrac>" in second["formula"]


def test_a_mean_is_known_only_once_it_is_revealed(client, sheet):
    hidden = ask(client, sheet, "t")
    assert (hidden.status_code, "1.7" in hidden.text, 'data-puts="t_3 "' in hidden.json()["names"]) == (
        400,
        False,
        True,
    )
    for wrong in ("5.0 ± 0.1", "6.0 ± 0.1"):
        check(client, sheet, "t", wrong)
    assert ask(client, sheet, "t").json()["result"]["value"] == pytest.approx(1.7)
    assert ask(client, sheet, "f.slope").status_code == 400


def test_a_row_that_is_left_out_has_no_button_and_no_value(client, sheet):
    factories.enter(sheet, part="excluded", **{"tables.d": ["", "The tape slipped"]})
    answer = ask(client, sheet, "y_2").json()
    assert "left out" in answer["message"]
    assert ['"y_1 "' in answer["names"], '"y_2 "' in answer["names"]] == [True, False]


def test_neither_a_key_nor_a_teams_true_value_can_be_reached(lab, client_of):
    assignment = factories.assignment(lab.course, UNKNOWN)
    factories.enter(open_sheet(assignment, None), **KEY)
    sheet = open_sheet(assignment, lab.sheet.team)
    factories.enter(sheet, code="U2", c="2.0")
    assert ask(client_of(lab.instructor), sheet, "truth").json()["result"]["value"] == 2.1634
    for line in ("truth", "key.c_1", "c_2", "row(key.c, code)", "all"):
        response = ask(client_of(lab.owner), sheet, line)
        assert response.status_code == 400
        assert not any(secret in response.text for secret in ("8765", "2.123", "ZEBRA"))


@pytest.mark.parametrize("more", [{"last": "nan"}, {"last": "1", "last_unit": "??"}, {"unit": "m" * 99}, {"unit": "?"}])
def test_a_bad_request_gets_a_message(client, sheet, more):
    response = ask(client, sheet, "1", **more)
    assert (response.status_code, bool(response.json()["message"])) == (400, True)
