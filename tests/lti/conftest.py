import pytest
from django.db import transaction
from django.urls import reverse

from apps.lti import keys
from tests.lti.platform import SITE, mock_platform
from tests.lti.visiting import link_account


@pytest.fixture
def platform(db, settings, monkeypatch):
    """The mock, registered, and knowing Labsite's key. What waits for a commit runs at once, as no test commits."""
    monkeypatch.setattr(transaction, "on_commit", lambda function, **_options: function())
    settings.PUBLIC_URL = SITE
    with mock_platform() as server:
        server.row = server.register()
        keys.present_key()
        server.learn_tool_keys()
        yield server


@pytest.fixture
def tied(platform, lab):
    """The lab, whose instructor has tied the platform's course to it."""
    page = link_account(platform, lab.instructor, "teacher", "Instructor")
    page.client.post(reverse("lti-arrive"), {"course": lab.course.pk}, follow=True)
    platform.asked.clear()
    return lab
