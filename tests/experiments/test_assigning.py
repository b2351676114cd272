from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.analysis.worksheet import evaluate
from apps.experiments.library import library
from tests import factories

OWN = 'format = 1\ntitle = "Température"\n[quantities]\nT = { unit = "°C", u = 0.5 }\n'


def assign(client, course, **fields):
    return client.post(reverse("assign", args=[course.pk]), {"due_at": "2027-01-15T18:00", "max_mark": "10"} | fields)


@pytest.mark.parametrize("name", library())
def test_a_library_experiment_is_free_of_errors(name):
    assert not evaluate(library()[name]).has_errors


def test_the_due_date_is_in_the_courses_time_zone(db, client_of):
    course = factories.course(time_zone="Europe/Warsaw")
    client = client_of(factories.instructor_of(course))
    assign(client, course, experiment="column-person")
    assert course.assignments.get().due_at == datetime(2027, 1, 15, 17, tzinfo=UTC)
    assert "15 Jan 2027, 18:00" in client.get(reverse("course", args=[course.pk])).text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_an_uploaded_worksheet_is_assigned(lab, client_of, encoding):
    file = SimpleUploadedFile("own.toml", OWN.replace("\n", "\r\n").encode(encoding))
    assign(client_of(lab.instructor), lab.course, experiment="own", file=file)
    assert lab.course.assignments.latest("pk").worksheet.quantities["T"].unit.label == "°C"


def test_a_wrong_worksheet_comes_back_with_place_and_cause(lab, client_of):
    file = SimpleUploadedFile("own.toml", OWN.replace("unit", "unti").encode())
    page = assign(client_of(lab.instructor), lab.course, experiment="own", file=file).text
    assert "quantities.T.unti: “unti” is not a known key. Did you mean “unit”?" in page
    assert "Température" in page
    assert lab.course.assignments.count() == 1
