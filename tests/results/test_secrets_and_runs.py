import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.template.loader import render_to_string
from django.urls import reverse

from apps.datasets.history import steps_of
from apps.datasets.selectors import entries_of
from apps.datasets.services import open_sheet, undo_edits
from apps.experiments.services import adopt_version
from apps.results.selectors import own_analysis
from tests import factories

RUNS = """
format = 1
title = "Runs"
[tables.runs.columns]
name = { text = true }
top = { unit = "m", formula = "max(trace.y)" }
[tables.trace]
per = "runs"
columns.way = { text = true }
columns.y = { unit = "m" }
"""


@pytest.fixture
def sheet(lab, client):
    client.force_login(lab.owner)
    return open_sheet(factories.assignment(lab.course, RUNS), lab.sheet.team)


def send(client, sheet, files, query=""):
    uploads = [SimpleUploadedFile(name, text.encode()) for name, text in files.items()]
    return client.post(
        reverse("import", args=[sheet.pk, "tables.trace"]) + query, {"file": uploads, "confirm": ""}
    ).json()


def tops(sheet):
    return own_analysis(factories.fresh(sheet), ()).columns["runs.top"].value.tolist()


def test_files_fill_runs_in_the_order_of_their_names_whatever_their_columns_and_units(sheet, client, lab):
    files = {"run10.csv": "x (s),y (cm),way\n1,300,up\n2,100,down\n", "run2.csv": "y (m),x (s),way\n1,1,up\n2,2,up\n"}
    assert "done" in send(client, sheet, files)
    assert tops(sheet) == [2, 3]
    entries = entries_of(sheet)
    assert (entries["runs.name"].values, entries["trace.way"].later_runs[0].values) == (
        ["run2", "run10"],
        ["up", "down"],
    )
    undo_edits(sheet, lab.owner, 1, 1)
    assert tops(sheet) == []


def test_a_file_that_lacks_a_column_stops_the_whole_import(sheet, client):
    answer = send(client, sheet, {"a.csv": "y (m),x\n1,1\n2,2\n", "b.csv": "mass (kg),x\n1,1\n2,2\n"})
    assert "has no column “y”" in answer["html"]
    assert not sheet.cells.exists()


def test_a_later_run_keeps_its_meaning_under_a_new_name_and_unit(sheet, lab):
    factories.enter(sheet, **{"trace.y": [1]})
    factories.enter(sheet, part="value@2", **{"trace.y": [5]})
    source = RUNS.replace("trace.y", "trace.h").replace('columns.y = { unit = "m" }', 'columns.h = { unit = "cm" }')
    adopt_version(sheet.assignment, source, lab.instructor, {"tables.trace.columns.y": "tables.trace.columns.h"})
    assert tops(sheet) == pytest.approx([1, 5])
    assert steps_of(factories.fresh(sheet), 9)[0][0].changes[0].place == "Run 2: h, row 1"


def test_the_first_of_repeated_readings_stays_when_a_column_stops_repeating(lab):
    source = 'format = 1\ntitle = "T"\n[tables.d.columns]\nt = { repeat = 2 }\n'
    sheet = open_sheet(factories.assignment(lab.course, source), lab.sheet.team)
    factories.enter(sheet, **{"d.t": [1]})
    factories.enter(sheet, part="value#2", **{"d.t": [3]})
    assert own_analysis(sheet, ()).columns["d.t"].value.tolist() == [2]
    adopt_version(sheet.assignment, source.replace("repeat = 2", ""), lab.instructor)
    assert own_analysis(factories.fresh(sheet), ()).columns["d.t"].value.tolist() == [1]


@pytest.mark.parametrize(("has_secrets", "words"), [(True, "are not computed"), (False, "are computed once")])
def test_additions_are_only_said_to_wait_if_they_will_be_computed(has_secrets, words):
    assert words in render_to_string("results/additions_wait.html", {"has_secrets": has_secrets})
