"""Choosing the likelier reading of an upgraded worksheet in the browser."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests import factories
from tests.browser.axe import faults_of
from tests.browser.conftest import press
from tests.experiments.test_clarifying import WHEEL, upgrade


@pytest.mark.slow
def test_the_notice_leads_to_the_readings(visit, lab):
    factories.assignment(lab.course, WHEEL + 'z = { label = "Two in one", formula = "1/2pi + sin(30)" }')
    upgrade()
    page = visit(reverse("course", args=[lab.course.pk]), lab.instructor)
    press(page, "Check what is meant")
    expect(page.get_by_role("heading", name="Energy")).to_be_visible()
    assert faults_of(page, "clarifying") == []
    press(page, "Change to “Cal”")
    expect(page.get_by_role("heading", name="Energy")).to_be_hidden()
    expect(page.get_by_role("heading", name="Frequency")).to_be_visible()
