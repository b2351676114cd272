import re

import pytest
from django.contrib.auth import get_user
from django.core import signing
from django.core.mail import EmailMessage
from django.test import Client
from django.urls import reverse

from apps.accounts import links, services
from apps.accounts.models import User
from apps.outbox.services import deliver_due
from apps.web.http import RefusedError
from tests import factories

pytestmark = pytest.mark.usefixtures("db")
SITE, NEW = "https://labs.example.edu", {"password": "another long password"}


@pytest.fixture
def mailed(settings, mailoutbox):
    """The paths of the links sent so far."""
    settings.SENDS_MAIL, settings.PUBLIC_URL = True, SITE

    def paths():
        deliver_due()
        return [re.search(rf"{SITE}(\S+)", message.body)[1] for message in mailoutbox]

    return paths


@pytest.fixture
def user():
    return factories.user(is_email_confirmed=True)


def ask(email, **options):
    return Client().post(reverse("forgotten-password"), {"email": email}, follow=True, **options)


def handed_link(user):
    client = Client(headers={"host": "127.0.0.1:1234"})
    client.force_login(factories.user(is_administrator=True))
    return client.post(reverse("password-link", args=[user.pk])).context["link"]


def test_a_mailed_link_works_once_and_ends_every_other_way_in(user, mailed, client_of):
    elsewhere = client_of(user)
    services.link_identity(user, "https://login.example.edu", "intruder")
    ask(user.email.upper(), headers={"host": "localhost"})
    mailed()
    ask(user.email)
    (first, second), client = mailed(), Client()
    assert client.get(first).status_code == 200
    assert "too short" in client.post(first, {"password": "short"}).text
    client.post(first, NEW)
    assert get_user(client).check_password(NEW["password"])
    assert [Client().post(link, NEW).status_code for link in (first, second)] == [404, 404]
    assert (get_user(elsewhere).is_authenticated, user.identities.exists()) == (False, False)


def test_of_two_uses_at_once_only_one_counts(user):
    rival = User.objects.get(pk=user.pk)
    services.reset_password(user, "the first new password")
    with pytest.raises(RefusedError, match="already been used"):
        services.reset_password(rival, "the second new password")


def test_links_expire(user, mailed, later, client):
    ask(user.email)
    both = [*mailed(), handed_link(user).removeprefix(SITE)]
    later(minutes=61)
    assert [client.get(link).status_code for link in both] == [404, 200]
    later(days=1)
    assert client.get(both[1]).status_code == 404


def test_the_answer_is_the_same_for_every_address_and_only_a_confirmed_one_gets_mail(user, mailed, mailoutbox):
    passwordless = User.objects.create_user("sso@test.example", "No Password", is_email_confirmed=True)
    addresses = [user.email, factories.user().email, passwordless.email, "nobody@test.example"]
    for status in (200, 200, 200, 429):
        pages = [ask(email) for email in addresses]
        assert {page.status_code for page in pages} == {status}
        assert len({re.sub(r'value="\w{64}"', "", page.text) for page in pages}) == 1
        mailed()
    assert len(mailed()) == 3
    assert {tuple(message.to) for message in mailoutbox} == {(user.email,)}


def test_a_failing_mail_server_shows_only_in_the_log(user, mailed, monkeypatch, caplog):
    def refuse(_message):
        raise ConnectionRefusedError

    monkeypatch.setattr(EmailMessage, "send", refuse)
    assert "on its way" in ask(user.email).text
    assert mailed() == []
    assert "LABSITE_MAIL_" in caplog.text


def test_confirming_takes_both_the_mailbox_and_the_account(client, mailed):
    url = reverse("join-course", args=[factories.course().join_code])
    assert "No mail is sent" not in client.get(url).text
    client.post(url, {"name": "New Student", "email": "new@test.example", **NEW})
    (link,), reader = mailed(), Client()
    assert reader.get(link).url.startswith(reverse("sign-in"))
    reader.force_login(factories.user())
    assert reader.get(link).status_code == 404
    assert not get_user(client).is_email_confirmed
    client.get(link)
    assert get_user(client).is_email_confirmed


def test_a_confirmation_or_an_altered_link_sets_no_password(user, mailed, client_of):
    client_of(user).post(reverse("send-confirmation"))
    for token in (mailed()[0].split("/")[-2], "x" + handed_link(user).split("/")[-2], "é.é"):
        assert Client().post(reverse("new-password", args=[token]), NEW).status_code == 404


def test_without_mail_the_administrator_hands_over_a_link(user, client, mailoutbox):
    assert "Ask the site’s administrator" in ask(user.email).text
    link = handed_link(user)
    assert link.startswith("http://localhost:80/password/")
    client.post(link, NEW)
    assert (get_user(client), mailoutbox) == (user, [])


def test_signing_in_ends_a_password_link_but_not_a_confirmation(user, client_of, later):
    password = links.path_for(links.NEW_PASSWORD, user, links.MAILED_PASSWORD_LIFETIME)
    confirmation = links.path_for(links.CONFIRM_ADDRESS, user, links.CONFIRMATION_LIFETIME)
    client = client_of(user)
    assert client.get(password).status_code == 404
    later(days=6, hours=23)
    assert client.get(confirmation).status_code == 302
    later(hours=2)
    assert client.get(confirmation).status_code == 404


def test_a_confirmation_holds_for_one_address_though_it_is_shared(client_of):
    user = factories.user()
    User.objects.filter(pk=user.pk).update(email="x@shared.invalid", shared_email="first@test.example")
    user.refresh_from_db()
    link = links.path_for(links.CONFIRM_ADDRESS, user, links.CONFIRMATION_LIFETIME)
    User.objects.filter(pk=user.pk).update(shared_email="second@test.example")
    assert client_of(user).get(link).status_code == 404


@pytest.mark.parametrize("token", ["{pk}", "{pk}.", "{pk}.é-é", "{pk}.a-b-c", "9" * 40 + ".a-b", "².a-b"])
def test_a_mangled_link_is_gone(user, client, token):
    assert client.get(reverse("new-password", args=[token.format(pk=user.pk)])).status_code == 404


def test_a_link_in_an_old_mail_still_stops_the_mails(user, client):
    client.post(f"/account/stop-mail/{signing.Signer(salt='stop-mail', sep='.').sign(str(user.pk))}/")
    assert not User.objects.get(pk=user.pk).wants_mail
