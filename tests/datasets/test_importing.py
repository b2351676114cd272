import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.datasets.services import open_sheet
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


def test_adding_the_same_rows_again_needs_a_second_word(lab, client_of):
    client = client_of(lab.owner)
    send(client, lab.sheet, confirm="", mode="append")
    assert "in the table already" in send(client, factories.fresh(lab.sheet), confirm="", mode="append")["html"]
    seen = factories.fresh(lab.sheet)
    answers = [send(client, seen, confirm="", mode="append", agreed="again") for _click in range(2)]
    assert ["done" in answer for answer in answers] == [True, False]
    assert column(lab.sheet, "people.a") == pytest.approx([1.73, 1.80] * 2)


@pytest.mark.parametrize(
    ("content", "words", "settling", "heights"),
    [
        (b"o\ta (mm)\n0.7\t1,730\n0.8\t1,800", "It is 1730.", {"answer:commas": "thousands"}, [1.73, 1.8]),
        (b"p,q\n0.7,1.7\n0.8,1.8", "q: 1.7 · 1.8", {"source:people.a": "1"}, [1.7, 1.8]),
        (b"a (m)\n1.7\n1.8", "no column that fits", {"source:people.o": "none"}, [1.7, 1.8]),
        (b"o,a (ticks)\n0.7,17\n0.8,18", "Which unit", {"unit:people.a": "dm"}, [1.7, 1.8]),
        (b"o,a,x,y,z\n0.7,1.7,5,5,5\n0.8,1.8,5,5,5", "Only 4 of the file’s 10", {"agreed": "part"}, [1.7, 1.8]),
    ],
    ids=["thousands", "columns", "unfilled", "unit", "unused"],
)
def test_nothing_is_imported_until_a_doubt_is_settled(lab, client_of, content, words, settling, heights):
    client = client_of(lab.owner)
    assert words in send(client, lab.sheet, content, confirm="")["html"]
    assert not lab.sheet.edits.exists()
    send(client, lab.sheet, content, confirm="", **settling)
    assert column(lab.sheet, "people.a") == pytest.approx(heights)


def test_an_import_waits_if_the_experiment_has_changed_since_the_preview(lab, client_of):
    assert "has just been changed" in send(client_of(lab.owner), lab.sheet, confirm="", layout=3)["html"]


def test_the_encoding_can_be_chosen(lab, client_of):
    html = send(client_of(lab.owner), lab.sheet, "時間,a\n1,2\n".encode("cp932"), encoding="cp932")["html"]
    assert "時間" in html
    assert 'value="cp932" selected' in html


KINETICS = """
format = 1
title = "Kinetics"
[tables.runs.columns]
c = { unit = "mol/L", values = [0.1, 0.04, 0.06] }
top = { formula = "max(trace.A)" }
[tables.trace]
per = "runs"
columns.A = { label = "Absorbance" }
[tables.counts.columns]
N = {}
[tables.swings.columns]
t = { repeat = 2 }
"""


@pytest.fixture
def upload(lab, client_of):
    """Confirms an import of these files into a table, and gives the answer and the evaluated sheet."""
    sheet, client = open_sheet(factories.assignment(lab.course, KINETICS), lab.sheet.team), client_of(lab.owner)

    def post(table, files, **fields):
        uploads = [SimpleUploadedFile(name, text.encode()) for name, text in files.items()]
        url = reverse("import", args=[sheet.pk, f"tables.{table}"])
        answer = client.post(url, {"file": uploads, "confirm": ""} | fields).json()
        return answer.get("html", ""), own_analysis(factories.fresh(sheet), ())

    return post


def traces(*names):
    return {f"{name}.csv": f"Absorbance at 590.0 nm\n0.05\n{top}" for top, name in enumerate(names, 2)}


@pytest.mark.parametrize(
    ("fields", "tops"),
    [({}, [4, 2, 3]), ({"run:0": "0", "run:1": "1", "run:2": "2"}, [2, 3, 4])],
    ids=["matched", "corrected"],
)
def test_files_go_to_the_runs_whose_values_they_name(upload, fields, tops):
    analysis = upload("trace", traces("NaOH 0.04 M", "NaOH 0.06 M", "NaOH 0.1 M"), **fields)[1]
    assert analysis.columns["runs.top"].value.tolist() == tops


def test_files_whose_names_say_nothing_of_the_runs_are_not_placed_by_guess(upload):
    files = traces("weak", "strong", "medium")
    assert all(words in upload("trace", files)[0] for words in ("Choose the run of each file", "Run 2: 0.04 mol/L"))
    assert "the same run" in upload("trace", files, **{f"run:{n}": "1" for n in range(3)})[0]
    assert upload("trace", files, order="names")[1].columns["runs.top"].value.tolist() == [4, 3, 2]


def test_a_grid_of_readings_is_imported_whole_with_one_click(upload):
    files = {"grid.csv": "12,15,11\n14,13,19\n"}
    assert re.search(r'name="source:counts.N" value="all"', upload("counts", files)[0])
    assert "Only 2 of the file’s 6" in upload("counts", files, **{"source:counts.N": "0"})[0]
    analysis = upload("counts", files, **{"source:counts.N": "all"})[1]
    assert analysis.columns["counts.N"].value.tolist() == [12, 15, 11, 14, 13, 19]


def test_numbered_columns_are_a_rows_repeated_readings(upload):
    analysis = upload("swings", {"swings.csv": "t1,t2\n4,6\n7,9\n"})[1]
    assert analysis.columns["swings.t"].value.tolist() == [5, 8]
