"""How long a session lasts."""

import pytest
from django.conf import settings
from django.contrib.auth import get_user
from django.urls import reverse

from apps.accounts import services
from tests import factories

pytestmark = pytest.mark.usefixtures("db")
TWO_WEEKS = 14 * 24 * 3600
CHOICES = [({}, ""), ({"keep_signed_in": "on"}, TWO_WEEKS)]


def cookie_age(client):
    assert get_user(client).is_authenticated
    return client.cookies[settings.SESSION_COOKIE_NAME]["max-age"]


def sign_in(client, user, **ticked):
    client.post(reverse("sign-in"), {"username": user.email, "password": factories.PASSWORD, **ticked})


@pytest.mark.parametrize(("ticked", "age"), CHOICES)
def test_signing_in_outlasts_the_browser_only_if_asked(client, ticked, age):
    sign_in(client, factories.user(), **ticked)
    assert cookie_age(client) == age


@pytest.mark.parametrize(("ticked", "age"), CHOICES)
def test_signing_up_outlasts_the_browser_only_if_asked(client, ticked, age):
    details = {"name": "New Student", "email": "new@test.example", "password": factories.PASSWORD}
    client.post(reverse("join-course", args=[factories.course().join_code]), details | ticked)
    assert cookie_age(client) == age


@pytest.mark.parametrize("is_same_person", [True, False])
def test_the_next_sign_in_does_not_inherit_the_choice(client, is_same_person):
    sign_in(client, first := factories.user(), keep_signed_in="on")
    sign_in(client, first if is_same_person else factories.user())
    assert cookie_age(client) == ""


def test_after_the_university_sign_in_the_choice_is_on_the_account_page(client, provider):
    services.link_identity(factories.user(), provider.issuer, "u-1")
    client.get(provider.approve(client.get(reverse("university-sign-in")).url))
    assert cookie_age(client) == ""
    for ticked, age in reversed(CHOICES):
        page = client.post(reverse("account"), {"session": "", **ticked}, follow=True)
        assert (cookie_age(client), page.context["session_form"]["keep_signed_in"].value()) == (age, bool(ticked))
