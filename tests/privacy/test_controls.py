"""An administrator closing an account, ending its sessions, correcting its address and setting its right to teach."""

from datetime import timedelta

import pytest
from django.contrib.auth import get_user
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from apps.accounts import links, selectors, services
from apps.accounts.models import Invitation, User
from apps.outbox.services import deliver_due
from apps.privacy.anonymising import anonymise
from tests import factories
from tests.accounts.provider import provider  # noqa: F401

pytestmark = pytest.mark.usefixtures("db")


@pytest.fixture
def administrator():
    return factories.user(is_administrator=True)


@pytest.fixture
def person():
    person = factories.user(is_email_confirmed=True)
    person.tokens.create(name="Notebook", token_hash="x", expires_at=timezone.now() + timedelta(days=1))
    return person


@pytest.fixture
def manage(client_of, administrator):
    client = client_of(administrator)

    def post(person, **sent):
        page = client.post(reverse("manage-person", args=[person.pk]), sent, follow=True)
        person.refresh_from_db()
        return page

    return post


def signed_in(address):
    (client := Client()).post(reverse("sign-in"), {"username": address, "password": factories.PASSWORD})
    return client


def test_a_closed_account_keeps_everyone_out_until_it_is_reopened(manage, person, client):
    before = signed_in(person.email)
    services.invite(Invitation.Kind.ADMINISTRATOR, by=person)
    assert "Reopen the account" in manage(person, action="close").text
    assert "Account closed" in client.get(reverse("find-people")).text
    assert not get_user(signed_in(person.email)).is_authenticated
    manage(person, action="reopen")
    assert get_user(signed_in(person.email)) == person
    assert not any([get_user(before).is_authenticated, person.tokens.exists(), selectors.open_invitations()])


def test_the_university_sign_in_says_that_the_account_is_closed(manage, person, provider):  # noqa: F811
    services.link_identity(person, provider.issuer, "u-1")
    manage(person, action="close")
    visitor = Client()
    page = visitor.get(provider.approve(visitor.get(reverse("university-sign-in")).url), follow=True)
    assert "Your account is closed" in page.text
    assert not get_user(visitor).is_authenticated


def test_the_last_administrator_stays(manage, administrator):
    other = factories.user(is_administrator=True)
    manage(other, action="close")
    assert "last administrator" in manage(administrator, action="close").text
    assert (administrator.is_active, other.is_active) == (True, False)
    manage(other, action="reopen")
    manage(administrator, action="close")
    assert not administrator.is_active


def test_an_anonymised_account_cannot_be_reopened(manage, person, administrator):
    anonymise(person, by=administrator)
    assert (manage(person, action="reopen").status_code, person.is_active) == (404, False)


def test_ending_tokens_and_sessions_touches_only_that_person(manage, person):
    devices = [signed_in(person.email), signed_in(person.email), signed_in(factories.user().email)]
    manage(person, action="sign-out")
    assert [get_user(device).is_authenticated for device in devices] == [False, False, True]
    assert not person.tokens.exists()
    assert get_user(signed_in(person.email)) == person


def test_a_corrected_address_is_the_only_one_and_has_to_be_confirmed(manage, person, settings, mailoutbox):
    settings.SENDS_MAIL = True
    User.objects.filter(pk=person.pk).update(email="x@shared.invalid", shared_email="wrong@test.example")
    assert "shared.invalid" not in manage(person).text
    old_link = links.path_for(links.CONFIRM_ADDRESS, person, links.CONFIRMATION_LIFETIME)
    manage(person, email=" Right@Test.example ")
    assert (person.email, person.shared_email, person.is_email_confirmed) == ("right@test.example", "", False)
    assert signed_in("right@test.example").get(old_link).status_code == 404
    deliver_due()
    assert [message.to for message in mailoutbox] == [["right@test.example"]]


def test_the_same_a_taken_or_a_malformed_address_changes_nothing(manage, person, administrator):
    address = person.email
    answers = {address: "Saved", administrator.email: "Another account", "x": "valid", "x@a.invalid": "a real one"}
    for typed, said in answers.items():
        assert said in manage(person, email=typed).text
        assert (person.email, person.is_email_confirmed) == (address, True)


def test_teaching_is_given_and_taken_away(manage, person):
    theirs = signed_in(person.email)
    for action, status in (("give-teaching", 200), ("take-teaching", 404)):
        manage(person, action=action)
        assert theirs.get(reverse("new-course")).status_code == status
