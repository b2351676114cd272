from datetime import timedelta

from django.test import Client
from django.urls import reverse
from django.utils import timezone

from apps.courses import joining
from apps.courses.models import Course


def follow(code, client=None):
    return (client or Client()).get(reverse("join-course", args=[code])).status_code


def test_a_code_is_renewed_closed_and_opened_again(lab, client_of):
    client, url, old = client_of(lab.instructor), reverse("join-code", args=[lab.course.pk]), lab.course.join_code
    client.post(url, {"action": "renew"})
    lab.course.refresh_from_db()
    assert (follow(old), follow(lab.course.join_code)) == (404, 200)
    assert "Joining is closed" in client.post(url, {"action": "close"}, follow=True).text
    assert follow(lab.course.join_code) == 404
    client.post(url, {"action": "open"})
    assert follow(lab.course.join_code) == 200


def test_a_browser_that_guesses_is_refused_even_the_right_code(lab, client):
    assert {follow(lab.course.join_code, client) for _time in range(15)} == {200}
    assert [follow("WRONG", client) for _guess in range(11)] == [404] * 10 + [429]
    assert client.get(reverse("join"), {"code": lab.course.join_code}).status_code == 429
    assert follow(lab.course.join_code) == 200


def test_a_guesser_without_cookies_is_refused_while_the_class_still_joins(lab, client_of):
    Course.objects.update(code_used_at=timezone.now() - timedelta(days=2))
    assert [follow("WRONG") for _guess in range(joining.NETWORK.most + 1)][-2:] == [404, 429]
    assert (follow(lab.course.join_code), follow(lab.course.join_code, client_of(lab.stranger))) == (429, 200)
    client_of(lab.assistant).get(reverse("join-code", args=[lab.course.pk]))
    assert follow(lab.course.join_code) == 200


def test_team_codes_cannot_be_guessed(lab, client_of):
    client, url = client_of(lab.classmate), reverse("team", args=[lab.course.pk])
    assert [client.post(url, {"code": "WRONG"}).status_code for _guess in range(11)] == [200] * 10 + [429]
