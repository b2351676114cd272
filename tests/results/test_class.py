import re

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.courses.models import Confirmation
from apps.datasets.models import FrozenClass
from apps.datasets.services import open_sheet
from apps.experiments.library import library_source
from apps.experiments.services import adopt_version
from apps.results.selectors import class_analysis
from apps.results.services import submit_report
from labsite.demo.simulation import MINUTES, SHADOWS
from tests import factories
from tests.factories import JULY, text_of

# Simulated readings of 25 pairs: minutes after 13:00, and the column's shadow.
TIMES = [12, 12, 14, 14, 16, 16, 17, 20, 22, 22, 22, 26, 27, 27, 31, 34, 36, 37, 39, 39, 39, 43, 43, 44, 46]
LENGTHS = [12.22, 12.91, 12.43, 12.75, 12.57, 12.42, 13.06, 12.64, 12.15, 12.46, 12.63, 12.6, 12.1]
LENGTHS += [11.91, 11.86, 11.89, 12.11, 11.93, 11.68, 11.81, 11.38, 12.02, 11.81, 11.66, 11.72]


def test_the_class_result_keeps_the_error_of_the_curve_that_all_pairs_share(lab, client_of):
    assignment = factories.assignment(lab.course, library_source("column-set-square"))
    times = [f"13:{minute:02}" for minute in MINUTES]
    factories.enter(open_sheet(assignment, None), **{"square.time": times, "square.shadow": SHADOWS})
    for minute, length in zip(TIMES, LENGTHS, strict=True):
        factories.enter(
            open_sheet(assignment, factories.team(lab.course, "A Pair")[0].team), t=f"13:{minute}", s=length
        )

    coefficients, covariance = np.polyfit(MINUTES, 25 / np.array(SHADOWS), 2, cov=True)
    rows = np.vander(TIMES, 3) * np.array(LENGTHS)[:, None]
    heights, gradient = rows @ coefficients, rows.mean(axis=0)
    expected = np.sqrt(heights.var(ddof=1) / 25 + gradient @ covariance @ gradient)
    assert (heights.mean(), expected) == pytest.approx((29.80908584690515, 0.1315958885439626))

    result = class_analysis(assignment, None, hidden=())[0].quantities["H_class"]
    assert (result.value, result.u) == pytest.approx((heights.mean(), expected), rel=1e-9)
    page = text_of(client_of(lab.instructor).get(reverse("class", args=[assignment.pk])))
    for words in (
        "29.81 ± 0.13 m",
        "0.613 m",
        "0.123 m",
        "Error that all teams share",
        "histogram-H_class",
        "teams-H_class",
    ):
        assert words in page


def test_students_see_other_teams_without_names(lab, client_of):
    factories.enter(lab.sheet, **JULY)
    factories.enter(lab.other_sheet, **JULY | {"s": "12.3"})
    url = reverse("class", args=[lab.assignment.pk])
    page = text_of(client_of(lab.owner).get(url))
    assert "Your team" in page
    assert "29.97 ± 0.71" in page
    assert "Cleo" not in page
    assert str(lab.other_sheet.team) not in page
    assert str(lab.other_sheet.team) in text_of(client_of(lab.assistant).get(url))


@pytest.mark.parametrize("entry", ["eleven", "1e308", "1e-320", "0", "1 ± 1e300"])
def test_one_teams_bad_entry_never_breaks_the_pages(lab, client_of, entry):
    factories.enter(lab.sheet, **JULY)
    factories.enter(lab.other_sheet, **JULY | {"s": entry})
    client = client_of(lab.owner)
    assert "27.78 ± 0.67" in text_of(client.get(reverse("class", args=[lab.assignment.pk])))
    assert client.get(reverse("draft-pdf", args=[lab.sheet.pk])).status_code == 200
    client.post(reverse("submit", args=[lab.sheet.pk]), {"revision": factories.fresh(lab.sheet).revision})
    assert lab.sheet.submissions.exists()


@pytest.mark.parametrize("route", ["class", "assignment", "board"])
def test_more_teams_take_no_more_queries(lab, client_of, route):
    client, counts = client_of(lab.instructor), []
    for _round in range(2):
        for _team in range(4):
            sheet = open_sheet(lab.assignment, factories.team(lab.course, "A", "B")[0].team)
            factories.enter(sheet, **JULY)
            factories.mark(submit_report(sheet, lab.owner), lab.instructor)
        with CaptureQueriesContext(connection) as queries:
            client.get(reverse(route, args=[lab.assignment.pk]), {"names": ""})
        counts.append(len(queries))
    assert counts[0] == counts[1]


def control(client, lab, action, **fields):
    return client.post(reverse("class-control", args=[lab.assignment.pk]), {"action": action} | fields, follow=True)


def as_seen(client, lab, sheet):
    """Return what the class page's forms send for this team."""
    teams = client.get(reverse("class", args=[lab.assignment.pk])).context["staff"].teams
    return next(team.as_seen for team in teams if team.sheet == sheet)


def teams_counted(lab):
    result = class_analysis(factories.fresh(lab.assignment), None, ())[0].quantities["H_class"]
    return result.reduction.account.summary.n


@pytest.fixture
def six_teams(lab):
    """The pair finds 27.78 m; the classmate typed centimetres."""
    factories.enter(lab.sheet, **JULY)
    factories.enter(lab.other_sheet, **{"s": "1210", "people.a": "1.8", "people.o": "0.73"})
    for shadow, height in (("12.0", "1.70"), ("12.2", "1.72"), ("12.5", "1.74"), ("11.9", "1.76")):
        sheet = open_sheet(lab.assignment, factories.team(lab.course, "Someone")[0].team)
        factories.enter(sheet, **{"s": shadow, "people.a": height, "people.o": f"{float(height) / 2.45:.3f}"})
    return lab


def test_a_blunder_is_flagged_and_excluded_with_a_reason_that_everyone_sees(six_teams, client_of):
    lab, url = six_teams, reverse("class", args=[six_teams.assignment.pk])
    client = client_of(lab.instructor)
    page = text_of(client.get(url))
    assert "1210 m is about 100 times" in page
    team = as_seen(client, lab, lab.other_sheet)
    assert "Give a reason" in control(client, lab, "exclude", team=team, reason=" ").text
    control(client, lab, "exclude", team=team, reason="Typed in centimetres")
    assert class_analysis(lab.assignment, None, ())[0].quantities["H_class"].reduction.account.summary.n == 5
    assert client.get(reverse("class-export", args=[lab.assignment.pk, "csv"])).text.count("Typed in centimetres") == 1
    client = client_of(lab.owner)
    assert "excluded no. 6: Typed in centimetres" in text_of(client.get(url))
    assert "Typed in centimetres" in factories.pdf_text(client.get(reverse("draft-pdf", args=[lab.sheet.pk])).content)


def test_a_blunder_is_held_out_everywhere_and_visibly(six_teams, client_of):
    lab, pk = six_teams, six_teams.assignment.pk
    client = client_of(lab.instructor)
    for route in ("class", "board"):
        page = text_of(client.get(reverse(route, args=[pk])))
        assert ("29.37 ± 0.47 m" in page, "Held out" in page) == (True, True)
    assert client.get(reverse("class-export", args=[pk, "csv"])).text.count("Held out until the instructor") == 1
    control(client, lab, "freeze")
    submission = submit_report(factories.fresh(lab.sheet), lab.owner)
    assert submission.results["quantities"]["H_class"]["value"] == pytest.approx(29.37, abs=0.005)
    assert "2983" not in submission.worksheet
    printed = factories.pdf_text(client_of(lab.owner).get(reverse("submission-pdf", args=[submission.pk])).content)
    assert ("look like a blunder" in printed, "Your team is held out" in printed) == (True, False)
    assert "Your team is held out" in client_of(lab.classmate).get(reverse("class", args=[pk])).text


def test_a_decision_to_count_outlives_a_new_unit_and_freezing_but_not_the_readings(six_teams, client_of):
    lab, client = six_teams, client_of(six_teams.instructor)
    page = control(client, lab, "count", team=as_seen(client, lab, lab.other_sheet))
    assert (teams_counted(lab), "The other teams give 29.37 ± 0.47 m" in text_of(page)) == (6, True)
    source = lab.assignment.version.source.replace('unit = "m"', 'unit = "cm"', 1)
    adopt_version(lab.assignment, re.sub(r"\nplausible = .*", "", source), lab.instructor)
    assert teams_counted(lab) == 6
    control(client, lab, "freeze")
    factories.enter(factories.fresh(lab.other_sheet), s="12100 m")
    assert teams_counted(lab) == 6
    FrozenClass.objects.all().delete()
    assert teams_counted(lab) == 5


def test_an_exclusion_lapses_with_its_readings_and_the_instructor_is_told(six_teams, client_of):
    lab, client = six_teams, client_of(six_teams.instructor)
    control(client, lab, "exclude", team=as_seen(client, lab, lab.other_sheet), reason="In centimetres")
    factories.enter(lab.other_sheet, s="12.1")
    assert teams_counted(lab) == 6
    assert "changed since it was excluded" in client.get(reverse("class", args=[lab.assignment.pk])).text


def test_a_stale_page_decides_nothing(six_teams, client_of):
    lab, client = six_teams, client_of(six_teams.instructor)
    seen = as_seen(client, lab, lab.other_sheet)
    factories.enter(lab.other_sheet, s="12100")
    assert "have changed since this page" in control(client, lab, "count", team=seen).text
    seen = as_seen(client, lab, lab.other_sheet)
    control(client, lab, "exclude", team=seen, reason="In millimetres")
    assert "has decided about this team meanwhile" in control(client, lab, "count", team=seen).text
    assert teams_counted(lab) == 5
    control(client, lab, "freeze")
    assert "frozen anew" in control(client, lab, "unfreeze", frozen_at="2020-01-01T00:00:00+00:00").text


def test_the_board_shows_progress_and_who_needs_help_without_names(six_teams, client_of):
    lab = six_teams
    factories.team(lab.course, "Late Comer")
    factories.enter(lab.sheet, **{"people.a": ["1,73", "tall"]})
    page = client_of(lab.assistant).get(reverse("board", args=[lab.assignment.pk]))
    first, second, *_others, last = page.context["board"].tiles
    assert (first.progress, first.needs, first.result) == (60, ("An entry has an error",), "27.78 ± 0.67\u00a0m")
    assert (second.needs, last.progress) == (("Wrong unit?",), 0)
    assert "Olga" not in page.text
    factories.enter(lab.sheet, **{"people.o": ["0,71", "0,65"]})
    page = client_of(lab.assistant).get(reverse("board", args=[lab.assignment.pk]))
    assert page.context["board"].tiles[0].progress == 80  # Four of five: “tall” is no reading.


def test_hidden_names_stay_hidden_on_the_board(six_teams, client_of):
    lab = six_teams
    url = reverse("board", args=[lab.assignment.pk]) + "?names"
    assert "Olga" in client_of(lab.instructor).get(url).text
    factories.configure(lab.assignment, hides_names=True)
    assert "Olga" not in client_of(lab.instructor).get(url).text


def test_a_student_who_waits_to_be_confirmed_sees_nothing_of_the_class(six_teams, client_of):
    lab = six_teams
    lab.classmate.memberships.update(confirmation=Confirmation.AWAITED)
    client = client_of(lab.classmate)
    page = text_of(client.get(reverse("class", args=[lab.assignment.pk])))
    assert ("once you are confirmed" in page, "27.78" in page) == (True, False)
    assert "29.37" not in client.get(reverse("submit", args=[lab.other_sheet.pk])).text
    assert "waits to be confirmed" in client_of(lab.instructor).get(reverse("board", args=[lab.assignment.pk])).text


def test_the_instructor_decides_when_students_see_the_class(six_teams, client_of):
    lab = six_teams
    control(client_of(lab.instructor), lab, "hide")
    client = client_of(lab.owner)
    shown = [
        client.get(reverse(route, args=[pk])).text
        for route, pk in (("class", lab.assignment.pk), ("submit", lab.sheet.pk))
    ]
    shown.append(client.get(reverse("download", args=[lab.sheet.pk, "worksheet.toml"])).text)
    assert not any(words in text for text in shown for words in ("Standard deviation", "teams-H_class", "2983."))
    assert client.get(reverse("class-figure", args=[lab.assignment.pk, "teams-H_class.svg"])).status_code == 404


def test_frozen_class_data_stay_while_the_board_moves_on(six_teams, client_of):
    lab, client = six_teams, client_of(six_teams.instructor)

    def pooled():
        return class_analysis(lab.assignment, None, ())[0].quantities["H_class"].value

    control(client, lab, "count", team=as_seen(client, lab, lab.other_sheet))
    frozen_at = re.search(r'name="frozen_at" value="([^"]+)"', control(client, lab, "freeze").text)[1]
    before = pooled()
    factories.enter(lab.other_sheet, s="12.1")
    assert pooled() == before
    assert not client.get(reverse("board", args=[lab.assignment.pk])).context["board"].tiles[1].needs
    control(client, lab, "unfreeze", frozen_at=frozen_at)
    assert pooled() == pytest.approx(before - 1.8 / 0.73 * (1210 - 12.1) / 6)


def test_two_methods_are_compared(lab, client_of):
    source = 'format = 1\n[quantities]\nH = { unit = "%s", u = 0.001 }\nall = { formula = "mean(class.H)" }'
    made = [factories.assignment(lab.course, source % unit) for unit in ("m", "cm")]
    for assignment, values in zip(made, (("10", "12"), ("1400", "1800")), strict=True):
        for team, value in zip((lab.sheet.team, lab.other_sheet.team), values, strict=True):
            factories.enter(open_sheet(assignment, team), H=value)
    page = client_of(lab.instructor).get(reverse("class", args=[made[0].pk]), {"compare": made[1].pk})
    # 11 ± 1 against 16 ± 2.
    assert f"z = {5 / 5**0.5:.2f}" in text_of(page)
