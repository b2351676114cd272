"""Using the marking page and the list of reports as a marker does."""

from django.urls import resolve, reverse

from apps.results.models import Submission
from apps.reviews.forms import scale_of
from apps.reviews.rubric import rubric_of
from tests.confirming import post_confirmed


def marking_form(url, fields):
    """Adds the hidden field that the report's page has."""
    submission = Submission.objects.get(pk=resolve(url.partition("?")[0]).kwargs["submission_id"])
    return {"scale": scale_of(rubric_of(submission.sheet.assignment))} | fields


def save_marks(client, url, fields):
    return post_confirmed(client, url, marking_form(url, fields))


def act_on_row(client, assignment, name, action, **fields):
    """Ticks the row that has this student, applies the action, and confirms it."""
    rows = client.get(reverse("assignment", args=[assignment.pk])).context["rows"]
    ticked = [row.key for row in rows if name in row.names]
    url = reverse("act-on-reports", args=[assignment.pk])
    return post_confirmed(client, url, {"action": action, "ticked": ticked} | fields)
