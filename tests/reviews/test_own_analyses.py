"""Own analyses as a way round hidden results: closing them, and telling the marker."""

import random
import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from apps.courses.models import Course
from apps.datasets.members import begin_sheet
from apps.datasets.services import open_report, open_sheet
from apps.experiments.services import adopt_version, copy_course, start_own_analysis
from apps.results.services import check_answer, submit_report
from apps.reviews.models import Absence
from apps.reviews.same_readings import same_readings
from apps.reviews.services import add_comment, return_for_revision
from tests import factories
from tests.experiments.editing import Page

SOURCE = """
format = 1
title = "Pendulum"
tables.d.columns = { n = {}, t = { unit = "s", u = 0.01 } }
[quantities]
l = { unit = "m", u = 0.001 }
T = { unit = "s", formula = "mean(d.t)" }
g = { unit = "m/s^2", formula = "4 pi^2 l / T^2", reveal = "checked", tries = 1 }
"""
OWN = """
format = 1
title = "My desk"
quantities.a = { unit = "cm" }
tables.z.columns = { p = {}, q = { unit = "ms" }, r = { unit = "min" } }
"""
TIMES = ["2.013", "1.987", "2.046", "1.958", "2.071"]
READINGS = {"l": "0.994", "d.n": [5, 15, 25, 35, 45], "d.t": TIMES}
HOUR = timedelta(hours=1)


def experiment(lab, source=SOURCE, readings=READINGS, **settings):
    assignment = factories.configure(factories.assignment(lab.course, source), **settings)
    factories.enter(sheet := open_sheet(assignment, lab.sheet.team), **readings)
    return sheet


def analysis(lab, source=OWN, team=None, **texts):
    team = team or lab.sheet.team
    begin_sheet(sheet := open_sheet(start_own_analysis(team, source, lab.owner), team))
    if texts:
        factories.enter(sheet, **texts)
    return sheet


def use_the_try(sheet, user):
    factories.enter(sheet, "answer", user, g="1.0 ± 0.1")
    check_answer(sheet, user, "g")


@pytest.fixture
def is_closed(lab, client_of):
    own = analysis(lab, a="12.34")

    def closed(user=lab.owner):
        return {200: False, 409: True}[client_of(user).get(reverse("sheet", args=[own.pk])).status_code]

    closed.own = own
    return closed


def test_they_close_by_default_for_whoever_has_begun(lab, client_of):
    sheet = open_sheet(factories.assignment(lab.course, SOURCE), lab.sheet.team)
    url = reverse("new-analysis", args=[lab.course.pk])

    def statuses():
        return [client_of(user).get(url).status_code for user in (lab.owner, lab.partner, lab.classmate)]

    assert statuses() == [200, 200, 200]
    factories.enter(sheet, author=lab.owner, l="0.994")
    assert statuses() == [409, 409, 200]
    assert copy_course(lab.course, lab.instructor, "Next", None).closes_own_analyses
    Course.objects.update(closes_own_analyses=False)
    assert statuses() == [200, 200, 200]


def test_every_way_in_is_closed_and_nothing_is_lost(lab, is_closed, client_of):
    own, client = is_closed.own, client_of(lab.owner)
    page = Page(client, reverse("new-analysis", args=[lab.course.pk]))
    page.define('tables.t.columns = { x.values = [1, 2, 3], y.values = [2, 4, 7] }\nfits.f = { x = "t.x", y = "t.y" }')
    figure = re.search(r'href="(/courses/[^"]+)"', page.ask("preview").json()["below"])[1]
    sheet = experiment(lab)
    routes = ("sheet", "edit-sheet", "sheet-results", "sheet-changes", "write", "preview", "draft-pdf", "downloads")
    urls = [reverse(route, args=[own.pk]) for route in routes] + [page.url, figure]
    urls += [reverse(route, args=[own.pk, "data.xlsx"]) for route in ("download", "sheet-figure")]
    for url in urls:
        assert "“Pendulum”: until your answers are right" in client.get(url).text, url
    for response in (page.ask("preview"), page.ask("save"), factories.post_edit(client, own, lab.owner)):
        assert (response.status_code, "Pendulum" in response.json()["message"]) == (409, True)
    assert client.post(page.url, {"file": ""}).status_code == 409
    front = client.get(reverse("course", args=[lab.course.pk])).text
    assert ("closed for now" in front, "My desk" in front, "Start an analysis" in front) == (True, True, False)
    assert client_of(lab.classmate).get(urls[0]).status_code == 404
    use_the_try(sheet, lab.owner)
    assert "12.34" in client_of(lab.partner).get(urls[0]).text


def test_with_individual_reports_each_student_opens_their_own(lab, is_closed):
    sheet = experiment(lab, has_individual_reports=True)
    use_the_try(open_report(sheet, lab.owner), lab.owner)
    assert (is_closed(lab.owner), is_closed(lab.partner)) == (False, True)


def test_leaving_the_team_opens_nothing(lab, is_closed):
    experiment(lab)
    lab.partner.memberships.update(team=None)
    assert is_closed(lab.partner)


def test_a_withheld_result_waits_for_the_release(lab, is_closed, client_of):
    submission = submit_report(experiment(lab, SOURCE.replace("checked", "withheld")), lab.owner)
    factories.mark(submission, lab.instructor, released=False)
    assert "until your mark is released" in client_of(lab.owner).get(reverse("sheet", args=[is_closed.own.pk])).text
    factories.mark(submission, lab.instructor)
    assert not is_closed()


def test_only_an_open_experiment_counts(lab, is_closed):
    assert not is_closed()
    assignment, now = factories.assignment(lab.course, SOURCE, days=-1), timezone.now()
    begin_sheet(open_sheet(assignment, lab.sheet.team))
    assert is_closed()
    for change in ({"state": "draft"}, {"state": "archived"}, {"opens_at": now + HOUR}, {"closes_at": now - HOUR}):
        factories.configure(factories.fresh(assignment), **change)
        assert not is_closed(), change
        assignment.save()
    Absence.objects.create(assignment=assignment, user=lab.owner, is_excused=True)
    assert (is_closed(lab.owner), is_closed(lab.partner)) == (False, True)


def test_a_returned_report_outlasts_closing(lab, is_closed):
    submission, past = submit_report(sheet := experiment(lab), lab.owner), timezone.now() - HOUR
    factories.configure(sheet.assignment, due_at=past, closes_at=past)
    assert not is_closed()
    add_comment(submission, lab.instructor, anchor="", text="Work out g.", keep=False)
    return_for_revision(submission, lab.instructor)
    assert is_closed()


def test_the_marker_is_told_without_names(lab, client_of):
    sheet = experiment(lab, hides_names=True)
    analysis(lab, a="99,4", **{"z.q": [2071, 1958, 2046, 1987, 2013]})
    url = reverse("submission", args=[submit_report(sheet, lab.owner).pk])
    page = client_of(lab.assistant).get(url).text
    assert "had 6 of the 6 readings" in page
    assert not any(words in page for words in ("Olga", "My desk", "had been checked by then"))
    assert "same readings" not in client_of(lab.owner).get(url).text


def test_the_marker_is_told_if_it_came_too_late_to_help(lab, client_of):
    use_the_try(sheet := experiment(lab), lab.owner)
    analysis(lab, **{"z.p": TIMES})
    url = reverse("submission", args=[submit_report(sheet, lab.owner).pk])
    assert "had been checked by then" in client_of(lab.instructor).get(url).text


def overwritten(lab):
    factories.enter(analysis(lab, **{"z.p": TIMES}), **{"z.p": [""] * 5})


def inline_and_then_removed(lab):
    own = analysis(lab, f'format = 1\ntitle = "x"\nquantities.u = {{ readings = [{", ".join(TIMES)}] }}')
    adopt_version(own.assignment, OWN, lab.owner)


def as_trial_data(lab):
    analysis(lab, OWN + f'[sample.values]\n"z.p" = {TIMES}')


def in_minutes(lab):
    analysis(lab, **{"z.r": [f"{float(time) / 60:.6f}" for time in TIMES]})


@pytest.mark.parametrize("hide", [overwritten, inline_and_then_removed, as_trial_data, in_minutes])
def test_readings_are_found_however_they_were_held(lab, hide):
    sheet = experiment(lab)
    hide(lab)
    found = same_readings(submit_report(sheet, lab.owner))
    assert (found.same, found.compared) == (5, 6)


def test_importing_the_downloaded_worksheet_is_found(lab, client_of):
    source = factories.library_source("column-person").replace("[quantities.H]", "[quantities.H]\nask = true")
    sheet = experiment(lab, source, factories.JULY)
    assert sheet.assignment.asks_for_answers
    analysis(lab, client_of(lab.owner).get(reverse("download", args=[sheet.pk, "worksheet.toml"])).text)
    assert same_readings(submit_report(sheet, lab.owner)).same == 3


def test_others_later_and_unrelated_analyses_are_not_mentioned(lab):
    sheet = experiment(lab)
    analysis(lab, team=lab.other_sheet.team, **{"z.p": TIMES})
    analysis(lab, a="99.4", **{"z.p": READINGS["d.n"], "z.q": TIMES[:2]})
    analysis(lab, **{"z.p": list(range(900, 2100))})  # It has them all, as it has every number.
    later = analysis(lab)
    submission = submit_report(sheet, lab.owner)
    factories.enter(later, **{"z.p": TIMES})
    assert same_readings(submission) is None


def test_nothing_is_said_where_no_result_was_asked(lab):
    sheet = experiment(lab, SOURCE.replace("checked", "computed"))
    analysis(lab, **{"z.p": TIMES})
    assert same_readings(submit_report(sheet, lab.owner)) is None


def test_common_numbers_and_the_instructors_are_no_evidence(lab):
    source = SOURCE + 'k = { filled_by = "instructor" }\nm = { value = 4.1868 }'
    sheet = experiment(lab, source, {"l": "1.00", "d.t": ["9.8124", "4.1868", "2.5", "20"]})
    factories.enter(open_sheet(sheet.assignment, None), k="9.8124")
    analysis(lab, a="100", **{"z.p": ["9.8124", "4.1868", "2.5", "20"]})
    assert same_readings(submit_report(sheet, lab.owner)) is None


def test_measuring_again_is_told_from_copying(lab):
    rng = random.Random(1)
    first, *others = ([f"{rng.gauss(2.16, 0.015):.2f}" for _ in range(10)] for _ in range(31))
    sheet = experiment(lab, readings={"l": "1.16", "d.t": first})
    for times in others:
        analysis(lab, a="116", **{"z.p": times})
    assert same_readings(submit_report(sheet, lab.owner)) is None
    sheet = experiment(lab, readings={"l": "1.16", "d.t": others[0]})
    assert same_readings(submit_report(sheet, lab.owner)).same == 11


def test_more_analyses_take_no_more_queries(lab):
    counts = []
    for _round in range(3):
        analysis(lab, **{"z.p": TIMES})
        submission = submit_report(experiment(lab), lab.owner)
        with CaptureQueriesContext(connection) as queries:
            assert same_readings(submission)
        counts.append(len(queries))
    assert counts == [3, 3, 3]
