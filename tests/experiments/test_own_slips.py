"""An instructor's own slips: edited like any formula, and never handed to students."""

import io
import tomllib
import zipfile

import pytest
from django.urls import reverse

from apps.analysis.editing.additions import merged
from apps.analysis.editing.keys import from_json
from apps.datasets.services import open_sheet
from apps.experiments.library import worded_keys
from apps.privacy.exporting import write_export
from apps.results.services import submit_report
from tests import factories
from tests.experiments.editing import Page

SOURCE = """
format = 1
title = "Pendulum"
[quantities]
l = { unit = "m", u = 0.001 }
T = { unit = "s", u = 0.01 }
g = { formula = "4 pi^2 l / T^2", ask = true, slips = [{ formula = "77 l (T + T)", hint = "Telltale T" }] }
"""
OWN = 'quantities.w = { formula = "2", slips = [{ formula = "3", hint = "Mine" }] }'


@pytest.fixture
def sheet(lab):
    assignment = factories.configure(factories.assignment(lab.course, SOURCE), allows_additions=True)
    factories.enter(sheet := open_sheet(assignment, lab.sheet.team), l="0.995", T="2.003")
    return sheet


def test_a_slips_formula_follows_a_rename_and_is_typeset(lab, sheet, client_of):
    page = Page(client_of(lab.instructor), reverse("edit-experiment", args=[sheet.assignment_id]))
    page.rename("quantities.T", "period")
    slips = from_json(page.state["keys"])["quantities"]["g"]["slips"]
    assert slips == [{"formula": "77 l (period + period)", "hint": "Telltale T"}]
    assert "77" in page.ask("preview").json()["formulas"]["quantities.g.slips.0.formula"]


def test_a_missing_hint_is_marked_at_its_slip(lab, sheet, client_of):
    page = Page(client_of(lab.instructor), reverse("edit-experiment", args=[sheet.assignment_id]))
    page.state["keys"]["quantities"]["g"]["slips"].append({"formula": "l / T^2", "hint": ""})
    errors = [problem["where"] for problem in page.ask("preview").json()["problems"] if problem["level"] == "error"]
    assert errors == ["quantities.g.slips.1.hint"]


def test_the_hint_is_translated_and_the_formula_is_not():
    assert [holder[key] for holder, key in worded_keys(tomllib.loads(SOURCE))] == ["Pendulum", "Telltale T"]


def test_students_never_get_them(lab, sheet, client_of):
    assert "Telltale" not in client_of(lab.owner).get(reverse("edit-sheet", args=[sheet.pk])).text
    url = reverse("download", args=[sheet.pk, "worksheet.toml"])
    files = [client_of(lab.owner).get(url).text]
    factories.mark(submission := submit_report(sheet, lab.owner), lab.instructor)
    files += [client_of(lab.owner).get(url).text, submission.worksheet]
    assert "4 pi^2" in files[1]
    write_export(lab.owner, output := io.BytesIO())
    with zipfile.ZipFile(output) as archive:
        files += [archive.read(name).decode() for name in archive.namelist() if name.endswith(".json")]
    assert not any("Telltale" in text or "77 l" in text for text in files)
    assert "Telltale" in client_of(lab.instructor).get(reverse("worksheet-file", args=[sheet.assignment_id])).text


def test_additions_neither_add_nor_alter_them():
    base = tomllib.loads(SOURCE.replace("77 l (T + T)", "e (T + T)"))
    additions = tomllib.loads(OWN + '\nquantities.g = { formula = "1", slips = [] }\nfits.e = { x = "a.x", y = "a.y" }')
    keys = merged(base, additions)
    assert keys["quantities"] == base["quantities"] | {"w": {"formula": "2"}}
    assert keys["fits"] == {}  # It would turn the slip's product into a call.
