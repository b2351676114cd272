"""The report for Word and in LaTeX, from the site."""

import pytest
from django.urls import reverse
from django.utils import translation

from apps.results.services import submit_report
from tests import factories
from tests.analysis.exports.reports import text_in, unzipped

pytestmark = pytest.mark.parametrize(
    ("name", "route"), [("report.docx", "submission-docx"), ("report-latex.zip", "submission-latex")]
)


@pytest.fixture
def sheet(lab):
    factories.enter(lab.sheet, author=lab.owner, s="11.4")
    return factories.fresh(lab.sheet)


def test_the_pages_offer_it(lab, sheet, client, name, route):
    client.force_login(lab.owner)
    draft = reverse("download", args=[sheet.pk, name])
    assert draft in client.get(reverse("downloads", args=[sheet.pk])).text
    assert "Draft" in text_in(client.get(draft).content)
    assert name in unzipped(client.get(reverse("download", args=[sheet.pk, "everything.zip"])).content)
    submission = submit_report(sheet, lab.owner)
    assert reverse(route, args=[submission.pk]) in client.get(reverse("submission", args=[submission.pk])).text


def test_an_old_submission_comes_from_its_blocks_in_its_language(lab, sheet, client, name, route):
    with translation.override("pl"):
        submission = submit_report(sheet, lab.owner)
    table = {
        "kind": "table",
        "key": "t",
        "caption": ["Frozen"],
        "header": [["x"]],
        "rows": [],
        "align": "r",
        "number": 1,
    }
    submission.report, submission.concealed_report = {"title": "Old", "language": "pl", "blocks": [table]}, None
    submission.save()
    client.force_login(lab.owner)
    for url in (reverse(route, args=[submission.pk]), reverse("download", args=[sheet.pk, name])):
        text = text_in(client.get(url).content)
        assert "Frozen" in text
        assert "Tabela" in text


def test_an_anonymous_marker_gets_no_names(lab, sheet, client, name, route):
    factories.configure(sheet.assignment, hides_names=True)
    submission = submit_report(factories.fresh(sheet), lab.owner)
    for url in (reverse(route, args=[submission.pk]), reverse("download", args=[sheet.pk, name])):
        for reader in (lab.owner, lab.instructor):
            client.force_login(reader)
            answer = client.get(url)
            assert (lab.owner.name in text_in(answer.content) + answer["Content-Disposition"]) == (reader == lab.owner)
