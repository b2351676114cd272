import pytest
from django.urls import reverse
from playwright.sync_api import expect

from apps.courses.models import Course
from apps.results.services import submit_report
from tests import factories
from tests.browser.conftest import fits_the_screen, press
from tests.browser.test_editor import card, fill
from tests.experiments.test_hidden_inputs import SAMPLE, source
from tests.reviews.test_own_analyses import TIMES, analysis, experiment

pytestmark = pytest.mark.slow


def test_an_instructor_heeds_a_warning_and_adds_a_slip(visit, lab):
    assignment = factories.assignment(lab.course, source(A="=f.slope") + SAMPLE)
    page = visit(reverse("edit-experiment", args=[assignment.pk]), lab.instructor, phone=True)
    result = card(page, "Result A")
    result.get_by_text("More", exact=True).click()
    expect(result.get_by_role("button", name="Add a slip")).to_have_count(0)
    result.get_by_label("Who works it out").select_option("checked")
    expect(result).to_contain_text("it needs “The line”")
    press(result, "Add a slip")
    fill(result, Wrong_formula="w f.slope", Hint_for_those_who_used_it="Divide by the slope.")
    fill(result, Formula="w / f.slope")
    expect(result).not_to_contain_text("it needs")
    fill(card(page, "Quantity w"), Symbol="width")
    expect(result.get_by_label("Wrong formula")).to_have_value("width f.slope")
    assert fits_the_screen(page)
    press(page, "Save")
    page.wait_for_url(f"**{reverse('assignment', args=[assignment.pk])}")
    (slip,) = factories.fresh(assignment).worksheet.quantities["A"].spec.slips
    assert (slip.formula, slip.hint) == ("width f.slope", "Divide by the slope.")


def test_an_open_page_says_why_its_analysis_has_closed(visit, lab):
    own = analysis(lab, **{"z.p": TIMES})
    page = visit(reverse("sheet", args=[own.pk]), lab.owner, phone=True)
    sheet = experiment(lab)
    field = page.locator("main input[type=text], main input:not([type])").first
    field.fill("12.5")
    field.blur()
    expect(page.get_by_text("until your answers are right").first).to_be_visible()
    page.reload()
    expect(page.locator("#analyses-closed")).to_contain_text("Pendulum")
    assert fits_the_screen(page)
    Course.objects.update(closes_own_analyses=False)
    page.goto(reverse("sheet", args=[own.pk]))
    expect(field).to_have_value("12.5")

    marking = visit(reverse("submission", args=[submit_report(sheet, lab.owner).pk]), lab.instructor, phone=True)
    expect(marking.locator("#same-readings")).to_contain_text("5 of the 6 readings")
    assert fits_the_screen(marking)
