"""The import page's questions, answered by clicking."""

import pytest
from playwright.sync_api import expect

from apps.datasets.services import open_sheet
from tests import factories
from tests.browser.conftest import fits_the_screen, press

pytestmark = pytest.mark.slow

RUNS = """
format = 1
title = "Fading"
[tables.runs.columns]
c = { label = "Concentration", unit = "mol/L", values = [0.1, 0.04] }
[tables.trace]
per = "runs"
columns.t = { label = "Time", unit = "s" }
columns.N = { label = "Counts" }
"""


def test_one_click_settles_each_doubt(transactional_db, visit, lab):
    sheet = open_sheet(factories.assignment(lab.course, RUNS), lab.sheet.team)
    page = visit(f"/sheets/{sheet.pk}/import/tables.trace/", lab.owner, phone=True)
    contents = {"NaOH 0.04 M.txt": b"a\tb\n5\t987\n10\t1,234", "NaOH 0.1 M.txt": b"a\tb\n5\t900\n10\t1,500"}
    files = [{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in contents.items()]
    page.get_by_label("Data files").set_input_files(files)
    page.get_by_role("group", name="Time").get_by_role("button", name="a: 5 · 10").click()
    expect(page.get_by_text("Answer the questions above first.")).to_be_visible()
    page.get_by_label("It is 1234.").click()
    expect(page.get_by_role("group", name="Counts")).to_contain_text("987 · 1234")
    expect(page.get_by_label("NaOH 0.04 M.txt")).to_have_value("1")
    assert fits_the_screen(page)
    press(page, "Import 2 runs")
    expect(page.get_by_role("button", name="Undo the import")).to_be_visible()
    first_run = sheet.cells.filter(name="trace.N", part="value").order_by("row")
    assert [cell.text for cell in first_run] == ["900", "1500"]
