import time

import pytest
from django.contrib.auth import get_user
from django.test import Client
from django.urls import reverse
from joserfc.jwk import RSAKey

from apps.accounts import services
from apps.accounts.models import Identity, User
from apps.courses.roster import Listed
from apps.courses.roster_changes import import_roster
from apps.courses.services import enrol
from apps.outbox.services import deliver_due
from tests import factories

pytestmark = pytest.mark.usefixtures("db")
UMA = {"name": "Uma Student", "email": "uma@uni.example"}


def through_provider(client, provider, onward=""):
    started = client.get(reverse("university-sign-in"), {"next": onward})
    return client.get(provider.approve(started.url), follow=True)


def link(client, provider):
    page = client.post(reverse("university-link"), {"password": factories.PASSWORD})
    assert "prompt=login" in page.context["onward"]
    return client.get(provider.approve(page.context["onward"]), follow=True)


@pytest.fixture
def linked(provider):
    user = factories.user()
    services.link_identity(user, provider.issuer, "u-1")
    return user


@pytest.fixture
def join_url():
    return reverse("join-course", args=[factories.course().join_code])


@pytest.mark.parametrize("in_token", [True, False])
def test_a_student_signs_up_from_a_join_link_and_comes_back(client, provider, join_url, in_token):
    provider.has_details_in_token = in_token
    assert through_provider(client, provider, join_url).context["form"].initial == UMA
    client.post(join_url, UMA)
    user = get_user(client)
    assert (user.memberships.count(), user.has_usable_password(), user.is_email_confirmed) == (1, False, True)
    provider.details["email"] = "changed@uni.example"
    through_provider(again := Client(), provider)
    assert get_user(again) == user


@pytest.mark.parametrize(
    ("said", "row"), [({"email_verified": True}, "S1"), ({}, "S1"), ({"email_verified": False}, "")]
)
def test_the_universitys_address_claims_a_row_though_another_account_has_typed_it(client, provider, said, row):
    import_roster(course := factories.course(), [Listed(UMA["email"], "Uma", "S1")])
    User.objects.create_user(UMA["email"], "Mallory", factories.PASSWORD)
    provider.details = {"sub": "u-1", **UMA, **said}
    through_provider(client, provider, join_url := reverse("join-course", args=[course.join_code]))
    client.post(join_url, UMA | {"is_another": "on"})
    assert get_user(client).memberships.get().student_id == row


def test_linking_the_university_sign_in_claims_a_row(client_of, provider):
    import_roster(course := factories.course(), [Listed(UMA["email"], "Uma", "S1")])
    member = enrol(factories.user(), course)
    link(client_of(member.user), provider)
    assert factories.fresh(member).student_id == "S1"


def test_a_newcomer_cannot_overwrite_the_providers_address(client, provider, join_url):
    through_provider(client, provider, join_url)
    client.post(join_url, UMA | {"email": "someone.else@uni.example"})
    assert get_user(client).email == UMA["email"]


@pytest.mark.parametrize(
    ("details", "is_confirmed"),
    [({"email": UMA["email"]}, False), ({"email": UMA["email"], "xms_edov": True}, True), ({"email": "none"}, False)],
)
def test_an_address_that_the_provider_did_not_verify_gets_a_mail(
    client, provider, join_url, settings, mailoutbox, details, is_confirmed
):
    settings.SENDS_MAIL, provider.details = (
        True,
        {"sub": "u-1", "given_name": "Uma", "family_name": "Student"} | details,
    )
    assert through_provider(client, provider, join_url).context["form"].initial["name"] == UMA["name"]
    client.post(join_url, UMA)
    deliver_due()
    is_offered = "Mail me a link" in client.get(reverse("account")).text
    assert (get_user(client).is_email_confirmed, not is_offered, not mailoutbox) == (is_confirmed,) * 3


@pytest.mark.parametrize("reply", [(500, "Oops"), (200, "[]"), (200, "a.b.c", {"Content-Type": "application/jwt"})])
def test_a_failing_userinfo_locks_nobody_out(client, provider, join_url, reply):
    provider.has_details_in_token, provider.userinfo = False, reply
    assert through_provider(client, provider, join_url).context["form"].initial == {"name": "", "email": ""}
    client.post(join_url, UMA)
    through_provider(again := Client(), provider)
    assert get_user(again).email == UMA["email"]


def test_a_sign_in_from_before_the_request_is_not_linked(client_of, provider):
    provider.claims = {"auth_time": int(time.time()) - 120}
    assert "did not ask who you are" in link(client_of(factories.user()), provider).text
    assert not Identity.objects.exists()


def test_without_a_time_of_sign_in_the_person_is_shown_whom_they_link(client_of, provider):
    provider.claims, client = {"auth_time": ...}, client_of(user := factories.user())
    assert "already over" in client.post(reverse("university-link"), {"vouched": ""}, follow=True).text
    assert UMA["email"] in link(client, provider).text
    assert not Identity.objects.exists()
    client.post(reverse("university-link"), {"vouched": ""})
    assert Identity.objects.get().user == user


def test_no_account_is_made_without_a_code_or_an_invitation(client, provider):
    assert "No account yet" in through_provider(client, provider).text
    assert not User.objects.exists()
    client.post(services.invite("instructor", None), UMA)
    assert Identity.objects.get().user.can_teach


def test_an_account_with_the_same_address_is_not_entered(client, provider, join_url):
    User.objects.create_user(UMA["email"], "Someone Else", factories.PASSWORD)
    through_provider(client, provider, join_url)
    assert "already an account" in client.post(join_url, UMA).text
    assert (get_user(client).is_authenticated, Identity.objects.exists()) == (False, False)


def test_the_same_subject_at_another_issuer_is_someone_else(client, provider):
    services.link_identity(factories.user(), "https://other.example", "u-1")
    assert "No account yet" in through_provider(client, provider).text


def test_linking_and_unlinking_take_the_password(client_of, provider):
    client = client_of(user := factories.user())
    assert client.post(reverse("university-link"), {"password": "wrong"}).context["onward"] is None
    assert "not linked" in through_provider(client, provider).text
    link(client, provider)
    through_provider(again := Client(), provider)
    assert get_user(again) == user
    client.post(reverse("university-link"), {"password": factories.PASSWORD, "unlink": ""})
    assert not Identity.objects.exists()


def test_an_identity_stays_with_its_account(client_of, provider, linked):
    assert "already linked" in link(client_of(factories.user()), provider).text
    assert Identity.objects.get().user == linked


@pytest.mark.parametrize(
    "claims",
    [{"nonce": "other"}, {"aud": "other", "azp": "labsite"}, {"iss": "https://other.example"}, {"exp": 1}, {"sub": ""}],
)
def test_a_wrong_token_is_refused(client, provider, linked, claims):
    provider.claims = claims
    assert "did not work" in through_provider(client, provider).text
    assert not get_user(client).is_authenticated


def test_only_a_published_key_counts_and_keys_may_change(client, provider, linked):
    provider.signing_key = RSAKey.generate_key(2048, {"kid": "first"})
    assert "did not work" in through_provider(client, provider).text
    provider.signing_key = provider.published_key = RSAKey.generate_key(2048, {"kid": "second"})
    through_provider(client, provider)
    assert get_user(client) == linked


def test_an_answer_counts_once_and_only_in_the_browser_that_asked(client, provider, linked):
    answer = provider.approve(client.get(reverse("university-sign-in")).url)
    assert "another browser" in Client().get(answer, follow=True).text
    assert client.get(answer).url == reverse("home")
    assert "already over" in client.get(answer, follow=True).text


def test_cancelling_at_the_provider_is_explained(client, provider):
    answer = provider.approve(client.get(reverse("university-sign-in")).url)
    assert "cancelled" in client.get(f"{answer}&error=access_denied", follow=True).text


@pytest.mark.parametrize("metadata", [{"issuer": "https://other.example"}, {"token_endpoint": None}])
def test_a_provider_that_is_set_up_wrongly_is_logged(client, provider, metadata, caplog):
    provider.metadata = metadata
    assert "did not work" in client.get(reverse("university-sign-in"), follow=True).text
    assert "provider" in caplog.text


def test_a_provider_may_want_the_secret_in_the_form(client, provider, linked):
    provider.metadata = {"token_endpoint_auth_methods_supported": ["client_secret_post"]}
    through_provider(client, provider)
    assert get_user(client) == linked


@pytest.mark.parametrize("onward", ["https://other.example/", "//other.example/", "/\\other.example"])
def test_signing_in_leads_to_no_other_site(client, provider, linked, onward):
    assert through_provider(client, provider, onward).redirect_chain == [(reverse("home"), 302)]


def test_without_a_provider_there_is_no_way_to_one(client):
    assert "university" not in client.get(reverse("sign-in")).text
    assert client.get(reverse("university-sign-in")).status_code == 404
