"""Shared readings, with each student's own answers, text and mark."""

import re

import pytest
from django.urls import reverse

from apps.datasets.members import correct_members
from apps.datasets.services import open_report, open_sheet
from apps.experiments.services import adopt_version, choose_reveals
from apps.results.services import check_answer, submit_report
from apps.web.http import RefusedError
from tests import factories
from tests.factories import JULY, fresh, post_edit, text_of


@pytest.fixture
def pair(lab):
    choose_reveals(lab.assignment, lab.instructor, {"H": ("checked", 2)})
    factories.configure(lab.assignment, has_individual_reports=True)
    lab.sheet = fresh(lab.sheet)
    factories.enter(lab.sheet, **JULY)
    lab.own, lab.partners = (open_report(lab.sheet, user) for user in (lab.owner, lab.partner))
    return lab


def test_what_one_reveals_stays_hidden_from_the_other(pair, client_of):
    factories.enter(pair.own, "answer", pair.owner, H="27.78 ± 0.67")
    assert check_answer(fresh(pair.own), pair.owner, "H").is_right

    def shown_to(user):
        urls = [reverse(route, args=[pair.sheet.pk]) for route in ("sheet", "sheet-results", "history", "preview")]
        urls += [
            reverse("sheet-changes", args=[pair.sheet.pk]) + "?results",
            reverse("download", args=[pair.sheet.pk, "all-results.csv"]),
        ]
        urls += [reverse(route, args=[pair.assignment.pk]) for route in ("own-working", "own-report", "class")]
        # After a colon it is the seconds of a timestamp.
        return sum(bool(re.search(r"(?<![0-9]:)27\.7", client_of(user).get(url, follow=True).text)) for url in urls)

    assert shown_to(pair.owner) >= 6
    assert shown_to(pair.partner) == 0


def test_readings_and_writing_cannot_go_onto_the_wrong_sheet(pair, client_of):
    client = client_of(pair.owner)
    assert post_edit(client, pair.sheet, pair.owner, ["method", 0, "text", "", "Ours"]).status_code == 409
    assert post_edit(client, pair.own, pair.owner, ["s", 0, "value", "", "1"]).status_code == 409
    with pytest.raises(RefusedError, match="of your own"):
        submit_report(pair.sheet, pair.owner)


def test_one_submits_a_frozen_copy_and_the_other_goes_on(pair, client_of):
    factories.enter(pair.own, "text", pair.owner, method="My own words.")
    first = submit_report(pair.own, pair.owner)
    assert (
        "only your partners"
        in post_edit(client_of(pair.owner), pair.sheet, pair.owner, ["s", 0, "value", "11,40", "9"]).text
    )
    factories.enter(pair.sheet, author=pair.partner, s="22,80")
    second = submit_report(pair.partners, pair.partner)
    heights = [made.results["quantities"]["H"]["value"] for made in (first, second)]
    assert heights == pytest.approx([11.4 * 1.73 / 0.71, 22.8 * 1.73 / 0.71])
    assert (first.report["authors"], "My own words" in str(second.report)) == (["Olga Owner"], False)
    assert len(second.results["tables"]["class"]["columns"]["H"]["values"]) == 2
    factories.mark(first, pair.instructor)
    factories.mark(second, pair.instructor, share=0.5, released=False)
    assert factories.marks(pair.course) == {"Cleo Classmate": [None], "Olga Owner": [10], "Pau Partner": [None]}
    assert "27.78" not in text_of(client_of(pair.partner).get(reverse("sheet", args=[pair.sheet.pk])))
    rows = client_of(pair.instructor).get(reverse("assignment", args=[pair.assignment.pk])).context["rows"]
    assert [(row.names, row.status) for row in rows] == [
        (["Olga Owner"], "released"),
        (["Pau Partner"], "marked"),
        (["Cleo Classmate"], "not-started"),
    ]


def test_a_partners_reading_is_noticed_by_the_page_and_by_submitting(pair, client_of):
    client, url = client_of(pair.owner), reverse("sheet-changes", args=[pair.own.pk])
    seen, known = fresh(pair.own).report_revision, client.get(url).json()
    query = {"since": known["revision"], "stamp": known["stamp"], "ticket": known["ticket"]}
    assert client.get(url, query).json() == {"unchanged": True}
    factories.enter(pair.sheet, author=pair.partner, s="12")
    assert client.get(url, query).json()["stamp"] != known["stamp"]
    with pytest.raises(RefusedError, match="changed while"):
        submit_report(fresh(pair.own), pair.owner, seen)


def test_own_text_follows_a_rename_and_its_author_to_other_readings(pair):
    factories.enter(pair.partners, "text", pair.partner, method="We got {{s}}.")
    source = pair.assignment.version.source.replace("[quantities.s]", "[quantities.shadow]").replace("* s", "* shadow")
    adopt_version(pair.assignment, source, pair.instructor, {"quantities.s": "quantities.shadow"})
    correct_members(other := fresh(pair.other_sheet), [pair.classmate, pair.partner], pair.instructor)
    assert open_report(other, pair.partner).cells.get().text == "We got {{shadow}}."


def test_a_team_that_has_begun_writing_keeps_its_kind_of_report(lab):
    factories.enter(lab.sheet, "text", method="Together.")
    factories.enter(lab.other_sheet, s="1")
    factories.configure(lab.assignment, has_individual_reports=True)
    later = open_sheet(lab.assignment, factories.team(lab.course, "Later")[0].team)
    assert [fresh(sheet).has_individual_reports for sheet in (lab.sheet, lab.other_sheet, later)] == [False, True, True]
    factories.enter(open_report(later, later.people[0]), "text", method="Alone.")
    factories.configure(lab.assignment, has_individual_reports=False)
    assert [fresh(sheet).has_individual_reports for sheet in (lab.other_sheet, later)] == [False, True]


def test_a_student_who_is_taken_off_the_readings_still_has_one_report(pair, client_of):
    factories.enter(pair.partners, "text", pair.partner, method="Mine.")
    submission = submit_report(pair.own, pair.owner)
    correct_members(fresh(pair.sheet), [], pair.instructor)
    url = reverse("own-report", args=[pair.assignment.pk])
    assert client_of(pair.owner).get(url).url == reverse("submission", args=[submission.pk])
    assert "Mine." in client_of(pair.partner).get(url, follow=True).text
    correct_members(fresh(pair.sheet), [pair.owner, pair.partner], pair.instructor)
    assert set(pair.sheet.reports.all()) == {pair.own, pair.partners}
