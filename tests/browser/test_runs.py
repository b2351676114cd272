import re

import numpy as np
import pytest
from django.urls import reverse
from playwright.sync_api import expect

from apps.experiments.models import Assignment
from tests import factories
from tests.browser.conftest import expect_saved, press
from tests.browser.test_editor import card, fill, look_at

RATE_CONSTANT = 0.009
CONCENTRATIONS = [1, 2, 3, 4]
DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def simulated_trace(concentration):
    t = np.arange(0, 250, 10)
    noise = np.random.default_rng(concentration).normal(0, 0.003, len(t))
    absorbance = 0.8 * np.exp(-RATE_CONSTANT * concentration * t) + 0.05 + noise
    return "Time (s),Absorbance\n" + "".join(f"{x},{y:.4f}\n" for x, y in zip(t, absorbance, strict=True))


def more(holder):
    holder.locator("> details > summary").click()
    return holder.locator("> details")


def build_kinetics(page):
    press(page, "Build an experiment")
    fill(page, Title="A rate law")
    press(page, "Add a table")
    more(card(page, "Column x")).get_by_label("Holds").select_option("text")
    fill(card(page, "Column x"), Label="Sample", Symbol="name")
    fill(card(page, "Column y"), Label="Concentration", Unit="mM", Symbol="c")
    fill(card(page, "Table table1"), Label="Solutions", Short_name="runs")
    expect(card(page, "Table runs")).to_be_visible()
    press(page, "Add a table")
    second = page.get_by_role("group", name=re.compile("^Table table"))
    fill(card(second, "Column x"), Label="Time", Unit="s", Symbol="t")
    fill(card(second, "Column y"), Label="Absorbance", Uncertainty="0.003", Symbol="A")
    expect(card(page, "Column A")).to_be_visible()
    more(second).get_by_label("Runs").select_option(label="One for each row of “Solutions”")
    fill(second, Label="Trace", Short_name="trace")
    expect(card(page, "Table trace")).to_be_visible()
    add_fit(page, "Fading", "fade", "trace.t", "trace.A", "decay")
    card(page, "Table runs").get_by_role("button", name="Add a computed column").click()
    fill(card(page, "Column c1"), Label="Observed rate", Unit="1/s", Formula="1 / fade.tau", Symbol="k_obs")
    expect(card(page, "Column k_obs")).to_be_visible()
    add_fit(page, "Rate against concentration", "order", "runs.c", "runs.k_obs", "proportional")
    press(page, "Add a result")
    result = card(page, "Result r1")
    result.get_by_label("Insert a function").select_option("abs(x)")
    page.keyboard.type("order.slope")
    expect(result.get_by_label("Formula", exact=True)).to_have_value("abs(order.slope)")
    fill(result, Label="Rate constant", Unit="1/(mM s)", Symbol="k")
    expect(card(page, "Result k").locator("math")).to_be_visible()
    page.get_by_label("Due").fill("2099-06-01T18:00")
    look_at(page, "runs-editor")
    press(page, "Assign")
    expect(page.get_by_role("heading", name="A rate law", level=1)).to_be_visible()


def add_fit(page, label, name, x, y, model):
    press(page, "Add a fit")
    fit = page.get_by_role("group", name=re.compile("^Fit fit"))
    for field, value in (("Across (x)", x), ("Up (y)", y), ("Model", model)):
        fit.get_by_label(field, exact=True).select_option(value)
    fill(fit, Label=label, Short_name=name)
    expect(card(page, f"Fit {name}")).to_be_visible()


@pytest.mark.slow
def test_four_dropped_files_become_runs_and_give_the_rate_constant(lab, visit):
    build_kinetics(visit(reverse("course", args=[lab.course.pk]), lab.instructor))
    assignment = Assignment.objects.latest("pk")
    assert assignment.worksheet.problems == ()

    page = visit(reverse("own-sheet", args=[assignment.pk]), lab.owner)
    for row, concentration in enumerate(CONCENTRATIONS, 1):
        page.get_by_label(f"Concentration, row {row}").fill(str(concentration))
    expect_saved(page)
    press(page, "Import files")
    expect(page.get_by_label("Data files")).to_be_visible()
    page.wait_for_load_state()
    page.evaluate(DROP, [[f"dye{c}.csv", simulated_trace(c)] for c in reversed(CONCENTRATIONS)])
    expect(page.get_by_role("button", name="Import 4 runs")).to_be_visible()
    look_at(page, "runs-import")
    press(page, "Import 4 runs")
    expect(page.get_by_label("Sample, row 3")).to_have_value("dye3")
    press(page, "Run “dye2”")
    expect(page.get_by_label("Absorbance, row 2", exact=True)).to_have_value(
        simulated_trace(2).split()[3].split(",")[1]
    )
    page.get_by_label("Absorbance, row 1", exact=True).fill("oops")
    expect(page.locator(".grid .message.error")).to_contain_text("oops")
    page.get_by_label("Absorbance, row 1", exact=True).fill("")
    expect_saved(page)
    expect(page.locator(".grid .message.error")).to_have_count(0)
    look_at(page, "runs-sheet")

    sheet = assignment.sheets.get()
    text = factories.pdf_text(page.request.get(reverse("draft-pdf", args=[sheet.pk])).body())
    value, u = map(float, re.search(r"Rate constant.*?(0\.\d+)\s*±\s*(0\.\d+)", text, re.S).groups())
    assert value == pytest.approx(RATE_CONSTANT, abs=3 * u)
    assert u < 0.02 * RATE_CONSTANT


RANGED = """
format = 1
title = "A spring past its limit"
[tables.d]
label = "Readings"
rows = 2
columns.way = { label = "Direction", choices = ["up", "down"] }
columns.t = { label = "Time", unit = "s", repeat = 3, u = 0.01 }
[tables.given.columns]
F = { label = "Force", unit = "N", values = [0, 1, 2, 3, 4, 5, 6, 7, 8] }
x = { unit = "mm", u = 0.1, values = [0, 2.1, 3.9, 6, 8.1, 12, 17, 24, 33] }
[fits.line]
label = "Elastic part"
x = "given.F"
y = "given.x"
range = "student"
"""


def test_a_team_types_words_and_repeats_and_drags_a_range(lab, visit):
    assignment = factories.assignment(lab.course, RANGED)
    page = visit(reverse("own-sheet", args=[assignment.pk]), lab.owner)
    page.get_by_label("Direction, row 1").fill("sideways")
    expect(page.locator(".grid .message.error")).to_contain_text("up, down")
    page.get_by_label("Direction, row 1").fill("up")
    for number, reading in enumerate(["1.0", "1.2", "1.4"], 1):
        page.get_by_label(f"Time, reading {number}, row 1").fill(reading)
    expect(page.locator("td.computed").first).to_have_text(re.compile(r"1\.20\s±\s0\.12"))

    image = page.locator("#figure-fit-line .canvas")
    image.scroll_into_view_if_needed()
    box = image.bounding_box()
    page.mouse.move(box["x"] + 5, box["y"] + 80)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 80, steps=3)
    page.mouse.up()
    expect(page.locator("#results")).to_contain_text("The fit uses rows 1–5")
    assert 4 < float(page.get_by_label("Force up to").input_value()) < 5
    look_at(page, "range-sheet")
