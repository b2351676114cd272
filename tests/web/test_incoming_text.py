"""Characters that a database or a file format cannot hold are taken out where text comes in."""

import io

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.analysis.characters import storable
from apps.analysis.tables import read_cells
from apps.datasets.services import open_sheet
from apps.experiments.library import library_source
from apps.results.models import Submission
from apps.web.incoming import StorableTextMiddleware
from tests import factories
from tests.experiments.editing import Page


def test_only_unfit_characters_go():
    assert storable("a\0b\x1b\x7f\x9f\uffff 1\x0b2 \ud83d") == "ab 1 2 \ufffd"
    assert storable(fit := "é\t😀\r\n\u200d\u00a0µ") == fit


def test_a_stored_worksheet_with_a_nul_in_a_label_can_be_submitted(lab, client_of):
    source = library_source("column-person").replace('"Shadow of the column"', r'"Shadow\u0000 of the column"')
    assert r"\u0000" in source
    sheet = open_sheet(factories.assignment(lab.course, source), lab.sheet.team)
    factories.enter(sheet, **factories.JULY)
    client_of(lab.owner).post(reverse("submit", args=[sheet.pk]), {"revision": factories.fresh(sheet).revision})
    report = str(Submission.objects.get().report)
    assert "Shadow of the column" in report
    assert r"\x00" not in report


def test_an_edit_is_cleaned_and_the_next_one_follows_it(lab, client_of):
    for was, text in (("", "a\0b\ud83d"), ("a\0b\ud83d", "a\0b\ud83d c")):
        answer = factories.post_edit(client_of(lab.owner), lab.sheet, lab.owner, ["method", 0, "text", was, text])
        assert answer.json()["conflicts"] == []
    assert lab.sheet.cells.get().text == "ab\ufffd c"


def test_the_editors_keys_are_cleaned(lab, client_of):
    page = Page(client_of(lab.instructor), reverse("edit-experiment", args=[lab.assignment.pk]))
    page.state["keys"]["title"] = "Col\0umn\udc00"
    page.save()
    assert factories.fresh(lab.assignment).version.title == "Column\ufffd"


def test_forms_queries_addresses_and_file_names_are_cleaned_but_not_passwords(rf):
    form = {"name": ["A\0", "B"], "password": "p\x01", "file": SimpleUploadedFile("ru\0n.csv", b"1")}
    request, parts = rf.post("/?q=x%00y", form), {"quantity": "H\0", "sheet_id": 1}
    StorableTextMiddleware(print).process_view(request, None, (), parts)
    assert dict(request.POST.lists()) == {"name": ["A", "B"], "password": ["p\x01"]}
    assert (request.GET["q"], request.FILES["file"].name, parts["quantity"]) == ("xy", "run.csv", "H")


def test_signing_in_with_a_nul_is_only_a_wrong_password(db, client):
    assert client.post(reverse("sign-in"), {"username": "a\0@test.example", "password": "x"}).status_code == 200


def workbook(*cells):
    with xlsxwriter.Workbook(output := io.BytesIO()) as book:
        book.add_worksheet().write_row(0, 0, cells)
    return output.getvalue()


@pytest.mark.parametrize("content", [b"na\0me,ma\x01ss\n", workbook("na\0me", "ma\x01ss")], ids=["text", "workbook"])
def test_imported_files_are_cleaned(content):
    assert read_cells(content, "utf-8")[0][0] == ["name", "mass"]
