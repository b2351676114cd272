"""The pages for the late rule, the rubric's points and the dates undo nothing that was saved while they were open."""

import pytest
from django.urls import reverse

from apps.experiments.services import adopt_version
from tests.factories import fresh
from tests.reviews.conftest import RUBRIC
from tests.web.test_stale_forms import as_sent


@pytest.mark.parametrize(
    ("route", "first", "second", "third"),
    [
        ("grading", {"late_percent_a_day": "7.5"}, {"drop_lowest": "2"}, {"late_percent_a_day": "20"}),
        ("summary", {"method": "9"}, {"result": "2"}, {"method": "7"}),
        ("dates", {"due_at": "2041-06-01T12:00"}, {"closes_at": "2041-07-01T12:00"}, {"due_at": "2041-06-02T12:00"}),
    ],
)
def test_changes_to_different_fields_both_stay_and_one_to_the_same_asks(essay, client_of, route, first, second, third):
    url = reverse(route, args=[essay.course.pk if route == "grading" else essay.essay.pk])
    client, button = client_of(essay.instructor), {"action": "dates"}
    old = client.get(url)
    assert [client.post(url, as_sent(old, **change, **button)).status_code for change in (first, second)] == [302, 302]
    assert "since you opened the page" in client.post(url, as_sent(old, **third, **button)).text
    now = as_sent(client.get(url))
    assert all(now[name] in (value, [value]) for name, value in (first | second).items())


def test_a_criterion_may_have_the_name_of_one_of_the_pages_own_fields(essay, client_of):
    adopt_version(essay.essay, RUBRIC.replace("rubric.result", "rubric.shown"), essay.instructor)
    client, url = client_of(essay.instructor), reverse("summary", args=[essay.essay.pk])
    client.post(url, as_sent(client.get(url), **{"shown.": "2"}))
    assert fresh(essay.essay).worksheet.rubric["shown"].points == 2
