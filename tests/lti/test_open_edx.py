"""A term's first week against a platform that we did not write, in a browser that blocks third-party cookies."""

import json
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect
from selenium.webdriver.support.ui import WebDriverWait

from apps.accounts.models import User
from apps.courses.models import Course
from apps.courses.services import form_team
from apps.datasets.services import open_sheet
from apps.lti.marks import compare_soon
from apps.lti.models import Platform
from apps.outbox.selectors import held_up
from apps.outbox.services import deliver_due
from apps.results.services import submit_report
from apps.reviews.models import Review
from apps.reviews.services import withdraw
from tests import factories, peers
from tests.browser import engines
from tests.browser.conftest import press
from tests.prelabs.test_prelabs import SOURCE as WITH_PRELAB
from tests.site.processes import fetch

PYTHON = Path(__file__).parents[2] / ".venv/open-edx/bin/python"
SERVE = Path(__file__).parent / "open_edx/serve.py"


class OpenEdx(ExitStack):
    """It is at 127.0.0.1 and Labsite at localhost, which a browser takes for two sites."""

    def __init__(self, tool, database):
        super().__init__()
        self.port = peers.free_port()
        self.url, self.command = f"http://127.0.0.1:{self.port}", [PYTHON, SERVE, self.port, tool, database]

    def start(self):
        return json.loads(self.enter_context(peers.started(*self.command, ready="{")))

    def scores(self):
        return json.loads(fetch(f"{self.url}/scores/"))


@pytest.fixture
def edx(live_server, settings, tmp_path):
    peers.require(PYTHON.exists(), "Open edX")
    settings.PUBLIC_URL = live_server.url
    with OpenEdx(live_server.url, tmp_path / "edx.sqlite3") as platform:
        yield platform


def register_by_hand(page, edx):
    told = edx.start()
    for label, text in {
        "Name": "Open edX",
        "The platform’s address": edx.url,
        "Issuer": edx.url,
        "Client ID": told["client_id"],
        "Deployment IDs": told["deployment_id"],
        "Authentication request URL": told["oidc_callback"],
        "Public keyset URL": told["keyset_url"],
        "Access token URL": told["token_url"],
    }.items():
        page.get_by_label(label, exact=True).fill(text)
    press(page, "Save")
    expect(page.get_by_role("link", name="Open edX")).to_be_visible()


def frame_in(page, address):
    """Open the platform's page with third-party cookies blocked."""
    blocking = {"enableThirdPartyCookieRestriction": True, "disableThirdPartyCookieMetadata": True}
    session = page.context.new_cdp_session(page)
    session.send("Network.enable")
    session.send("Network.setCookieControls", blocking | {"disableThirdPartyCookieHeuristics": True})
    page.goto(address)
    return page.frame_locator("iframe")


def own_window(page, frame):
    with page.context.expect_page() as opened:
        press(frame, "Open Labsite")
    return opened.value


@pytest.mark.slow
def test_launch_link_class_list_and_marks_with_the_platform_down_in_between(edx, visit):
    register_by_hand(visit(reverse("new-platform"), factories.user(is_administrator=True)), edx)

    frame = frame_in(studio := visit(), f"{edx.url}/as/teacher/?pick")
    teacher = own_window(studio, frame)
    press(teacher, "Continue")
    press(teacher, "Create the course")
    expect(teacher.get_by_text("go back to Open edX’s window")).to_be_visible()
    assignment = factories.assignment(course := Course.objects.get(title="Physics on edX"))
    press(frame, "Refresh the list")
    frame.get_by_label(str(assignment)).check()
    press(frame, "Add a link for each")
    expect(frame.get_by_text("successfully saved in the LMS")).to_be_visible()

    teacher = own_window(studio, frame_in(studio, f"{edx.url}/as/teacher/"))
    expect(teacher.get_by_role("heading", name=str(assignment))).to_be_visible()
    deliver_due()
    assert course.expected.count() == 130

    for number in (1, 130):
        student = own_window(page := visit(phone=True), frame_in(page, f"{edx.url}/as/student{number}/"))
        press(student, "Continue")
        expect(student.get_by_role("link", name=f"Simulated student{number}")).to_be_visible()
    assert course.expected.count() == 128
    sheet = open_sheet(assignment, form_team(course, list(course.memberships.filter(role="student"))))
    factories.enter(sheet, **factories.JULY)
    submission = submit_report(sheet, User.objects.get(email="student1@edx.example"))

    edx.close()
    factories.mark(submission, marker := factories.instructor_of(course), share=0.75)
    deliver_due()
    teacher.goto(reverse("course", args=[course.pk]))
    press(teacher, "See why")
    expect(teacher.get_by_text("The platform cannot be reached.")).to_have_count(2)
    edx.start()
    assert edx.scores() == {}
    press(teacher, "Try all again now")
    expect(teacher.get_by_text("They are being sent again.")).to_be_visible()
    deliver_due()
    assert (edx.scores(), held_up().exists()) == ({"student1": [7.5, 10], "student130": [7.5, 10]}, False)

    withdraw(Review.objects.all(), marker)
    deliver_due()
    assert edx.scores() == {"student1": [None, None], "student130": [None, None]}

    factories.configure(factories.assignment(course, WITH_PRELAB), prelab_due_at=timezone.now() - timedelta(minutes=1))
    compare_soon(course.pk)
    deliver_due()
    assert "may not make a column" in held_up().get().reason
    fetch(f"{edx.url}/allow-columns/")
    expect(own_window(studio, frame_in(studio, f"{edx.url}/as/teacher/")).get_by_text("Sign out")).to_be_visible()
    deliver_due()
    assert (edx.scores(), held_up().exists()) == ({"student1": [0, 4], "student130": [0, 4]}, False)


@pytest.mark.slow
@pytest.mark.browser
def test_a_framed_launch_signs_in_in_webkit_too(edx, transactional_db, tmp_path):
    told, course = edx.start(), factories.course()
    urls = {"login_url": told["oidc_callback"], "keys_url": told["keyset_url"], "token_url": told["token_url"]}
    platform = Platform.objects.create(name="Open edX", issuer=edx.url, client_id=told["client_id"], **urls)
    platform.contexts.create(deployment="1", key="course-v1:Simulated+Physics+2026", course=course)
    with engines.webkit(tmp_path) as window:
        driver, wait = window.driver, WebDriverWait(window.driver, engines.WAIT)
        window.go(f"{edx.url}/as/student1/")
        course_page = driver.current_window_handle
        driver.switch_to.frame(0)
        driver.find_element("link text", "Open Labsite").click()
        wait.until(lambda _driver: len(driver.window_handles) == 2)
        driver.switch_to.window(next(handle for handle in driver.window_handles if handle != course_page))
        wait.until(lambda _driver: window.run("return !!document.querySelector('[name=name]')"))
        driver.find_element("css selector", "main button.primary").click()
        wait.until(lambda _driver: window.run("return location.pathname") == reverse("course", args=[course.pk]))
    assert course.memberships.get(role="student").name == "Simulated student1"
