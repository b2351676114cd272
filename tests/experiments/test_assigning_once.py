"""An experiment that is sent twice, by a double click or after a lost answer, is assigned once."""

from django.urls import reverse

from tests.experiments.editing import Page
from tests.web.test_stale_forms import as_sent


def test_from_the_library(lab, client_of):
    client, url = client_of(lab.instructor), reverse("assign", args=[lab.course.pk])
    for assigned in (2, 3):
        form = as_sent(client.get(url), experiment="column-person")
        first, second = client.post(url, form), client.post(url, form)
        assert (lab.course.assignments.count(), second.url) == (assigned, first.url)


def test_from_the_editor(lab, client_of):
    settings = {"due_at": "2099-06-01T18:00", "max_mark": "10"}
    for assigned in (2, 3):
        page = Page(client_of(lab.instructor), reverse("new-experiment", args=[lab.course.pk]))
        page.define('title = "Twice"')
        assert page.save(settings=settings) == page.save(settings=settings)
        assert lab.course.assignments.count() == assigned
