from concurrent.futures import ThreadPoolExecutor

from django.db import connections
from django.urls import reverse

from apps.datasets.models import Sheet
from apps.datasets.services import open_sheet
from apps.results.models import Submission
from apps.results.services import submit_report
from tests import factories
from tests.factories import JULY, pdf_text, post_edit, text_of


def test_a_submission_is_frozen_against_every_later_change(lab, client_of):
    factories.enter(lab.sheet, **JULY)
    factories.enter(lab.other_sheet, **JULY | {"s": "12"})
    submission = submit_report(lab.sheet, lab.owner)
    client, url = client_of(lab.owner), reverse("submission-pdf", args=[submission.pk])
    before = pdf_text(client.get(url).content)

    factories.enter(lab.other_sheet, s="50")
    lab.course.convention_choices = {"preset": "worst-case"}
    lab.course.save()
    lab.partner.name = "Renamed"
    lab.partner.save()

    assert post_edit(client, lab.sheet, lab.owner, ["s", 0, "value", "11,40", "12"]).json()["frozen"]
    assert pdf_text(client.get(url).content) == before
    assert "Olga Owner · Pau Partner" in before
    assert "27.78 ± 0.67 m" in text_of(client.get(reverse("submission", args=[submission.pk])))
    assert len(Submission.objects.get().results["tables"]["class"]["columns"]["H"]["values"]) == 2


def test_partners_who_submit_together_make_one_submission(transactional_db, lab):
    factories.enter(lab.sheet, **JULY)

    def submit(user):
        try:
            return submit_report(Sheet.objects.get(pk=lab.sheet.pk), user).pk
        finally:
            connections.close_all()

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(submit, [lab.owner, lab.partner] * 2))) == 1
    assert Submission.objects.count() == 1


def test_a_late_report_is_taken_and_shown_as_late(lab, client_of):
    assignment = factories.assignment(lab.course, days=-1)
    submit_report(open_sheet(assignment, lab.sheet.team), lab.owner)
    assert "Late" in client_of(lab.instructor).get(reverse("assignment", args=[assignment.pk])).text
