"""Checking one's own working, on a phone."""

import os

from playwright.sync_api import expect

from apps.datasets.services import open_sheet
from tests import factories
from tests.browser.conftest import fits_the_screen
from tests.results.test_answers import SWINGS


def test_a_slip_is_named_and_else_found_step_by_step(lab, visit):
    sheet = open_sheet(factories.assignment(lab.course, SWINGS), lab.sheet.team)
    factories.enter(sheet, l="85.3", t=["92.61", "92.78", "92.55"])
    page = visit(f"/sheets/{sheet.pk}/", lab.owner, phone=True)
    answer, offer = page.get_by_label("Your answer:"), page.get_by_text("Find the first wrong step")
    answer.fill("g = 2.4521 ± 0.0050 m/s^2")
    answer.press("Enter")
    expect(page.get_by_text("You left out a constant factor.")).to_be_visible()
    expect(offer).to_be_hidden()

    answer.fill("7.314 ± 0.018")
    answer.press("Enter")
    offer.click()
    steps = page.locator("[data-step]")
    for index, text in enumerate(["277.94", "92.65", "1.583"]):
        steps.nth(index).get_by_role("textbox").fill(text)
        steps.nth(index).get_by_role("textbox").press("Enter")
    expect(steps.get_by_role("status")).to_contain_text(["Right.", "Right.", "Not right."])
    expect(page.get_by_text("1 try left")).to_be_visible()
    assert fits_the_screen(page)
    if folder := os.environ.get("LABSITE_SCREENSHOTS"):
        page.locator(".question").screenshot(path=f"{folder}/steps.png")
