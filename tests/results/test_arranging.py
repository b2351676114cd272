"""Arranging a report on the site, and a course's paper, cover and logo."""

import io

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pypdf import PdfReader

from apps.analysis.editing.renaming import with_renamed_marks
from apps.analysis.report.blocks import report_from_json
from apps.courses.selectors import logo_of
from apps.experiments.services import copy_course
from apps.results.services import submit_report
from tests import factories
from tests.factories import JULY, picture, text_of

SETTINGS = {"title": "Lab", "team_size": 2, "time_zone": "UTC", "preset": "gum", "paper": "letter"}


def arrange(client, sheet, **step):
    return client.post(reverse("arrange-report", args=[sheet.pk]), step, follow=True)


def keys_in(report):
    return [getattr(block, "key", "") for block in report.blocks]


def test_partners_steps_add_up_and_are_submitted(lab, client_of):
    factories.enter(lab.sheet, **JULY)
    factories.enter(lab.sheet, "text", discussion="Fine.", conclusion="Tall.")
    arrange(client_of(lab.owner), lab.sheet, hide="part:working")
    page = arrange(client_of(lab.partner), lab.sheet, up="sec:conclusion")
    keys = keys_in(page.context["report"])
    assert "working" not in keys
    assert keys.index("sections.conclusion") < keys.index("sections.discussion")
    assert [edit.author for edit in lab.sheet.edits.order_by("revision")][-2:] == [lab.owner, lab.partner]
    assert keys_in(report_from_json(submit_report(lab.sheet, lab.owner).report)) == keys
    arrange(client_of(lab.owner), lab.sheet, show="part:working")
    assert "- {{part:working}}" in lab.sheet.cells.get(part="arrangement").text


def test_what_is_required_or_unknown_is_refused(lab, client_of):
    factories.enter(lab.sheet, **JULY)
    assert "cannot be left out" in text_of(arrange(client_of(lab.owner), lab.sheet, hide="tab:people"))
    assert "no longer has this part" in text_of(arrange(client_of(lab.owner), lab.sheet, up="nothing"))
    assert not lab.sheet.cells.filter(part="arrangement").exists()


def test_an_arrangement_follows_renames():
    renames = {"sections.method": "sections.how", "quantities.H": "quantities.Z"}
    assert with_renamed_marks("{{sec:method}}\n- {{tab:budget-H}}", renames) == "{{sec:how}}\n- {{tab:budget-Z}}"


def test_the_preview_has_what_is_placed_and_counts_words(lab, client_of):
    factories.enter(lab.sheet, **JULY)
    factories.enter(lab.sheet, "text", method="Before it.\n{{fig:budget-H}} caption: Our <b shares\nAfter.")
    client = client_of(lab.owner)
    preview = client.get(reverse("preview", args=[lab.sheet.pk])).json()
    html = preview["sections"]["method"]
    assert html.index("Before it.") < html.index("budget-H.svg") < html.index("Our &lt;b shares") < html.index("After.")
    assert (preview["words"]["method"], preview["limits"]["method"]) == (3, None)
    assert "fig:values-H" in dict(preview["references"])


def test_a_course_sets_paper_cover_and_logo_and_a_submission_keeps_them(lab, client_of):
    url, client = reverse("course-settings", args=[lab.course.pk]), client_of(lab.instructor)
    assert "not a picture" in text_of(client.post(url, SETTINGS | {"logo": SimpleUploadedFile("a.png", b"no")}))
    client.post(url, SETTINGS | {"paper": "letter", "logo": SimpleUploadedFile("a.png", picture(file_format="PNG"))})
    assert logo_of(copy_course(lab.course, lab.instructor, "Next", None)) == logo_of(lab.course) != b""
    submission = submit_report(factories.fresh(lab.sheet), lab.owner)
    client.post(url, SETTINGS | {"paper": "a4", "removes_logo": "on"})
    assert logo_of(lab.course) == b""
    pdf = client.get(reverse("submission-pdf", args=[submission.pk])).content
    cover, first, *_rest = PdfReader(io.BytesIO(pdf)).pages
    assert (round(cover.mediabox.width), len(cover.images)) == (612, 1)
    assert ("Measurements" in cover.extract_text(), "Measurements" in first.extract_text()) == (False, True)
