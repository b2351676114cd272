"""A figure follows the readings, and says so while it cannot."""

import re

import pytest
from playwright.sync_api import expect

from tests import factories

SYNCING, FIGURES = re.compile("/(edits|changes|results)/"), re.compile("/figures/")


@pytest.fixture
def page(visit, lab):
    factories.enter(lab.sheet, s="11,4", **{"people.a": ["1,73", "1,60"], "people.o": ["0,71", "0,65"]})
    # When a service worker claims the page, Playwright now and then loses sight of its requests.
    return visit(f"/sheets/{lab.sheet.pk}/", lab.owner, service_workers="block")


def make_server_busy(page):
    def busy(route):
        response = route.fetch()
        route.fulfill(response=response, headers=response.headers | {"Labsite-Busy": "1"})

    page.route(SYNCING, busy)


def outdate_figure(page):
    page.get_by_label("Shadow of the column").fill("12")
    faded = page.locator("picture.outdated:visible")
    expect(faded).to_have_count(1)
    page.wait_for_timeout(2000)
    assert faded.count() == 1
    return faded


def test_a_figure_waits_faded_while_the_server_is_busy(page):
    make_server_busy(page)
    faded = outdate_figure(page)
    assert "out of date" in faded.evaluate("picture => getComputedStyle(picture, '::after').content")
    page.unroute(SYNCING)
    expect(faded).to_have_count(0)


def test_it_waits_no_longer_than_a_minute(page):
    page.clock.install()
    make_server_busy(page)
    faded = outdate_figure(page)
    page.clock.fast_forward(60_000)
    expect(faded).to_have_count(0)
    page.unroute_all(behavior="ignoreErrors")


def test_a_figure_that_fails_to_load_leaves_the_old_one_and_is_asked_for_again(page):
    picture = page.locator("#results img:visible")
    picture.scroll_into_view_if_needed()
    picture.evaluate("image => image.decode()")
    old = picture.get_attribute("src")
    page.route(FIGURES, lambda route: route.fulfill(status=503))
    faded = outdate_figure(page)
    assert picture.get_attribute("src") == old
    page.unroute(FIGURES)
    expect(faded).to_have_count(0)
    assert picture.get_attribute("src") != old
    assert picture.evaluate("image => image.naturalWidth") > 0
