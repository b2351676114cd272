from decimal import Decimal

import pytest
from django.urls import reverse

from apps.results.services import submit_report
from apps.reviews.models import Review
from tests import factories


@pytest.fixture
def url(lab):
    factories.enter(lab.sheet, **factories.JULY)
    return reverse("submission", args=[submit_report(lab.sheet, lab.owner).pk])


def test_the_team_sees_its_mark_on_the_page_and_in_the_pdf(lab, client_of, url):
    client_of(lab.assistant).post(url, {"mark": "8,5", "comment": "Mind the *shadow*.", "seen_revision": 0})
    client = client_of(lab.partner)
    assert "Mind the <em>shadow</em>." in client.get(url).text
    assert "8.5 / 10" in factories.pdf_text(client.get(url + "report.pdf").content)


@pytest.mark.parametrize("mark", ["11", "-1", "good", "", "NaN"])
def test_an_impossible_mark_is_refused_and_the_comment_kept(lab, client_of, url, mark):
    page = client_of(lab.instructor).post(url, {"mark": mark, "comment": "A long comment", "seen_revision": 0})
    assert "A long comment" in page.text
    assert not Review.objects.exists()


def test_one_marker_does_not_overwrite_another_unseen(lab, client_of, url):
    client_of(lab.assistant).post(url, {"mark": "6", "comment": "First", "seen_revision": 0})
    page = client_of(lab.instructor).post(url, {"mark": "9", "comment": "Second", "seen_revision": 0})
    assert all(words in page.text for words in ("First", "Second", "while you had it open"))
    assert Review.objects.get().mark == Decimal(6)
