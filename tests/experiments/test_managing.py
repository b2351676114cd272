"""Drafts, order, archiving, deleting and handouts."""

from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.courses.services import section_named
from apps.experiments import services
from apps.experiments.models import Experiment
from apps.results.services import submit_report
from tests import factories
from tests.experiments.editing import Page
from tests.factories import changes_on, confirm, fresh
from tests.web.test_stale_forms import as_sent

SCRIPTED = b'<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>'


def act(client, assignment, action):
    return client.post(reverse("assignment-control", args=[assignment.pk]), {"action": action}, follow=True)


def test_several_are_assigned_at_once_as_drafts_that_students_cannot_reach(lab, client_of):
    form = {"experiment": ["hookes-law", "ohms-law"], "due_at": "2041-01-01T12:00", "max_mark": 10, "is_draft": "on"}
    client_of(lab.instructor).post(reverse("assign", args=[lab.course.pk]), form)
    draft, _other = lab.course.assignments.filter(state="draft")

    def seen():
        client = client_of(lab.owner)
        listed = [row.assignment for row in client.get(reverse("course", args=[lab.course.pk])).context["rows"]]
        return draft in listed, client.get(reverse("instructions", args=[draft.pk])).status_code

    assert (seen(), factories.marks(lab.course)["Olga Owner"]) == ((False, 404), [None])
    act(client_of(lab.instructor), draft, "published")
    assert seen() == (True, 200)


def test_the_order_is_by_due_date_until_it_is_changed(lab, client_of):
    last, first = factories.assignment(lab.course, days=9), factories.assignment(lab.course, days=1)
    act(client_of(lab.instructor), last, "up")
    act(client_of(lab.instructor), first, "up")
    newest = factories.assignment(lab.course, days=0)
    assert list(lab.course.assignments.all()) == [first, last, lab.assignment, newest]


def test_work_is_archived_before_it_is_deleted_and_deleting_says_what_goes(lab, client_of):
    factories.mark(submit_report(lab.other_sheet, lab.classmate), lab.instructor)
    client = client_of(lab.instructor)
    assert "Archive it first" in act(client, lab.assignment, "delete").text
    assert "cannot be a draft again" in act(client, lab.assignment, "draft").text
    act(client, lab.assignment, "archived")
    assert factories.marks(lab.course)["Cleo Classmate"] == [10]
    assert (
        "archived" in factories.post_edit(client_of(lab.owner), lab.sheet, lab.owner, ["s", 0, "value", "", "1"]).text
    )
    page = act(client := client_of(lab.instructor), lab.assignment, "delete")
    assert ("Submitted reports: 1" in page.text, changes_on(page)) == (True, [("Cleo Classmate", "10 / 10", "no mark")])
    confirm(client, page)
    assert not Experiment.objects.filter(course=lab.course).exists()


@pytest.mark.parametrize(
    ("name", "content", "media_type"),
    [
        ("set-up.png", factories.picture(file_format="PNG"), "image/png"),
        ("set-up.svg", SCRIPTED, "image/svg+xml"),
        ("page.png", b"<html><script>alert(1)</script>", "application/octet-stream"),
        ('a"b;.html', b"<!doctype html><svg onload=alert(1)>", None),
    ],
    ids=["png", "svg", "disguised", "html"],
)
def test_an_upload_is_typed_by_its_content_and_never_runs_as_a_page(lab, client_of, name, content, media_type):
    client_of(lab.instructor).post(
        reverse("handouts", args=[lab.assignment.pk]), {"file": SimpleUploadedFile(name, content)}
    )
    response = client_of(lab.owner).get(reverse("handout", args=[lab.assignment.pk, lab.assignment.handouts.get().pk]))
    assert (response.content, response["X-Content-Type-Options"]) == (content, "nosniff")
    assert response["Content-Type"] == media_type if media_type else "html" not in response["Content-Type"]
    assert response["Content-Disposition"].startswith("attachment;")
    assert response["Content-Security-Policy"].startswith("sandbox; default-src 'none'")


def test_a_diagram_stands_where_the_instructions_say_and_handouts_follow(lab, client_of):
    assignment = factories.assignment(
        lab.course, 'format = 1\ninstructions = "First. ![The <rig>](my rig (2).png) Last."'
    )
    for name in ("extra.png", "my rig (2).png", "my rig (2).png"):
        services.add_handout(assignment, name, factories.picture())
    services.add_handout(assignment, "C:\\notes\\safety.pdf", factories.pdf())
    page = client_of(lab.owner).get(reverse("own-sheet", args=[assignment.pk]), follow=True).text
    places = [
        page.index(text) for text in ("First.", 'alt="The &lt;rig&gt;"', "Last.", 'alt="extra.png"', ">safety.pdf<")
    ]
    assert (places, assignment.handouts.count()) == (sorted(places), 3)


def test_too_large_a_handout_is_refused_with_the_limit(lab, client_of):
    file = SimpleUploadedFile("film.mp4", bytes(20_000_001))
    assert (
        "larger than 20 MB"
        in client_of(lab.instructor).post(reverse("handouts", args=[lab.assignment.pk]), {"file": file}).text
    )


def test_a_copy_has_the_sections_handouts_and_closing_dates(lab):
    section_named(lab.course, "Monday")
    services.add_handout(lab.assignment, "notes.txt", b"Notes")
    factories.configure(lab.assignment, closes_at=lab.assignment.due_at + timedelta(3), takes_pdf=True)
    copy = services.copy_course(fresh(lab.course), lab.instructor, "Next", date(2041, 1, 10))
    made = copy.assignments.get()
    assert (copy.sections.get().name, bytes(made.handouts.get().content), made.takes_pdf) == ("Monday", b"Notes", True)
    assert (made.closes_at.date(), lab.assignment.handouts.count()) == (date(2041, 1, 13), 1)


def test_settings_that_were_left_open_undo_no_later_edit(lab, client_of):
    client, url = client_of(lab.instructor), reverse("assignment-settings", args=[lab.assignment.pk])
    old = client.get(url)
    client.post(url, as_sent(client.get(url), takes_pdf="on", **{"reveal.H": "withheld"}))
    page = Page(client, reverse("edit-experiment", args=[lab.assignment.pk]))
    page.rename("quantities.H", "Z")
    page.at("quantities")["H"] = {"label": "Double", "formula": "2 Z", "reveal": "checked"}
    page.save()
    assert client.post(url, as_sent(old, max_mark="20", **{"tries.H": "5"})).status_code == 302
    saved = fresh(lab.assignment)
    reveals = [
        (saved.worksheet.quantities[name].spec.mode, saved.worksheet.quantities[name].spec.tries) for name in "ZH"
    ]
    assert (saved.takes_pdf, saved.max_mark, reveals) == (True, 20, [("withheld", 5), ("checked", 3)])


def test_settings_ask_where_both_changed_the_same(lab, client_of):
    client, url = client_of(lab.instructor), reverse("assignment-settings", args=[lab.assignment.pk])
    old = client.get(url)
    client.post(url, as_sent(old, **{"reveal.H": "withheld"}))
    asked = client.post(url, as_sent(old, **{"reveal.H": "checked"}))
    assert "Someone has changed this to “Withheld until marking”" in asked.text
    assert fresh(lab.assignment).worksheet.quantities["H"].spec.mode == "withheld"
    client.post(url, as_sent(asked))
    assert fresh(lab.assignment).worksheet.quantities["H"].spec.mode == "checked"
