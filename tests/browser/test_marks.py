"""Changing a released mark in the browser, and finding the change in the log."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from apps.courses.roster import Listed
from apps.courses.roster_changes import import_roster
from apps.results.services import submit_report
from tests import factories
from tests.browser.axe import faults_of
from tests.browser.conftest import press


@pytest.mark.slow
def test_a_late_rule_is_confirmed_and_logged(visit, lab):
    factories.mark(submit_report(lab.sheet, lab.owner), lab.instructor)
    factories.configure(lab.assignment, due_at=timezone.now() - timedelta(hours=2))
    import_roster(lab.course, [Listed("nina@test.example", name="Nina Never")])
    page = visit(reverse("grading", args=[lab.course.pk]), lab.instructor)

    def look(name):
        page.wait_for_load_state()
        assert faults_of(page, name) == []

    page.get_by_label("Penalty for each day begun").fill("10")
    press(page, "Save")
    expect(page.get_by_role("heading", name="This changes 2 released marks")).to_be_visible()
    look("question")
    press(page, "Save, and change these marks")
    expect(page.get_by_role("row", name="Nina Never")).to_contain_text("Not signed up")
    look("gradebook")
    press(page, "Log of changes")
    expect(page.get_by_role("row", name="Olga Owner").first).to_contain_text("9 / 10")
    look("log")
