import pytest
from django.urls import reverse

from apps.datasets.models import Sheet
from apps.experiments.models import Assignment
from apps.experiments.services import adopt_version, choose_reveals
from apps.results.services import submit_report
from tests import factories
from tests.experiments.editing import Page

TWICE = '[quantities]\ntwice = { unit = "m", formula = "2 H" }\nw = { unit = "m" }'


@pytest.fixture
def own(lab, client_of):
    page = Page(client_of(lab.owner), reverse("new-analysis", args=[lab.course.pk]))
    page.define('title = "My desk"\nquantities.a = { u = 1, reveal = "withheld", filled_by = "instructor" }')
    page.save()
    return Sheet.objects.get(assignment__team=lab.sheet.team)


@pytest.fixture
def adding(lab, client_of):
    Assignment.objects.update(allows_additions=True)
    factories.enter(lab.sheet, **factories.JULY)
    return lambda: Page(client_of(lab.owner), reverse("edit-sheet", args=[lab.sheet.pk]))


def add(adding, toml=TWICE):
    page = adding()
    page.define(toml)
    page.save()


def test_an_own_analysis_is_its_teams_alone(lab, own, client_of):
    for person in (lab.partner, lab.classmate, lab.assistant, lab.instructor):
        client, is_theirs = client_of(person), person == lab.partner
        assert ("My desk" in client.get(reverse("course", args=[lab.course.pk])).text) == is_theirs
        for route in ("sheet", "edit-sheet", "write", "downloads", "history"):
            assert client.get(reverse(route, args=[own.pk])).status_code == (200 if is_theirs else 404)
        for route in ("assignment", "class", "own-sheet", "worksheet-file", "edit-experiment"):
            assert client.get(reverse(route, args=[own.assignment_id])).status_code == 404


def test_an_own_analysis_has_no_instructor_and_no_submitting(lab, own, client_of):
    spec = own.worksheet.quantities["a"].spec
    assert (spec.mode, spec.filled_by) == ("computed", "students")
    assert client_of(lab.owner).post(reverse("submit", args=[own.pk])).status_code == 404


def test_additions_belong_to_one_sheet(lab, adding, client_of):
    add(adding)
    assert "55.6" in client_of(lab.partner).get(reverse("sheet", args=[lab.sheet.pk])).text
    assert "twice" not in client_of(lab.classmate).get(reverse("sheet", args=[lab.other_sheet.pk])).text
    for person in (lab.classmate, lab.instructor):
        assert client_of(person).get(reverse("edit-sheet", args=[lab.sheet.pk])).status_code == 404


def test_additions_cannot_replace_a_definition_or_a_convention(lab, adding):
    page = adding()
    page.define("quantities.s = { value = 1 }")
    assert page.ask("save").status_code == 400
    add(adding, 'conventions.digits = "1"\n' + TWICE)
    assert Sheet.objects.get(pk=lab.sheet.pk).worksheet.conventions.digits == "2"


def test_additions_wait_for_concealed_results(lab, adding, client_of):
    choose_reveals(lab.assignment, lab.instructor, {"H": ("withheld", 3)})
    # Computed from the readings, so that it does not depend on the withheld result.
    add(adding, 'quantities.twice = { unit = "m", formula = "2 s mean(people.a) / mean(people.o)" }')
    client = client_of(lab.owner)
    sheet = client.get(reverse("sheet", args=[lab.sheet.pk])).text
    assert "Your additions are kept" in sheet
    seen = [sheet, adding().ask("preview").text, client.get(reverse("submit", args=[lab.sheet.pk])).text]
    submission = submit_report(Sheet.objects.get(pk=lab.sheet.pk), lab.owner)
    page = reverse("submission", args=[submission.pk])
    seen += [client.get(page).text, client.get(reverse("download", args=[lab.sheet.pk, "worksheet.toml"])).text]
    assert not any("55.6" in text for text in seen)
    assert "twice" not in seen[-1]
    assert "55.6" in client_of(lab.instructor).get(page).text


def test_students_get_neither_sample_nor_rubric_nor_source(lab, adding):
    secrets = '\n# SECRET\n[rubric.SECRET]\ntitle = "SECRET"\npoints = 1\n[sample]\nnote = "SECRET"\nvalues.s = 77.77\n'
    adopt_version(lab.assignment, lab.assignment.version.source.partition("[sample]")[0] + secrets, lab.instructor)
    page = adding()
    seen = str(page.state) + page.ask("preview").text + page.ask("export").text
    assert "SECRET" not in seen
    assert "77.77" not in seen


def test_additions_follow_a_new_version_and_give_way_to_it(lab, adding, client_of):
    add(adding)
    factories.enter(Sheet.objects.get(pk=lab.sheet.pk), w="3")
    page = Page(client_of(lab.instructor), reverse("edit-experiment", args=[lab.assignment.pk]))
    page.rename("quantities.H", "w")
    page.save()
    sheet = Sheet.objects.get(pk=lab.sheet.pk)
    assert sheet.worksheet.quantities["twice"].spec.formula == "2 w"
    assert sheet.cells.get(name="w_2").text == "3"
