"""Nothing gives a secret away until its experiment has closed for everyone."""

import io
import zipfile
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from apps.analysis.exports.documents import DOCUMENTS
from apps.api.services import make_token
from apps.courses.models import Expected, Section
from apps.datasets.models import Sheet
from apps.datasets.services import open_sheet
from apps.privacy.exporting import write_export
from apps.results.models import Submission
from apps.results.secrecy import has_closed_for_all
from apps.results.services import check_answer, submit_report
from apps.reviews.models import Comment
from apps.timetable.models import DateException, LabDay
from tests import factories
from tests.analysis.exports.reports import text_in

UNKNOWN = """
format = 1
title = "An unknown"
[quantities]
code = { label = "Code on the flask", text = true }
c = { u = 0.1, reference = "truth" }
truth = { formula = "row(key.c, code)" }
cube = { formula = "c^3", reveal = "withheld" }
miss = { formula = "truth - c" }
all = { formula = "mean(class.miss)" }
[tables.key]
secret = true
filled_by = "instructor"
columns.code = { text = true }
columns.c = {}
[rubric.work]
title = "Work"
points = 1
"""
KEY = {"key.code": ["ZEBRA", "U2"], "key.c": ["0.8765", "2.1634"]}
# The true value, its difference from 2.0, and z.
TELLING, OTHER_ROWS = ("2.163", "0.16", "1.63"), ("ZEBRA", "0.876")
DAY = timedelta(days=1)


def all_that_a_student_can_read(client, sheet, submission=None):
    pages = [reverse(name, args=[sheet.pk]) for name in ("sheet", "sheet-results", "write", "submit", "downloads")]
    pages += [reverse("class", args=[sheet.assignment_id])]
    pages += [reverse("submission", args=[submission.pk])] if submission else []
    texts = [client.get(page, follow=True).content.decode() for page in pages]
    archive = zipfile.ZipFile(io.BytesIO(client.get(reverse("download", args=[sheet.pk, "everything.zip"])).content))
    texts += [archive.read(name).decode() for name in archive.namelist() if name.endswith((".csv", ".toml"))]
    texts += [text_in(archive.read(name)) for name in DOCUMENTS]
    routes = ("submission-docx", "submission-latex") if submission else ()
    texts += [text_in(client.get(reverse(route, args=[submission.pk])).content) for route in routes]
    texts += [factories.pdf_text(client.get(reverse("submission-pdf", args=[submission.pk])).content)] if routes else []
    return " ".join([*texts, factories.pdf_text(archive.read("report.pdf"))])


def told_in(text):
    return [number for number in (*TELLING, *OTHER_ROWS) if number in text]


def close(assignment):
    return factories.configure(assignment, due_at=timezone.now() - 2 * DAY, closes_at=timezone.now() - DAY)


@pytest.fixture
def sheet(lab):
    assignment = factories.assignment(lab.course, UNKNOWN)
    factories.enter(open_sheet(assignment, None), **KEY)
    factories.enter(sheet := open_sheet(assignment, lab.sheet.team), author=lab.owner, code="u2", c="2.0")
    return factories.fresh(sheet)


@pytest.fixture
def marked(sheet, lab):
    factories.mark(submission := submit_report(sheet, lab.owner), lab.instructor)
    return submission


def test_the_true_value_waits_until_the_experiment_has_closed_for_all(sheet, lab, client_of):
    client = client_of(lab.owner)
    assert told_in(all_that_a_student_can_read(client, sheet)) == []
    factories.mark(submission := submit_report(sheet, lab.owner), lab.instructor)
    assert told_in(all_that_a_student_can_read(client, sheet, submission)) == []
    page = factories.text_of(client.get(reverse("submission", args=[submission.pk])))
    assert "Compatible with the value that your instructor keeps secret" in page
    assert "8.0 ± 1.2" in page  # The withheld result comes with the mark.
    close(sheet.assignment)
    assert told_in(all_that_a_student_can_read(client, sheet, submission)) == list(TELLING)
    assert not factories.configure(sheet.assignment, allows_additions=True).sheets.get(pk=sheet.pk).takes_additions


def test_closing_shows_nothing_before_the_mark(sheet, lab, client_of):
    submission = submit_report(sheet, lab.owner)
    close(sheet.assignment)
    page = client_of(lab.owner).get(reverse("submission", args=[submission.pk])).text
    assert (told_in(page), "Compatible with" in page) == ([], False)


def test_neither_the_api_nor_a_personal_export_nor_a_markers_quote_tells(marked, lab, client):
    Comment.objects.create(submission=marked, author=lab.instructor, anchor="result-c", quote="2.1634", text="Close.")
    headers = {"Authorization": f"Bearer {make_token(lab.owner, 'Mine', 30, False)}"}
    answer = client.get(reverse("api-results", args=[marked.sheet_id]), headers=headers).json()
    assert (set(answer["quantities"]), "comparison" in answer["quantities"]["c"]) == ({"code", "c", "cube"}, False)
    write_export(lab.owner, file := io.BytesIO())
    (name,) = (name for name in zipfile.ZipFile(file).namelist() if name.endswith(".pdf"))
    text = factories.pdf_text(zipfile.ZipFile(file).read(name))
    assert ("Close." in text, told_in(text)) == (True, [])


@pytest.mark.parametrize("was_revised_after_its_mark", [False, True])
def test_a_report_frozen_by_the_release_tells_nothing_and_stays_as_stored(
    marked, lab, client_of, was_revised_after_its_mark
):
    revised = {"number": 2, "concealed_report": marked.report} if was_revised_after_its_mark else {}
    Submission.objects.update(report_without_secrets=None, **revised)
    stored = list(Submission.objects.values())
    page = client_of(lab.owner).get(reverse("submission", args=[marked.pk])).text
    assert (told_in(page), "Compatible with the value" in page) == ([], True)
    assert list(Submission.objects.values()) == stored


def test_the_board_keeps_the_secret_and_the_instructor_is_told_until_when(sheet, lab, client_of):
    client = client_of(lab.instructor)
    url = reverse("board", args=[sheet.assignment_id]) + "?chosen&results"
    page = factories.text_of(client.get(url))
    assert (told_in(page), "8.0 ± 1.2" in page) == ([], True)
    assert "It has no closing date" in client.get(reverse("class", args=[sheet.assignment_id])).text
    close(sheet.assignment)
    assert "0.16" in client.get(url).text


def test_no_slip_is_named_in_an_answer_that_follows_from_a_secret(lab):
    source = 'format = 1\ntitle = "T"\n[quantities]\nk = { value = 3.7, secret = true }\nx = { u = 0.1 }\n'
    sheet = open_sheet(factories.assignment(lab.course, source + 'y = { formula = "k x", ask = true }'), lab.sheet.team)
    factories.enter(sheet, x="2.0")
    factories.enter(sheet, "answer", lab.owner, y="74.0 ± 3.7")
    assert check_answer(sheet, lab.owner, "y").judgement["causes"] == ["unexplained"]


def test_without_a_closing_date_everyone_must_have_handed_in_and_be_past_due(marked, lab):
    assignment = marked.sheet.assignment
    submit_report(other := open_sheet(assignment, lab.other_sheet.team), lab.classmate)
    assert not has_closed_for_all(assignment)
    assert has_closed_for_all(factories.configure(assignment, due_at=timezone.now() - DAY))
    listed = Expected.objects.create(course=lab.course, name="Not Signed Up")
    assert not has_closed_for_all(assignment)
    listed.delete()
    other.submissions.all().delete()
    assert not has_closed_for_all(assignment)
    assert has_closed_for_all(factories.configure(assignment, state="archived"))


def test_an_extension_a_later_lab_day_and_a_returned_report_each_keep_it_open(marked, lab):
    assignment, later = close(marked.sheet.assignment), timezone.now() + DAY
    assert has_closed_for_all(assignment)
    extension = DateException.objects.create(assignment=assignment, user=lab.classmate, due_at=later)
    assert not has_closed_for_all(assignment)
    extension.delete()
    empty = Section.objects.create(course=lab.course, name="Friday")
    day = LabDay.objects.create(assignment=assignment, section=empty, starts_at=later)
    assert not has_closed_for_all(assignment)
    day.delete()
    Sheet.objects.update(is_frozen=False)
    assert not has_closed_for_all(assignment)
