from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import Invitation, User
from apps.accounts.services import invite, invite_first_administrator
from tests import factories

pytestmark = pytest.mark.usefixtures("db")
FORM = {"name": "Ada Admin", "email": "Ada@Test.example", "password": factories.PASSWORD}


def test_the_first_link_makes_an_administrator_once(client):
    link = invite_first_administrator()
    assert client.post(link, FORM).url == reverse("administration")
    assert User.objects.get(email="ada@test.example").is_administrator
    assert Client().post(link, FORM | {"email": "second@test.example"}).status_code == 404
    assert invite_first_administrator() is None
    assert User.objects.count() == 1


def test_a_new_first_link_ends_the_one_before(client):
    old, new = invite_first_administrator(), invite_first_administrator()
    assert (client.get(old).status_code, client.get(new).status_code) == (404, 200)


def test_an_invited_instructor_teaches_but_does_not_administer(client_of):
    page = client_of(factories.user(is_administrator=True)).post(
        reverse("administration"), {"note": "A colleague", "kind": "instructor"}
    )
    Client().post(page.context["link"], FORM)
    assert User.objects.filter(email="ada@test.example", can_teach=True, is_administrator=False).exists()


def test_a_link_expires(client):
    link = invite("instructor", None)
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert client.post(link, FORM).status_code == 404


def test_a_taken_address_leaves_the_link_unused(client):
    link = invite("instructor", None)
    response = client.post(link, FORM | {"email": factories.user().email.upper()})
    assert "already an account" in response.text
    assert Invitation.objects.get().used_at is None


def test_signing_in_ignores_the_case_of_the_address(client):
    response = client.post(
        reverse("sign-in"), {"username": factories.user().email.upper(), "password": factories.PASSWORD}
    )
    assert response.url == reverse("home")


def test_changing_the_password_keeps_one_signed_in(client_of):
    user, new = factories.user(), "another long password"
    client = client_of(user)
    client.post(reverse("account"), {"old_password": factories.PASSWORD, "new_password1": new, "new_password2": new})
    user.refresh_from_db()
    assert user.check_password(new)
    assert client.get(reverse("home")).status_code == 200
