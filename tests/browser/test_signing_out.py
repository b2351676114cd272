"""Signing out on a shared computer."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.browser.conftest import press, sign_in
from tests.browser.test_accounts import check
from tests.browser.test_bench import cell, ohm, stored  # noqa: F401

pytestmark = pytest.mark.slow


def test_signing_out_sends_what_it_can_asks_about_the_rest_and_leaves_nothing(visit, lab, ohm):  # noqa: F811
    page = visit(f"/sheets/{ohm.pk}/", lab.owner, phone=True)
    prefix = f"labsite:{lab.owner.pk}:"
    page.evaluate("localStorage.setItem('labsite:0:1:edit:1', '{}')")  # Someone else's.

    def type_without_saving(row, text):
        # Until the page is left, only the path in `reachable` gets through.
        page.evaluate("""() => {
          const real = fetch;
          window.fetch = (url, how) => (url.endsWith(window.reachable) ? real(url, how) : Promise.reject(TypeError()));
        }""")
        cell(page, "Current", row).fill(text)
        press(page, "Sign out")
        expect(page.get_by_role("link", name="Readings or text of an experiment")).to_be_visible()

    def expect_nothing_left():
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
        assert page.evaluate("Object.keys({ ...localStorage, ...sessionStorage })") == ["labsite:0:1:edit:1"]

    type_without_saving(1, "42")
    expect(page.locator("#save-state")).to_be_hidden()
    check(page)
    press(page, "Stay signed in")
    page.goto(reverse("account"))
    assert stored(ohm, "d.I") == []
    press(page, "Sign out")
    expect_nothing_left()
    assert stored(ohm, "d.I") == ["42"]

    sign_in(page, lab.owner)
    page.goto(f"/sheets/{ohm.pk}/")
    page.evaluate("key => localStorage.setItem(key, '{}')", f"{prefix}editor/own/1/edit/:draft")
    page.evaluate("key => sessionStorage.setItem(key, '{}')", f"{prefix}form:/reports/1/")
    type_without_saving(2, "43")
    expect(page.locator("#unsent-work li")).to_have_count(3)
    press(page, "Delete it and sign out")
    expect(page.locator("#still-signed-in")).to_contain_text("No connection")
    assert any(":edit:" in key and key.startswith(prefix) for key in page.evaluate("Object.keys(localStorage)"))
    page.evaluate("window.reachable = '/sign-out/'")
    press(page, "Delete it and sign out")
    expect_nothing_left()
