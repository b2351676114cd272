"""The main job, from an empty site to a marked PDF."""

from playwright.sync_api import expect

from apps.accounts.services import invite_first_administrator
from apps.datasets.services import open_sheet
from apps.experiments.models import Assignment
from tests import factories
from tests.browser.conftest import downloaded, expect_saved, fits_the_screen, press
from tests.factories import PASSWORD, pdf_text


def sign_up(page, name, button):
    page.get_by_label("Full name").fill(name)
    page.get_by_label("Email address").fill(f"{name.split()[0].lower()}@test.example")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, button)


def join(visit, code, name):
    page = visit("/", phone=True)
    press(page, "I have a join code")
    page.get_by_label("Join code").fill(code.lower())
    press(page, "Continue")
    sign_up(page, name, "Sign up and join")
    return page


def test_from_a_phone_in_the_field_to_a_marked_pdf(visit):
    # 1. An instructor creates a course, shows its code and assigns the experiment.
    desk = visit(invite_first_administrator())
    sign_up(desk, "Ines Instructor", "Create my account")
    press(desk, "Create a course")
    desk.get_by_label("Title").fill("Physics lab I")
    press(desk, "Create the course")
    press(desk, "Show the code and QR code")
    expect(desk.locator(".qr svg")).to_be_visible()
    code = desk.locator("#join-code").inner_text()
    press(desk, "Physics lab I")
    press(desk, "Assign an experiment")
    desk.get_by_label("with a person as the reference").check()
    desk.get_by_label("Due").fill("2099-06-01T18:00")
    press(desk, "Assign")

    # 2. Two students sign up with the code and pair up.
    phone = join(visit, code, "Anna Student")
    press(phone, "Start a team")
    partner = join(visit, code, "Biel Student")
    partner.get_by_label("Your partner’s team code").fill(phone.locator("#team-code").inner_text())
    press(partner, "Join")
    expect(partner.get_by_text("Anna Student, Biel Student")).to_be_visible()
    expect(phone.get_by_text("Anna Student, Biel Student")).to_be_visible()
    expect(phone.locator("#team-code")).to_be_hidden()

    # 3. They type their readings; a wrong one gets its message, and results follow without a reload.
    press(phone, "Go to the experiments")
    press(phone, "Height of a column")
    phone.get_by_label("Height of the person, row 1").fill("1,73")
    shadow = phone.get_by_label("Shadow of the person, row 1")
    shadow.fill("0,7,1")
    expect(phone.get_by_text("Row 1: “0,7,1” is not a number")).to_be_visible()
    expect(shadow).to_have_value("0,7,1")
    shadow.fill("0,71")
    phone.get_by_label("Shadow of the column").fill("11,40")
    expect_saved(phone)
    expect(shadow).to_have_attribute("data-state", "saved")
    result = phone.locator("#result-H")
    expect(result).to_contain_text("27.78 ± 0.67")
    result.get_by_text("Budget and working").click()
    expect(result.get_by_role("row", name="Shadow of the person")).to_contain_text("78")
    expect(phone.locator("#figure-values-H")).to_have_count(0)  # One point makes no figure.
    assert fits_the_screen(phone)

    # 4. The class dataset has a row for each team, and no names.
    assignment = Assignment.objects.get()
    other = factories.team(assignment.course, "Cleo Classmate")[0].team
    factories.enter(open_sheet(assignment, other), **factories.JULY | {"s": "12,3"})
    press(phone, "Compare with the class")
    expect(phone.locator("#result-H_class")).to_contain_text("28.9 ± 1.1")
    expect(phone.locator("#table-class tbody tr")).to_have_count(2)
    expect(phone.locator("#figure-histogram-H_class, #figure-teams-H_class")).to_have_count(2)
    expect(phone.locator("main")).not_to_contain_text("Cleo")
    assert fits_the_screen(phone)

    # 5. They write and submit, and the sheet is frozen.
    press(phone, "Next: write your report")
    phone.get_by_label("Discussion").fill("Our shadow was **short**, and $H = \\frac{a}{o} s$.")
    press(phone, "Next: check and submit")
    expect(phone.locator(".paper .prose strong")).to_have_text("short")
    expect(phone.locator(".paper .prose mfrac")).to_be_visible()
    assert fits_the_screen(phone)
    phone.once("dialog", lambda question: question.dismiss())  # Two sections are empty.
    with phone.expect_event("dialog"):
        press(phone, "Submit the report")
    phone.once("dialog", lambda question: question.accept())
    press(phone, "Submit the report")
    expect(phone.get_by_text("Your report is frozen")).to_be_visible()
    press(partner, "Height of a column")
    press(partner, "Measure")
    expect(partner.get_by_label("Shadow of the column")).not_to_be_editable()

    # 6. The instructor sees who has submitted, reads and marks.
    desk.reload()
    expect(desk.get_by_role("row", name="Anna Student")).to_contain_text("Submitted")
    press(desk, "Mark the next report")
    expect(desk.locator("#result-H")).to_contain_text("27.78 ± 0.67")
    desk.locator("#rubric [data-highest]").last.fill("0,5")
    press(desk, "Full points for the rest")
    mark = desk.locator("#total").inner_text()
    desk.get_by_label("Comment on the whole").fill("Measure in March next time.")
    press(desk, "Save and release")
    expect(desk.get_by_text("Team 1 can now see its mark.")).to_be_visible()
    phone.reload()
    expect(phone.locator(".mark")).to_contain_text(f"{mark} / 10")
    expect(phone.get_by_text("Measure in March next time.")).to_be_visible()

    # 7. Both download the PDF.
    press(desk, "Team 1")
    for page in (phone, desk):
        text = pdf_text(downloaded(page, "Download the PDF"))
        for words in (
            "27.78 ± 0.67 m",
            "Anna Student · Biel Student",
            "Uncertainty budget",
            "Figure 1",
            "28.9 ± 1.1 m",
        ):
            assert words in text
        assert "Our shadow was short" in text
        assert "Measure in March next time." in text
