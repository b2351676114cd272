"""An ambiguous place is settled with one click, wherever a worksheet is edited or uploaded."""

import math

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.analysis.worksheet import evaluate
from apps.experiments.models import Assignment
from tests import factories
from tests.experiments.editing import Page

DEFINITIONS = """
quantities.w = { label = "Turning", unit = "1/s", value = 3 }
quantities.f = { label = "Frequency", unit = "1/s", formula = "w/2pi" }
"""
SOURCE = f'format = 1\ntitle = "A wheel"\n# Timed by eye.{DEFINITIONS}'


def frequency(worksheet):
    return evaluate(worksheet).quantities["f"].value


@pytest.mark.parametrize("kind", ["experiment", "own", "additions"])
def test_the_editor_offers_the_readings_at_the_field_and_saves_the_chosen_one(lab, client_of, kind):
    Assignment.objects.update(allows_additions=True)
    user, url = {
        "experiment": (lab.instructor, reverse("new-experiment", args=[lab.course.pk])),
        "own": (lab.owner, reverse("new-analysis", args=[lab.course.pk])),
        "additions": (lab.owner, reverse("edit-sheet", args=[lab.sheet.pk])),
    }[kind]
    page = Page(client_of(user), url)
    page.define(SOURCE)
    assert page.ask("save").status_code == 400
    (problem,) = [problem for problem in page.ask("preview").json()["problems"] if problem["interpretations"]]
    assert (problem["where"], len(problem["interpretations"])) == ("quantities.f.formula", 2)
    page.take("interpret", changes=problem["interpretations"][0]["changes"])
    page.save(settings={"due_at": "2099-06-01T18:00", "max_mark": "10"})
    saved = factories.fresh(lab.sheet) if kind == "additions" else Assignment.objects.latest("pk")
    assert frequency(saved.worksheet) == pytest.approx(3 / (2 * math.pi))


@pytest.mark.parametrize("key", [[], ["title", "x"], ["quantities", "s", "label", 0, "x"], ["quantities"]])
def test_a_change_that_fits_nowhere_is_refused(lab, client_of, key):
    page = Page(client_of(lab.instructor), reverse("edit-experiment", args=[lab.assignment.pk]))
    assert page.ask("interpret", changes=[{"key": key, "value": "1"}]).status_code == 400


def test_an_uploaded_worksheet_is_settled_before_it_is_assigned(lab, client_of):
    client, url = client_of(lab.instructor), reverse("assign", args=[lab.course.pk])
    form = {"experiment": "own", "due_at": "2099-06-01T18:00", "max_mark": "10"}
    page = client.post(url, form | {"file": SimpleUploadedFile("wheel.toml", SOURCE.encode())})
    assert page.text.count('name="interpretation"') == 2
    page = client.post(url, form | {"source": page.context["form"]["source"].value(), "interpretation": 1})
    source = page.context["form"]["source"].value()
    assert ("# Timed by eye." in source, lab.course.assignments.count()) == (True, 1)
    done = client.post(url, form | {"source": source})
    assert done.status_code == 302, done.context["form"].errors
    assert frequency(Assignment.objects.latest("pk").worksheet) == pytest.approx(3 / 2 * math.pi)
