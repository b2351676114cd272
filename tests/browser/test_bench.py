"""Getting data in, never losing it, and checking one's own working."""

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from apps.datasets.services import open_sheet
from apps.experiments.services import choose_reveals
from tests import factories
from tests.browser.conftest import expect_saved, fits_the_screen, press, sign_in
from tests.browser.relay import signal_to

pytestmark = pytest.mark.slow
OHM = """
format = 1
title = "Ohm's law"
tables.d.columns.I = { label = "Current", unit = "A" }
tables.d.columns.V = { label = "Voltage", unit = "V", u = 0.1 }
tables.d.columns.R = { unit = "ohm", formula = "V / I" }
quantities.n = { formula = "count(d.R)" }
"""


@pytest.fixture
def ohm(transactional_db, lab):
    return open_sheet(factories.assignment(lab.course, OHM), lab.sheet.team)


def cell(page, label, row):
    return page.get_by_label(f"{label}, row {row}", exact=True)


def stored(sheet, name):
    return [cell.text for cell in sheet.cells.filter(name=name, part="value").order_by("row")]


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def test_the_table_behaves_like_a_spreadsheet(visit, lab, ohm):
    page = visit(f"/sheets/{ohm.pk}/", lab.owner)
    cell(page, "Current", 1).click()
    paste(page, "I (A)\tV (V)\r\n" + "".join(f"{n}\t{2 * n},5\r\n" for n in range(1, 7)))
    expect(page.get_by_text("Pasted 6 rows. The heading “I (A), V (V)” was left out")).to_be_visible()
    expect(page.get_by_role("cell", name="2.50 ± 0.10")).to_be_visible()

    cell(page, "Current", 7).click()
    for key in ("7", "Tab", "9", "Enter", "8", "ArrowRight", "Control+D", "ArrowUp"):
        page.keyboard.press(key)
    expect(cell(page, "Voltage", 7)).to_be_focused()
    expect(cell(page, "Voltage", 8)).to_have_value("9")
    expect(cell(page, "Current", 9)).to_be_visible()
    for key in ("Shift+ArrowUp", "Shift+ArrowLeft", "Delete"):
        page.keyboard.press(key)
    expect(cell(page, "Current", 6)).to_have_value("")
    page.keyboard.press("Control+Z")
    expect(page.locator("#result-n strong")).to_have_text("8")
    expect_saved(page)
    assert stored(ohm, "d.V") == ["2,5", "4,5", "6,5", "8,5", "10,5", "12,5", "9", "9"]

    press(page, "Row 8: exclude or include")
    page.keyboard.type("The battery was flat\n")
    expect(page.locator("#result-n strong")).to_have_text("7")


def test_ten_thousand_rows_draw_only_those_in_view(visit, lab, ohm):
    page = visit(f"/sheets/{ohm.pk}/", lab.owner)
    cell(page, "Current", 1).click()
    paste(page, "".join(f"{n}\t{3 * n}\n" for n in range(1, 10_001)))
    expect(page.locator("#result-n strong")).to_have_text("10000")
    page.keyboard.press("Control+ArrowDown")
    expect(cell(page, "Current", 10_000)).to_be_focused()
    page.keyboard.type("5000")
    expect(page.get_by_role("cell", name="6.000000 ± 0.000020")).to_be_visible()
    assert page.locator(".grid input").count() < 150


def test_a_phone_can_type_a_minus_sign_and_an_exponent(visit, lab, ohm):
    page = visit(f"/sheets/{ohm.pk}/", lab.owner, phone=True)
    cell(page, "Current", 1).tap()
    expect(cell(page, "Current", 1)).to_have_attribute("inputmode", "decimal")
    for key, digits in (("Minus sign", "1,5"), ("Power of ten", ""), ("Minus sign", "3"), ("Next field", "2")):
        page.get_by_role("button", name=key, exact=True).tap()
        page.keyboard.type(digits)
    expect(page.get_by_text("Read as −0.0015")).to_be_visible()
    expect(cell(page, "Voltage", 1)).to_have_value("2")


def test_an_import_with_a_corrected_mapping(visit, lab, ohm):
    page = visit(f"/sheets/{ohm.pk}/", lab.owner, phone=True)
    press(page, "Import a file")
    content = b"Run 1\nsupply (V);meter (mA);across (V)\n5,0;100;1,5\n5,0;200;3,1\n"
    page.get_by_label("Data file").set_input_files({"name": "run.csv", "mimeType": "text/csv", "buffer": content})
    voltage = page.get_by_role("group", name="Voltage")
    expect(voltage).to_contain_text("Which column of the file is it?")
    voltage.get_by_role("button", name="supply: 5.0 · 5.0").click()
    expect(voltage).to_contain_text("It starts: 5.0 · 5.0")
    expect(page.get_by_role("group", name="Current")).to_contain_text("mA to A")
    voltage.get_by_label("From the column").select_option(label="across (V)")
    expect(voltage).to_contain_text("1.5 · 3.1")
    assert fits_the_screen(page)
    assert stored(ohm, "d.V") == []
    press(page, "Import 2 rows")
    expect(page.get_by_role("cell", name="15.0 ± 1.0")).to_be_visible()
    press(page, "Undo the import")
    expect(cell(page, "Voltage", 1)).to_have_value("")


@pytest.mark.parametrize(("route", "label"), [("", "Shadow of the column"), ("report/", "Discussion")])
def test_two_partners_in_one_cell(visit, lab, route, label):
    pages = [visit(f"/sheets/{lab.sheet.pk}/{route}", user) for user in (lab.owner, lab.partner)]
    first, second = (page.get_by_label(label) for page in pages)
    first.fill("11,4")
    expect(second).to_have_value("11,4")

    pages[1].context.set_offline(True)
    first.fill("11,5")
    expect_saved(pages[0])
    second.fill("11,6")
    pages[1].context.set_offline(False)
    expect(pages[1].locator(".conflict q")).to_have_text(["11,5", "11,6"])
    expect(first).to_have_value("11,5")
    press(pages[1], "Keep mine")
    expect(first).to_have_value("11,6")


@pytest.fixture
def signal(live_server):
    with signal_to(live_server) as relay:
        yield relay


def test_going_offline_typing_reloading_and_coming_back(visit, lab, ohm, signal):
    page = visit(f"{signal.url}/sheets/{ohm.pk}/", lab.owner, phone=True)
    expect(page.locator("body")).to_have_attribute("data-offline", "ready")
    cell(page, "Current", 1).fill("1")
    expect_saved(page)

    signal.is_cut = True
    with page.expect_request("**/edits/?*"):  # A poll may notice first, while the edit can still be amended.
        cell(page, "Voltage", 1).fill("2")
    expect(page.locator("#save-state")).to_contain_text("No connection")
    cell(page, "Voltage", 1).fill("2,5")
    page.reload()
    expect(cell(page, "Current", 1)).to_have_value("1")
    expect(cell(page, "Voltage", 1)).to_have_value("2,5")
    cell(page, "Current", 2).fill("3")
    assert stored(ohm, "d.V") == []

    signal.is_cut = False
    expect_saved(page)
    changes = [change[3:] for edit in ohm.edits.order_by("revision") for change in edit.changes]
    assert changes == [["", "1"], ["", "2"], ["2", "2,5"], ["", "3"]]


def test_an_edit_whose_answer_is_lost_is_made_once(visit, lab, ohm):
    page = visit(f"/sheets/{ohm.pk}/", lab.owner, service_workers="block")
    page.context.route("**/edits/?*", lambda route: (route.fetch(), route.abort()), times=1)
    cell(page, "Current", 1).fill("1")
    expect(page.locator("#save-state")).to_contain_text("No connection")
    expect_saved(page)
    assert ohm.edits.count() == 1


def test_unsent_work_waits_for_its_author_and_nobody_else(visit, lab, ohm):
    page = visit(f"/sheets/{ohm.pk}/", lab.owner)
    Session.objects.all().delete()
    cell(page, "Current", 1).fill("42")
    page.get_by_role("link", name="Sign in again").click(delay=500)  # Pressing it tries the save once more.

    sign_in(page, lab.partner)
    expect(cell(page, "Current", 1)).to_have_value("")
    cell(page, "Voltage", 1).fill("7")
    expect_saved(page)
    assert stored(ohm, "d.I") == []
    press(page, "Sign out")

    sign_in(page, lab.owner)
    press(page, "Open it to send it")
    expect_saved(page)
    assert (stored(ohm, "d.I"), ohm.edits.latest("revision").author) == (["42"], lab.owner)


def test_no_copy_of_a_page_is_left_for_the_next_person(visit, lab, ohm):
    page = visit(f"/sheets/{ohm.pk}/", lab.owner)
    expect(page.locator("body")).to_have_attribute("data-offline", "ready")
    press(page, "Sign out")
    expect(page.get_by_label("Password")).to_be_visible()
    page.evaluate("import('/static/js/offline.js').then((module) => module.ownPagesOnly)")
    assert page.evaluate("path => caches.match(path, { ignoreVary: true })", f"/sheets/{ohm.pk}/") is None


def test_a_wrong_answer_its_hint_and_the_right_answer(visit, lab):
    choose_reveals(lab.assignment, lab.instructor, {"H": ("checked", 3)})
    factories.enter(lab.sheet, **factories.JULY)
    page = visit(f"/sheets/{lab.sheet.pk}/", lab.owner, phone=True)
    answer = page.get_by_label("Your answer")
    answer.fill("27,8 +- 0,97")
    press(page, "Check")
    expect(page.get_by_text("How do independent errors add? 2 tries left.")).to_be_visible()
    expect(page.locator("main")).not_to_contain_text("0.67")
    assert fits_the_screen(page)
    answer.fill("27,78 +- 0,67")
    answer.press("Enter")
    expect(page.locator(".question")).to_contain_text("Right: the value")
    expect(page.locator("#result-H")).to_contain_text("Budget and working")


def test_writing_with_a_live_preview_and_a_photograph(visit, lab):
    factories.enter(lab.sheet, **factories.JULY)
    page = visit(f"/sheets/{lab.sheet.pk}/report/", lab.owner, phone=True)
    method = page.locator("[data-section=method]")
    method.get_by_label("Method").fill("We found ")
    method.get_by_role("button", name="Insert a result").click()
    method.get_by_role("button", name="Height of the column", exact=True).click()
    expect(method.locator(".preview")).to_contain_text("We found 27.78 ± 0.67 m")
    method.get_by_label("Add a photograph").set_input_files(
        {"name": "us.jpg", "mimeType": "image/jpeg", "buffer": factories.picture()}
    )
    page.get_by_label("Caption").fill("The column")
    press(page, "Next: check and submit")
    expect(page.locator("figure.photograph")).to_contain_text("Figure 1. The column")


def test_the_result_and_its_working_follow_what_is_typed(visit, lab):
    factories.enter(lab.sheet, **factories.JULY)
    page, partner = (visit(f"/sheets/{lab.sheet.pk}/", person) for person in (lab.owner, lab.partner))
    expect(partner.locator("#result-H")).to_contain_text("27.78 ± 0.67")
    page.locator("[data-name=s]").fill("12")
    expect(partner.locator("#result-H")).to_contain_text("29.24")  # 1.73 / 0.71 · 12

    row = page.locator("[id='result-people.h']")
    row.get_by_text("Budget and working").click()
    expect(row.locator("details")).to_contain_text("29.239")
    page.locator("[data-name=s]").fill("13")
    expect(row.locator("details")).to_contain_text("31.676")
