import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.datasets.services import open_sheet
from apps.experiments.library import library_source
from apps.results.selectors import class_analysis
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
    assert client.post(reverse("submit", args=[lab.sheet.pk])).status_code == 302


@pytest.mark.parametrize("route", ["class", "assignment"])
def test_more_teams_take_no_more_queries(lab, client_of, route):
    client, counts = client_of(lab.instructor), []
    for _round in range(2):
        for _team in range(4):
            factories.enter(open_sheet(lab.assignment, factories.team(lab.course, "A", "B")[0].team), **JULY)
        with CaptureQueriesContext(connection) as queries:
            client.get(reverse(route, args=[lab.assignment.pk]))
        counts.append(len(queries))
    assert counts[0] == counts[1]
