from concurrent.futures import ThreadPoolExecutor
from ipaddress import ip_network

import pytest
from django.db import connection
from django.http import HttpResponse
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.accounts import signing_in
from apps.accounts.limits import HEAVY, Limit, LimitError, limit_heavy_requests
from apps.accounts.models import Tally
from apps.accounts.visitors import network_of
from tests import factories

pytestmark = pytest.mark.usefixtures("db")


def sign_in(email, password=factories.PASSWORD, client=None, **options):
    return (client or Client()).post(reverse("sign-in"), {"username": email, "password": password}, **options)


def guesses(email, count, **options):
    return [sign_in(email, "a guess", **options).status_code for _guess in range(count)]


def test_parallel_requests_get_no_more_than_the_limit(transactional_db):
    limit = Limit("test", 25, 5, "No more.")

    def is_allowed(_number):
        try:
            limit.take("someone")
        except LimitError:
            return False
        finally:
            connection.close()
        return True

    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(is_allowed, range(80))) == 25


def test_old_tallies_are_pruned(later):
    guesses("nobody@test.example", 1)
    later(minutes=11)
    HEAVY.take("someone")
    assert Tally.objects.count() == 1


def test_guessing_is_refused_for_minutes_and_never_on_the_owners_device(client, later):
    user = factories.user()
    sign_in(user.email, client=client)
    client.post(reverse("sign-out"))
    assert guesses(user.email, 11) == guesses("nobody@test.example", 11) == [200] * 10 + [429]
    refusal = sign_in(f" {user.email.upper()}")
    assert (refusal.status_code, "Try again in 5 minutes" in refusal.text) == (429, True)
    assert 0 < int(refusal.headers["Retry-After"]) <= 300
    assert sign_in(user.email, client=client).status_code == 302
    assert sign_in(user.email, REMOTE_ADDR="192.0.2.7").status_code == 302
    later(minutes=5)
    assert sign_in(user.email).status_code == 302


def test_a_device_is_known_only_for_its_own_accounts_and_has_a_limit_too(client):
    own, victim = factories.user(), factories.user()
    sign_in(own.email, client=client)
    guesses(victim.email, 10)
    assert sign_in(victim.email, client=client).status_code == 429
    assert guesses(own.email, 11, client=client) == [200] * 10 + [429]


def test_guessing_from_many_networks_is_refused():
    user = factories.user()
    statuses = [status for n in range(5) for status in guesses(user.email, 9, REMOTE_ADDR=f"192.0.2.{n}")]
    assert statuses == [200] * 40 + [429] * 5


def test_a_guesser_leaves_others_on_the_network_a_few_tries():
    user = factories.user()
    for _guess in range(signing_in.NETWORK.most):
        signing_in.NETWORK.take("127.0.0.1")
    assert guesses("nobody@test.example", 4) == [200, 200, 200, 429]
    assert (guesses(user.email, 2), sign_in(user.email).status_code) == ([200, 200], 302)


@pytest.mark.slow
def test_a_class_of_300_signs_up_and_in_from_one_address_with_slips():
    url = reverse("join-course", args=[factories.course().join_code])
    for number in range(300):
        phone, email = Client(), f"student{number}@test.example"
        if number % 3 == 0:
            assert phone.get(reverse("join"), {"code": "SLIP"}).status_code == 200
            assert guesses(email, 2) == [200, 200]
        assert phone.post(url, {"name": "A Student", "email": email, "password": factories.PASSWORD}).status_code == 302
        assert sign_in(email).status_code == 302


def test_one_browser_cannot_try_address_after_address(client):
    url = reverse("join-course", args=[factories.course().join_code])
    form = {"name": "A Student", "email": factories.user().email, "password": factories.PASSWORD}
    assert [client.post(url, form).status_code for _try in range(11)] == [200] * 10 + [429]
    assert [guesses(f"{n}@test.example", 1, client=client)[0] for n in range(21)] == [200] * 20 + [429]


def test_the_old_password_cannot_be_guessed_on_the_account_page(client_of):
    client = client_of(factories.user())
    statuses = [client.post(reverse("account"), {"old_password": "a guess"}).status_code for _guess in range(11)]
    assert statuses == [200] * 10 + [429]


@pytest.mark.parametrize(
    ("proxies", "peer", "forwarded", "network"),
    [
        ([], "127.0.0.1", "192.0.2.1", "127.0.0.1"),
        (["127.0.0.1"], "127.0.0.1", "192.0.2.1, 192.0.2.2", "192.0.2.2"),
        (["127.0.0.1"], "192.0.2.3", "192.0.2.1", "192.0.2.3"),
        (["127.0.0.1", "10.0.0.0/8"], "::ffff:127.0.0.1", "192.0.2.1, 192.0.2.2, 10.1.1.1", "192.0.2.2"),
        (["127.0.0.1"], "127.0.0.1", "192.0.2.1, nonsense", "127.0.0.1"),
        (["127.0.0.1"], "127.0.0.1", "2001:db8::1:2", "2001:db8::/64"),
    ],
)
def test_only_listed_proxies_say_who_the_client_is(rf, settings, proxies, peer, forwarded, network):
    settings.TRUSTED_PROXIES = [ip_network(proxy) for proxy in proxies]
    assert network_of(rf.get("/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded)) == network


def test_heavy_requests_count_for_each_person_and_view(rf, later):
    @limit_heavy_requests
    def first(_request, number):
        return HttpResponse(status=number)

    second, request, other = limit_heavy_requests(lambda _request: HttpResponse()), rf.get("/"), rf.get("/")
    request.user, other.user = factories.user(), factories.user()
    assert {first(request, number=201).status_code for _time in range(HEAVY.most)} == {201}
    with pytest.raises(LimitError):
        first(request, 201)
    assert (second(request).status_code, first(other, 201).status_code) == (200, 201)
    later(minutes=1)
    assert first(request, 201).status_code == 201


def test_a_script_gets_its_refusal_as_json(lab, client_of):
    client, url = client_of(lab.instructor), reverse("roster", args=[lab.course.pk])
    *_allowed, refusal = [client.get(url, headers={"accept": "*/*"}) for _time in range(HEAVY.most + 1)]
    assert (refusal.status_code, refusal.json()["error"][-22:]) == (429, "Try again in 1 minute.")


def test_saving_cells_touches_no_limit(lab, client_of):
    client = client_of(lab.owner)
    with CaptureQueriesContext(connection) as queries:
        assert factories.post_edit(client, lab.sheet, lab.owner, ["s", 0, "value", "", "11"]).status_code == 200
    assert [query for query in queries if "tally" in query["sql"] or "identity" in query["sql"]] == []
