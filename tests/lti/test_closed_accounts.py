"""A launch undoes nothing that an administrator has done to an account."""

from django.conf import settings
from django.contrib.auth import get_user

from apps.privacy import controls
from tests.lti.visiting import arrive


def test_a_launch_lasts_as_long_as_the_browser_and_opens_no_closed_account(platform, tied):
    client = arrive(platform, "teacher", "Instructor").client
    assert (get_user(client), client.cookies[settings.SESSION_COOKIE_NAME]["max-age"]) == (tied.instructor, "")
    controls.close_account(tied.instructor)
    page = arrive(platform, "teacher", "Instructor")
    assert "Your account is closed" in page.text
    assert not get_user(page.client).is_authenticated


def test_a_launch_does_not_give_teaching_back(platform, tied):
    tied.instructor.lti_people.update(was_granted_teaching=False)
    controls.set_teaching(tied.instructor, False)
    assert not get_user(arrive(platform, "teacher", "Instructor").client).can_teach
