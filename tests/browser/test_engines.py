"""A reading is saved and a plot drawn in Firefox, and in WebKit as on an iPhone."""

import os
import time
from pathlib import Path

import pytest

from apps.datasets.services import open_sheet
from apps.experiments.library import library_source
from tests import factories
from tests.browser import engines

pytestmark = [pytest.mark.slow, pytest.mark.browser]
ENTER = "\ue007"
POINTS = "document.querySelector('figure.plot.live svg path.points')"


@pytest.fixture(params=[engines.firefox, engines.webkit], ids=["firefox", "webkit"])
def window(request, tmp_path, live_server, transactional_db):
    with request.param(tmp_path) as opened:
        opened.resize(1366, 900)
        yield opened


def find(window, selector):
    return window.driver.find_element("css selector", selector)


def wait_for(window, expression):
    deadline = time.monotonic() + engines.WAIT
    while not (value := window.run(f"return {expression}")):
        assert time.monotonic() < deadline, f"Never true: {expression}"
        time.sleep(0.1)
    return value


def photograph(window, name, selector):
    if folder := os.environ.get("LABSITE_SCREENSHOTS"):
        window.run(f"document.querySelector('{selector}').scrollIntoView()")
        time.sleep(1)
        Path(folder, f"{type(window).__name__.lower()}-{name}.png").write_bytes(window.screenshot())


def test_a_reading_is_saved_and_plotted(window, live_server, lab):
    sheet = open_sheet(factories.assignment(lab.course, library_source("pendulum-line")), lab.sheet.team)
    factories.enter(sheet, **{"swings.l": [40, 60, 80, 100], "swings.t": [25.4, 31.1, 35.9]})
    window.go(f"{live_server.url}/sheets/{sheet.pk}/")
    find(window, "[name=username]").send_keys(lab.owner.email)
    find(window, "[name=password]").send_keys(factories.PASSWORD + ENTER)
    wait_for(window, f"!!{POINTS}")  # A search that began on the sign-in page would end with it.
    cell = find(window, '[data-name="swings.t"][data-row="3"]:not([readonly])')
    before = wait_for(window, f"{POINTS}?.getAttribute('d')")

    cell.send_keys("40,1")
    wait_for(window, "document.getElementById('save-state').textContent === 'All saved'")
    assert sheet.cells.get(name="swings.t", row=3).text == "40,1"
    wait_for(window, f"{POINTS}.getAttribute('d') !== {before!r}")
    assert window.run(f"return {POINTS}.getBoundingClientRect().width") > 100
    assert window.run("return document.getElementById('old-browser').hidden")
    photograph(window, "bench", "main")

    find(window, ".calculator summary").click()
    find(window, ".calculator [name=line]").send_keys("sqrt(l_1 l_4) / t_4" + ENTER)
    shown = wait_for(window, "document.querySelector('.tape strong')?.textContent")
    assert shown == f"= {0.4**0.5 / 40.1:.7g}\u00a0m/s"
    wait_for(window, "[...document.fonts].some((font) => font.status === 'loaded')")
    photograph(window, "calculator", ".question")
    window.resize(360, 800)
    photograph(window, "narrow", "figure.plot.live")
