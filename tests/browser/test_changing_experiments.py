"""An experiment is changed in the editor while a team has its page open."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from apps.analysis.worksheet.loading import parse_toml
from apps.datasets.services import open_sheet
from apps.experiments.services import adopt_version
from tests import factories
from tests.browser.conftest import expect_saved, press
from tests.browser.test_editor import card, fill, look_at

pytestmark = pytest.mark.slow
SOURCE = """format = 1
title = "A rod"
quantities.l = { label = "Length", unit = "m", u = 0.005 }
quantities.w = { label = "Turning", unit = "1/s", value = 3 }
sample.values.l = 1.5
"""


@pytest.fixture
def rod(lab):
    lab.assignment = factories.assignment(lab.course, SOURCE)
    lab.sheet = open_sheet(lab.assignment, lab.sheet.team)
    factories.enter(lab.sheet, l="2")
    return lab


def saved(lab):
    return parse_toml(factories.fresh(lab.assignment).version.source)


def test_numbers_keep_their_unit_in_the_editor_and_at_the_bench(rod, visit):
    bench = visit(reverse("sheet", args=[rod.sheet.pk]), rod.owner, phone=True)
    desk = visit(reverse("edit-experiment", args=[rod.assignment.pk]), rod.instructor)
    length, trial = card(desk, "Quantity l"), desk.locator(".trial").get_by_label("Length")
    trial.fill("1.6")
    fill(length, Uncertainty="0.002", Unit="cm")
    desk.keyboard.press("Tab")
    expect(length.get_by_label("Uncertainty", exact=True)).to_have_value("0.002 m")
    expect(trial).to_have_value("1.6 m")
    desk.keyboard.type("0.1")
    press(desk, "Save")
    expect(desk.locator("#newer")).to_contain_text("This touches the work of 1 team.")
    look_at(desk, "consequences")
    press(desk, "Save all the same")
    expect(desk.get_by_text("Saved.", exact=True)).to_be_visible()
    assert str(saved(rod)["quantities"]["l"]["u"]) == "0.1"

    expect(bench.get_by_text("The unit of “Length” has changed from m to cm.")).to_be_visible()
    with bench.expect_response("**/edits/?*"):
        bench.get_by_label("Length").fill("2.5")
    press(bench, "Go on in the new units")
    expect(bench.get_by_label("Length")).to_have_value("2.5 m")
    expect(bench.get_by_text("has changed from")).to_have_count(0)

    partner = visit(reverse("sheet", args=[rod.sheet.pk]), rod.partner)
    look_at(partner, "new-unit")
    press(partner, "Got it")
    partner.get_by_label("Length").fill("251")
    expect_saved(partner)
    partner.goto(reverse("history", args=[rod.sheet.pk]))
    factories.enter(factories.fresh(rod.sheet), "text", method="With a tape.")
    partner.get_by_role("button", name="Go back to here").last.click()
    look_at(partner, "going-back")
    press(partner, "Take back only the readings")
    expect(partner.get_by_text("1 entry was restored.")).to_be_visible()


def test_steps_are_undone_and_an_earlier_version_brings_readings_back(rod, visit):
    adopt_version(rod.assignment, SOURCE.replace("u = 0.005", 'u = 0.005, filled_by = "instructor"'), rod.instructor)
    desk = visit(reverse("edit-experiment", args=[rod.assignment.pk]), rod.instructor)
    card(desk, "Quantity l").get_by_text("More").click()
    card(desk, "Quantity l").get_by_label("Holds").select_option("text")
    card(desk, "Text l").get_by_label("Holds").select_option("numbers")
    expect(card(desk, "Quantity l").get_by_label("Uncertainty", exact=True)).to_have_value("0.005")
    press(desk, "Undo")
    expect(card(desk, "Text l")).to_be_visible()
    press(desk, "Undo")
    expect(card(desk, "Quantity l").get_by_label("Unit", exact=True)).to_have_value("m")
    expect(desk.get_by_role("button", name="Undo")).to_be_hidden()
    desk.get_by_text("Earlier versions").click()
    press(desk, "Go back to this version")
    expect(desk.get_by_text("What was typed earlier for “Length” comes back.")).to_be_visible()
    look_at(desk, "earlier-version")
    press(desk, "Save")
    expect(desk.get_by_text("Saved.", exact=True)).to_be_visible()
    assert list(rod.sheet.cells.values_list("name", "part", "text")) == [("l", "value", "2")]


def test_an_ambiguous_formula_is_settled_with_a_click(rod, visit):
    desk = visit(reverse("edit-experiment", args=[rod.assignment.pk]), rod.instructor)
    press(desk, "Add a result")
    fill(result := card(desk, "Result r1"), Formula="w/2pi")
    readings = result.get_by_role("group", name="What is meant?").get_by_role("button")
    expect(readings).to_have_count(2)
    look_at(desk, "ambiguous")
    readings.first.click()
    expect(desk.locator("#trial-below")).to_contain_text("0.477")
    expect(readings).to_have_count(0)
    press(desk, "Undo")
    expect(result.get_by_label("Formula")).to_have_value("w/2pi")
    expect(readings).to_have_count(2)


def test_a_draft_from_the_release_is_saved_with_its_units(rod, visit):
    desk = visit(url := reverse("edit-experiment", args=[rod.assignment.pk]), rod.instructor)
    desk.evaluate(
        """(key) => {
            const { source, keys, base, places } = JSON.parse(document.getElementById("editor-state").textContent);
            keys.quantities.l.unit = "mm";
            localStorage.setItem(key, JSON.stringify({ source, keys, base, places, settings: {} }));
        }""",
        f"labsite:{rod.instructor.pk}:editor{url}:draft",
    )
    desk.reload()
    expect(card(desk, "Quantity l").get_by_label("Uncertainty", exact=True)).to_have_value("0.005 m")
