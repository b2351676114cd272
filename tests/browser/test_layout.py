"""What is in sight on a laptop and on a phone."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from apps.analysis.worksheet.entries import as_list, sample_entries
from apps.datasets.cells import Part, Slot
from apps.datasets.services import open_sheet
from apps.experiments.library import library, library_source
from apps.experiments.services import choose_reveals
from apps.results.services import submit_report
from tests import factories
from tests.browser.conftest import PHONE, fits_the_screen

LAPTOP = {"width": 1366, "height": 768}
LONG_SUM = " + ".join(f"a_{n} x^{n}" for n in range(12))
LONG_NAME = "a_name_" + "that_goes_on_" * 3 + "and_on"
WIDE = f"""
format = 1
title = "Wide mathematics"
instructions = "1. Fit ${LONG_SUM}$ to the readings."
quantities.x = {{ label = "Length", u = 0.1 }}
quantities.{LONG_NAME} = {{ formula = "123456789.123 x" }}
sections.method = {{ title = "Method", prompt = "Why ${LONG_SUM}$?", text = "We took ${LONG_SUM}$." }}
"""


def with_sample(lab, name):
    """The team's sheet for an experiment of the library, filled in, with every result shown."""
    worksheet, assignment = library()[name], factories.assignment(lab.course, library_source(name))
    asked = [key for key, quantity in worksheet.quantities.items() if quantity.spec.mode != "computed"]
    choose_reveals(assignment, lab.instructor, dict.fromkeys(asked, ("computed", 3)))
    sheet = open_sheet(factories.fresh(assignment), lab.sheet.team)
    for key, entry in sample_entries(worksheet.spec.sample).items():
        definition = (worksheet.quantities | worksheet.columns)[key]
        owner = worksheet.tables[definition.table] if "." in key else definition
        target = sheet if owner.spec.filled_by == "students" else open_sheet(sheet.assignment, None)
        for run, rows in enumerate(entry.values if definition.per else [entry.values]):
            for reading in range(max(len(as_list(cells)) for cells in rows)):
                texts = [as_list(cells)[reading] for cells in rows]
                factories.enter(target, Slot(Part.VALUE, run, reading).stored, **{key: texts})
        if entry.uncertainties:
            factories.enter(target, Part.UNCERTAINTY, **{key: list(entry.uncertainties)})
    return sheet


def too_wide(page, sheet, routes):
    """The addresses of the sheet's pages that scroll sideways, with everything unfolded."""
    for route in routes:
        page.goto(reverse(route, args=[sheet.pk]))
        page.evaluate("document.querySelectorAll('details').forEach((details) => (details.open = true))")
        expect(page.locator(".result details").get_by_text("Loading…")).to_have_count(0)
        if not fits_the_screen(page):
            yield f"{sheet.assignment}: {route}"


@pytest.mark.slow
def test_no_experiment_of_the_library_scrolls_a_phone_sideways(visit, lab):
    page, faults = visit("/", lab.owner, phone=True, service_workers="block"), []
    page.route("**/figures/*.svg*", lambda route: route.abort())  # Slow to draw, and never wider than their box.
    for name in library():
        faults += too_wide(page, with_sample(lab, name), ("sheet", "submit"))
        assert page.locator(".equation").count() > 0, name
    assert faults == []


def test_long_mathematics_in_a_sentence_or_a_headline_does_not_widen_a_phones_page(visit, lab):
    sheet = open_sheet(factories.assignment(lab.course, WIDE), lab.sheet.team)
    factories.enter(sheet, x="1.5")
    page = visit("/", lab.owner, phone=True)
    assert list(too_wide(page, sheet, ("sheet", "write", "submit"))) == []
    assert page.locator(".prose .scrolls").first.evaluate("(box) => box.scrollWidth > box.clientWidth")


def test_the_head_is_short_and_save_is_in_sight_while_marking(visit, lab):
    factories.enter(lab.sheet, **factories.JULY)
    submission = submit_report(lab.sheet, lab.owner)
    page = visit(reverse("submission", args=[submission.pk]), lab.instructor)
    for screen, lowest in ((LAPTOP, 135), (PHONE["viewport"], 270)):
        page.set_viewport_size(screen)
        tabs = page.locator(".desk-head .tabs").bounding_box()
        assert tabs["y"] + tabs["height"] <= lowest
        for place in ("document.body.scrollHeight", "0"):
            page.evaluate(f"scrollTo(0, {place})")
            for name in ("Save", "Save and next"):
                expect(page.get_by_role("button", name=name, exact=True)).to_be_in_viewport(ratio=1)
