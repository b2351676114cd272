import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.results.selectors import own_analysis
from tests import factories

FILE = "Our readings\no [cm];a [cm];Δa [cm]\n71,0;173;1\n74,5;180;2\n".encode("utf-16")


def send(client, sheet, content=FILE, **fields):
    url = reverse("import", args=[sheet.pk, "tables.people"])
    return client.post(
        url, {"file": SimpleUploadedFile("ours.csv", content), "revision": sheet.revision} | fields
    ).json()


def column(sheet, name):
    return own_analysis(sheet, hidden=()).columns[name].value.tolist()


def test_the_preview_proposes_columns_and_conversions_and_stores_nothing(lab, client_of):
    html = send(client_of(lab.owner), lab.sheet)["html"]
    assert all(words in html for words in ("Our readings", "cm to m", "173 ± 1 cm", "Import 2 rows"))
    assert not lab.sheet.edits.exists()


def test_an_import_replaces_the_table_and_can_be_undone(lab, client_of):
    factories.enter(lab.sheet, **{"people.a": ["1.1", "1.2", "1.3"]})
    factories.enter(lab.sheet, part="excluded", **{"tables.people": ["an old reason"]})
    client = client_of(lab.owner)
    assert "Undo the import" in client.get(send(client, lab.sheet, confirm="")["done"]).text
    assert column(lab.sheet, "people.a") == pytest.approx([1.73, 1.80])
    assert not own_analysis(lab.sheet, hidden=()).tables["people"].excluded
    client.post(reverse("restore", args=[lab.sheet.pk]), {"action": "undo", "first": 3, "last": 3})
    assert column(lab.sheet, "people.a") == [1.1, 1.2, 1.3]


def test_rows_can_be_added_below_with_a_corrected_unit(lab, client_of):
    factories.enter(lab.sheet, **{"people.a": "1.6", "people.o": "0.6"})
    send(client_of(lab.owner), lab.sheet, confirm="", mode="append", **{"source:people.o": "0", "unit:people.o": "mm"})
    assert column(lab.sheet, "people.o") == pytest.approx([0.6, 0.071, 0.0745])


@pytest.mark.parametrize(
    ("content", "fields", "words"),
    [
        (b"", {}, "empty"),
        (FILE, {"source:people.o": "0", "unit:people.o": "kg"}, "Correct the marked"),
        (FILE, {"cells": "?"}, "B3:F40"),
    ],
    ids=["empty", "unit", "range"],
)
def test_what_cannot_be_imported_says_why(lab, client_of, content, fields, words):
    assert words in send(client_of(lab.owner), lab.sheet, content, confirm="", **fields)["html"]
    assert not lab.sheet.edits.exists()


def test_an_import_does_not_replace_a_partners_change_unseen(lab, client_of):
    factories.enter(lab.sheet, author=lab.partner, **{"people.a": "1.6"})
    assert "has just changed" in send(client_of(lab.owner), lab.sheet, confirm="", revision=0)["html"]
    assert column(lab.sheet, "people.a") == [1.6]
