"""While an experiment's names are hidden, nothing about its sheets and reports names a student to staff."""

import io
import zipfile

import pytest
from django.urls import reverse

from apps.datasets.members import correct_members
from apps.results.services import submit_report
from apps.reviews.models import Review
from apps.reviews.services import ask_for_remark
from apps.timetable.services import set_exception
from tests import factories
from tests.test_access import RULES, address_maker, arguments, routes  # noqa: F401

# Pre-lab answers and exceptions are each student's own, and these pages do not say whose team or report is which.
BY_NAME = {"prelab", "dates"}
ABOUT_WORK = [
    route
    for route in routes()
    if {"assignment_id", "sheet_id", "submission_id"} & route.pattern.converters.keys()
    and "instructor" in RULES[route.name][0]
    and route.name not in BY_NAME
]


def words_in(content):
    if content.startswith(b"%PDF"):
        return factories.pdf_text(content) + content.decode("latin-1")
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return " ".join(name + words_in(archive.read(name)) for name in archive.namelist())
    return content.decode(errors="replace")


def names_in(response, people):
    content = b"".join(response.streaming_content) if response.streaming else response.content
    text = (words_in(content) + str(response.headers)).lower()
    return [word for person in people for word in (person.name.split()[0], person.email) if word.lower() in text]


@pytest.mark.slow
@pytest.mark.parametrize("route", ABOUT_WORK, ids=lambda route: route.name)
def test_no_page_or_download_names_a_student(lab, arguments, client_of, route):  # noqa: F811
    url = address_maker(route, lab, arguments)()
    factories.enter(lab.other_sheet, author=lab.classmate, s="12")
    if not factories.fresh(lab.sheet).is_frozen:
        factories.enter(lab.sheet, author=lab.owner, s="11,41")
        factories.mark(submit_report(factories.fresh(lab.sheet), lab.owner), lab.instructor)
    ask_for_remark(Review.objects.get().submission, lab.owner, "Please look again.")
    correct_members(factories.fresh(lab.sheet), [lab.owner, lab.ex_partner], lab.instructor)
    set_exception(lab.assignment, lab.owner, due_at=lab.assignment.due_at)
    factories.configure(factories.fresh(lab.assignment), hides_names=True)
    response = client_of(lab.instructor).get(url, follow=True)
    assert names_in(response, [lab.owner, lab.partner, lab.classmate]) == []


def test_who_did_it_neither_shows_nor_changes_anything(lab, client_of):
    factories.enter(lab.sheet, s="1")
    factories.configure(lab.assignment, hides_names=True)
    client, url = client_of(lab.instructor), reverse("sheet-members", args=[lab.sheet.pk])
    pages = [client.get(url), client.post(url, {"stay": lab.owner.pk, "add": lab.classmate.pk})]
    assert [names_in(page, [lab.owner, lab.partner, lab.classmate]) for page in pages] == [[], []]
    assert factories.fresh(lab.sheet).names == ["Olga Owner", "Pau Partner"]
