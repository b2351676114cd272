"""What a page must not hide or cut off."""

from playwright.sync_api import expect

from apps.datasets.services import open_sheet
from tests import factories
from tests.browser.conftest import expect_saved, fits_the_screen, press

FORCES = """
format = 1
title = "Forces"
[tables.d.columns]
F = { unit = "kN" }
x = { unit = "mm" }
y = { unit = "mm" }
"""


def test_a_unit_typed_into_a_narrow_cell_stays_in_sight(visit, lab):
    sheet = open_sheet(factories.assignment(lab.course, FORCES), lab.sheet.team)
    factories.enter(sheet, **{"d.F": ["139.06 N"]})
    page = visit(f"/sheets/{sheet.pk}/", lab.owner, phone=True)
    page.get_by_label("x, row 2").fill("12345.678 µm")
    expect_saved(page)
    for label in ("F, row 1", "x, row 2"):
        assert page.get_by_label(label).evaluate("input => input.scrollWidth <= input.clientWidth")
    assert fits_the_screen(page)


def test_the_bar_leaves_the_active_tab_its_underline(visit, lab):
    page = visit(f"/sheets/{lab.sheet.pk}/", lab.owner)
    tab, bar = (page.locator(selector).bounding_box() for selector in (".tabs [aria-current]", ".bench-bar"))
    assert tab["y"] + tab["height"] <= bar["y"]


def test_an_instructor_counts_a_team_that_is_held_out(visit, lab):
    factories.enter(lab.sheet, **factories.JULY)
    factories.enter(lab.other_sheet, **factories.JULY | {"people.a": ["173"]})
    page = visit(f"/assignments/{lab.assignment.pk}/class/", lab.instructor, phone=True)
    expect(page.locator(".flagged")).to_contain_text("Held out")
    assert fits_the_screen(page)
    press(page, "Count it")
    expect(page.locator(".flagged")).to_contain_text("Counted by the instructor")
