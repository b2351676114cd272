"""The calculator beside an answer."""

import os

import pytest
from playwright.sync_api import expect

from apps.datasets.services import open_sheet
from apps.experiments.library import library_source
from tests import factories
from tests.browser.conftest import fits_the_screen


@pytest.mark.parametrize("phone", [True, False], ids=["phone", "desktop"])
def test_a_result_is_worked_out_with_buttons_and_typing(lab, visit, phone):
    sheet = open_sheet(factories.assignment(lab.course, library_source("pendulum-line")), lab.sheet.team)
    factories.enter(sheet, **{"swings.l": [40, 60, 80, 100], "swings.t": [25.4, 31.1, 35.9, 40]})
    page = visit(f"/sheets/{sheet.pk}/", lab.owner, phone=phone)
    calculator = page.locator(".calculator")
    line, results = calculator.get_by_label("Work out"), calculator.locator(".tape strong")
    expect(line).to_be_hidden()
    calculator.get_by_text("Calculator").click()
    for key in ("4 100 cm", "÷", "4 4 s²", "Calculate"):
        calculator.get_by_role("button", name=key, exact=True).click()
    expect(results).to_have_text(["= 0.25 m/s²"])

    line.fill("× 4 pi^2")
    calculator.get_by_label("Result in").fill("cm/s2")
    line.press("Enter")
    expect(results.last).to_have_text("= 986.9604 cm/s²")
    line.fill("g")
    line.press("Enter")
    expect(calculator.get_by_role("alert")).to_contain_text("yours to work out")
    expect(line).to_have_value("g")

    calculator.get_by_role("button", name="Edit the line").first.click()
    expect(line).to_have_value("l_4 ÷ T_sq_4 ")
    page.locator('[data-name="swings.l"][data-row="3"]').fill("101")
    line.press("Enter")
    expect(results.last).to_have_text("= 0.2525 m/s²")
    assert fits_the_screen(page)
    if folder := os.environ.get("LABSITE_SCREENSHOTS"):
        page.locator(".question").screenshot(path=f"{folder}/calculator-{'phone' if phone else 'desktop'}.png")
