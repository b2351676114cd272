"""The instructor's desk."""

import io
import zipfile

import pytest
from playwright.sync_api import expect

from apps.datasets.services import open_sheet
from apps.results.services import submit_report
from apps.reviews.models import Review
from tests import factories
from tests.browser.conftest import downloaded, press


@pytest.fixture
def reports(transactional_db, lab):
    """Five teams whose numbers agree."""
    teams = [lab.sheet.team, lab.other_sheet.team, *(factories.team(lab.course, name)[0].team for name in "ABC")]
    sheets = [open_sheet(lab.assignment, team) for team in teams]
    for number, sheet in enumerate(sheets):
        factories.enter(sheet, **factories.JULY | {"s": f"12.{number}"})
        factories.enter(sheet, part="text", discussion="The ground was level.")
    return [submit_report(sheet, lab.owner) for sheet in sheets]


def test_a_report_whose_numbers_are_right_takes_two_keys(visit, lab, reports):
    page = visit(f"/submissions/{reports[0].pk}/", lab.instructor)
    expect(page.locator("#total")).to_have_text("5 + ?")
    page.keyboard.press("a")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Team 1 is marked.")).to_be_visible()
    assert Review.objects.get().mark == 10

    for key, report in (("j", reports[2]), ("k", reports[1])):
        expect(page.locator("#total")).to_have_text("5 + ?")
        page.keyboard.press(key)
        page.wait_for_url(f"**/submissions/{report.pk}/?")
    assert Review.objects.count() == 1


def test_comments_attach_to_a_part_and_come_back_from_the_bank(visit, lab, reports):
    page = visit(f"/submissions/{reports[0].pk}/", lab.instructor)
    other = visit(f"/submissions/{reports[0].pk}/", lab.assistant)
    expect(other.get_by_text("Also marking this report now: Ines Instructor")).to_be_visible()
    press(page, "Comment on Discussion")
    page.keyboard.type("How do you know?")
    page.get_by_label("Keep it in the bank").check()
    press(page, "Add the comment")
    expect(page.locator(".paper .said.comment")).to_have_text("How do you know?")

    page.goto(f"/submissions/{reports[1].pk}/")
    press(page, "Comment on Figure 2")
    page.get_by_role("button", name="How do you know?", exact=True).click()
    page.keyboard.press("Enter")
    expect(page.locator("#comment_list")).to_contain_text("Figure 2: How do you know?")

    press(page, "Comment on Discussion")
    page.keyboard.type("Typed, and never added.")
    press(page, "Return for revision")
    expect(page.get_by_text("Returned to Team 2")).to_be_visible()
    assert reports[1].comments.last().text == "Typed, and never added."


def test_the_zip_of_all_reports_shows_its_progress(visit, lab, reports):
    page = visit(f"/assignments/{lab.assignment.pk}/", lab.instructor)
    archive = zipfile.ZipFile(io.BytesIO(downloaded(page, "All PDFs as ZIP")))
    expect(page.get_by_text("5 of 5 reports typeset.")).to_be_visible()
    assert "Olga Owner" in factories.pdf_text(archive.read("team-001-olga-owner-pau-partner.pdf"))


def test_the_board_follows_the_lab_by_itself(visit, lab):
    page = visit(f"/assignments/{lab.assignment.pk}/board/", lab.instructor)
    factories.enter(lab.sheet, **factories.JULY | {"people.a": "173"})
    expect(page.locator(".needs-help")).to_contain_text("Out of range")
    expect(page.locator("#board")).not_to_contain_text("Olga")
    page.get_by_label("Show names").check()
    expect(page.locator(".needs-help")).to_contain_text("Olga Owner")
