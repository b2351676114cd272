"""Typing someone's address first does not keep its owner out."""

import re

import pytest
from django.contrib.auth import get_user
from django.test import Client
from django.urls import reverse

from apps.accounts.models import User
from apps.courses.roster import Listed
from apps.courses.roster_changes import import_roster
from apps.courses.services import enrol
from apps.outbox.services import deliver_due
from tests import factories

ADDRESS, OWN = "ana@uni.example", "the owner’s own password"


@pytest.fixture
def squatter(lab):
    import_roster(lab.course, [Listed(ADDRESS, "Ana", "S1")])
    return enrol(User.objects.create_user(ADDRESS, "Mallory", factories.PASSWORD), lab.course)


def sign_up(course, password=OWN, **fields):
    form = {"email": ADDRESS.title(), "name": "Ana", "password": password, **fields}
    return Client().post(reverse("join-course", args=[course.join_code]), form, follow=True)


def signs_in_as(password):
    (client := Client()).post(reverse("sign-in"), {"username": ADDRESS, "password": password})
    return getattr(get_user(client), "name", None)


def test_without_mail_both_sign_in_with_their_own_password(squatter):
    assert "That account is not mine" in sign_up(squatter.course).text
    assert "You are not confirmed yet" in sign_up(squatter.course, is_another="on").text
    assert [signs_in_as(typed) for typed in (OWN, factories.PASSWORD, "wrong")] == ["Ana", "Mallory", None]


def test_the_mailed_link_gives_the_owner_the_address_and_the_row(squatter, settings, mailoutbox):
    settings.SENDS_MAIL = True
    client = sign_up(squatter.course, is_another="on").client
    deliver_due()
    (mail,) = mailoutbox
    client.get(re.search(r"\S*/account/confirm/\S+", mail.body)[0])
    owner = User.objects.get(email=ADDRESS)
    assert (mail.to, owner.name, owner.memberships.get().student_id) == ([ADDRESS], "Ana", "S1")
    assert (factories.fresh(squatter).is_waiting, signs_in_as(factories.PASSWORD)) == (True, "Mallory")
    assert "That account is not mine" not in sign_up(squatter.course, "a third long password").text
    sign_up(squatter.course, "a third long password", is_another="on")
    assert signs_in_as("a third long password") is None


def test_someone_who_has_forgotten_their_account_gets_no_twin(squatter):
    assert "so it is yours" in sign_up(squatter.course, factories.PASSWORD, is_another="on").text
    assert not User.objects.exclude(shared_email="").exists()
