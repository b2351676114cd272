"""The oldest browsers that are supported, and those older still, played by Chromium with parts taken out."""

import time

import pytest
from playwright.sync_api import expect

from apps.results.services import submit_report
from tests import factories
from tests.browser.conftest import expect_saved
from tests.web.test_oldest_browsers import POLYFILLED, TOO_NEW

pytestmark = pytest.mark.slow
# Playwright's own scripts need this.
KEPT = {"Element.prototype.checkVisibility"}
AS_SAFARI_15 = "".join(f"try {{ delete {path}; }} catch {{}}" for path in {*POLYFILLED, *TOO_NEW} - KEPT)
AS_SAFARI_15 += "delete SubmitEvent.prototype.submitter; delete window.SubmitEvent; delete Navigator.prototype.storage;"
WITHOUT_CAUSES = "Error = ((Old) => function (text) { return Old(text); })(Error)"
WITHOUT_STORAGE = "Storage.prototype.setItem = () => { throw new DOMException('Full', 'QuotaExceededError'); };"


@pytest.fixture
def opened(visit):
    def with_script(script, path, user):
        page = visit("/", user, service_workers="block")
        page.add_init_script(script)
        page.goto(path)
        return page

    return with_script


def shadow_of(sheet):
    return sheet.cells.filter(name="s").values_list("text", flat=True).first()


def test_safari_15_saves_a_reading_and_gets_its_result(opened, lab):
    page = opened(AS_SAFARI_15, f"/sheets/{lab.sheet.pk}/", lab.owner)
    assert page.evaluate("[typeof AbortSignal.timeout, `${[].at}`.includes('native')]") == ["undefined", False]
    page.get_by_label("Shadow of the column").fill("11,4")
    page.locator('[data-name="people.a"][data-row="0"]').fill("1,73")
    page.locator('[data-name="people.o"][data-row="0"]').fill("0,71")
    expect_saved(page)
    expect(page.locator("#results")).to_contain_text(f"{11.4 * 1.73 / 0.71:.1f}"[:3])
    expect(page.locator("#old-browser")).to_be_hidden()
    assert shadow_of(lab.sheet) == "11,4"


def test_safari_15_opens_the_editor(opened, lab):
    page = opened(AS_SAFARI_15, f"/assignments/{lab.assignment.pk}/edit/", lab.instructor)
    expect(page.locator("#editor input").first).to_be_visible()


def test_safari_15_saves_a_mark_by_its_shortcut(opened, lab):
    factories.enter(lab.sheet, **factories.JULY)
    submission = submit_report(lab.sheet, lab.owner)
    page = opened(AS_SAFARI_15, f"/submissions/{submission.pk}/", lab.instructor)
    page.locator("[data-highest]").first.fill("0.5")
    with page.expect_navigation():
        page.keyboard.press("Control+Enter")
    assert hasattr(factories.fresh(submission), "review")


@pytest.mark.parametrize("script", ["delete window.MathMLElement", WITHOUT_CAUSES])
def test_an_older_browser_is_told_so(opened, script):
    page = opened(script, "/sign-in/", None)
    assert "iOS or Safari 15" in page.locator("#old-browser:not([hidden])").inner_text()


def test_without_storage_the_page_says_so_and_sends_as_it_is_left(opened, lab):
    # No timer runs, so only leaving can send it.
    page = opened(WITHOUT_STORAGE + "setTimeout = setInterval = () => 0;", f"/sheets/{lab.sheet.pk}/", lab.owner)
    expect(page.get_by_text("This browser cannot keep what you type.")).to_be_visible()
    page.get_by_label("Shadow of the column").fill("12,5")
    assert shadow_of(lab.sheet) is None
    page.close(run_before_unload=False)
    deadline = time.monotonic() + 10
    while shadow_of(lab.sheet) is None and time.monotonic() < deadline:
        time.sleep(0.1)
    assert shadow_of(lab.sheet) == "12,5"


def test_typing_asks_once_for_storage_that_lasts(opened, lab):
    count = "navigator.storage.persist = async () => (localStorage.asked = Number(localStorage.asked ?? 0) + 1);"
    page = opened(count, f"/sheets/{lab.sheet.pk}/", lab.owner)
    for text in ("11", "12"):
        page.get_by_label("Shadow of the column").fill(text)
        expect_saved(page)
        page.reload()
    assert page.evaluate("localStorage.asked") == "1"
