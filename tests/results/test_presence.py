"""Partners learn where each other is writing from their polls."""

import time

import pytest
from django.urls import reverse

from apps.results import presence


@pytest.fixture
def poll(lab, client_of):
    url = reverse("sheet-changes", args=[lab.sheet.pk])
    return lambda user, **query: client_of(user).get(url, query).json().get("partners")


def test_each_sees_the_other_until_they_leave(lab, poll):
    assert poll(lab.owner, at="method:12") == []
    assert poll(lab.partner, at="") == [{"name": "Olga Owner", "section": "method", "offset": 12}]
    assert poll(lab.owner, at="") == []
    assert poll(lab.partner, at="") == []


def test_a_place_that_is_not_repeated_is_forgotten(lab, poll, monkeypatch):
    poll(lab.owner, at="method:12")
    later = time.time() + presence.SECONDS_KEPT + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert poll(lab.partner, at="method:0") == []


def test_staff_and_the_measuring_page_take_no_part(lab, poll):
    poll(lab.owner, at="method:12")
    assert (poll(lab.instructor, at="method:1"), poll(lab.partner)) == (None, None)
    assert poll(lab.owner, at="method:12") == []
