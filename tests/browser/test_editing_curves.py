"""Building a fit of a part of a table, and a plot with several things in it, without TOML."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from apps.experiments.models import Assignment
from tests.browser.conftest import press
from tests.browser.test_editor import card, fill, look_at

# Simulated: 8 V that decay in 2 s to 1 V. The first row is taken before the switch closes.
READINGS = [("0", "0.1"), ("1", "5.85"), ("2", "3.94"), ("3", "2.79"), ("4", "2.08"), ("5", "9"), ("6", "1.40")]


@pytest.mark.slow
def test_an_instructor_limits_a_fit_and_overlays_a_curve(lab, visit):
    page = visit(reverse("course", args=[lab.course.pk]), lab.instructor)
    press(page, "Build an experiment")
    fill(page, Title="Discharge")
    press(page, "Add a table")
    fill(card(page, "Column x"), Label="Time", Unit="s", Symbol="t")
    fill(card(page, "Column y"), Label="Voltage", Unit="V", Symbol="V")
    press(page, "Add a result")
    fill(card(page, "Result r1"), Label="Settled", Unit="s", Formula="0.5[s]")
    press(page, "Add a fit")
    fit = card(page, "Fit fit1")
    fit.get_by_label("Model").select_option(label="Decay to a constant level")
    fit.get_by_text("More", exact=True).click()
    fit.get_by_label("Range starts at").select_option(label="Settled (r1)")
    fill(fit, Highest_x="10")
    press(page, "Leave a row out of this fit")
    fill(fit, Row_left_out="6", Reason="Misread")

    press(page, "Add a plot")
    plot = card(page, "Plot plot1")
    press(page, "Add a series")
    plot.get_by_label("Series shows").first.select_option(label="A fit, with its points")
    plot.get_by_label("Series shows").last.select_option(label="A curve from a formula")
    fill(plot, Formula_in_x="9[V] exp(-x / 2[s])")
    expect(plot.locator("math")).to_be_visible()
    press(page, "Mark a result")
    plot.get_by_label("Marked result").select_option(label="fit1: tau")
    fill(fit, Label="Discharge", Short_name="fade")
    expect(plot.get_by_label("Marked result")).to_have_value("fade.tau")

    for row, (time, voltage) in enumerate(READINGS, 1):
        page.get_by_label(f"Time, row {row}").fill(time)
        page.get_by_label(f"Voltage, row {row}").fill(voltage)
    expect(page.locator("#trial-below")).to_contain_text("The fit uses rows 2–5, 7.")
    expect(page.locator("#trial-below live-plot")).to_have_count(2)
    look_at(page, "curves")
    page.get_by_label("Due").fill("2099-06-01T18:00")
    press(page, "Assign")
    expect(page.get_by_role("heading", name="Discharge", level=1)).to_be_visible()
    saved = Assignment.objects.latest("pk").worksheet.spec
    assert (saved.fits["fade"]["range"], saved.fits["fade"]["excluded"]) == (
        ["r1", 10],
        [{"row": 5, "reason": "Misread"}],
    )
    assert saved.plots["plot1"] == {
        "series": [{"fit": "fade"}, {"curve": "9[V] exp(-x / 2[s])"}],
        "marks": ["fade.tau"],
    }
