"""A form that is sent twice takes effect once."""

from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from apps.web import once
from apps.web.models import SentForm
from tests.web.test_stale_forms import as_sent


def test_reloading_makes_no_second_token_but_a_fresh_form_does(lab, client_of):
    client, url = client_of(lab.owner), reverse("tokens")
    form = as_sent(client.get(url), name="Notebook")
    assert "labsite_" in client.post(url, form).context["secret"]
    assert "sent twice" in client.post(url, form, follow=True).text
    assert lab.owner.tokens.count() == 1
    client.post(url, as_sent(client.get(url), name="Notebook"))
    assert lab.owner.tokens.count() == 2


def test_a_form_with_errors_shows_them_again(lab, client_of):
    client, url = client_of(lab.owner), reverse("tokens")
    form = as_sent(client.get(url), name="")
    assert [list(client.post(url, form).context["form"].errors) for _try in range(2)] == [["name"], ["name"]]


def test_the_second_form_waits_for_the_first_and_follows_it(lab, client_of, monkeypatch):
    client, url = client_of(lab.owner), reverse("tokens")
    form = as_sent(client.get(url), name="Notebook")
    client.post(url, form)
    SentForm.objects.update(location="")
    monkeypatch.setattr(once.time, "sleep", lambda _seconds: SentForm.objects.update(location="/account/"))
    assert (client.post(url, form).url, lab.owner.tokens.count()) == ("/account/", 1)


def test_a_form_whose_process_died_can_be_sent_again(lab, client_of):
    client, url = client_of(lab.owner), reverse("tokens")
    form = as_sent(client.get(url), name="Notebook")
    client.post(url, form)
    lab.owner.tokens.all().delete()
    SentForm.objects.update(location="", expires_at=timezone.now() - timedelta(seconds=1))
    assert (client.post(url, form).status_code, lab.owner.tokens.count()) == (200, 1)


def test_the_language_is_set_by_both_clicks(lab, client_of, settings):
    client = client_of(lab.owner)
    form = as_sent(client.get(reverse("home")), language="pl")
    answers = [client.post(reverse("language"), form) for _click in range(2)]
    assert [answer.cookies[settings.LANGUAGE_COOKIE_NAME].value for answer in answers] == ["pl", "pl"]
