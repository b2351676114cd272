"""Deadlines to the minute, overdue work in totals, listed students' rows, and whom an extension reaches."""

import csv
from datetime import UTC, datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from apps.api.views.courses import _marks_of
from apps.courses import services as courses
from apps.courses.models import Course
from apps.courses.roster import Listed
from apps.courses.roster_changes import import_roster
from apps.datasets.services import open_own_sheet, open_sheet
from apps.prelabs.services import give_points, hand_in
from apps.results.services import submit_report
from apps.reviews.gradebook import gradebook_of
from apps.reviews.lateness import lateness_of
from apps.reviews.services import ask_for_remark
from apps.timetable.selectors import dates_for
from tests import factories
from tests.factories import fresh, text_of
from tests.reviews.conftest import RUBRIC
from tests.reviews.pages import act_on_row

DUE = datetime(2041, 3, 1, 23, 59, tzinfo=UTC)
PRELAB = '[prelab.why]\nprompt = "Why?"\npoints = 2\n'


def line_of(lab, name):
    return next(line for line in gradebook_of(fresh(lab.course)).lines if line.name == name)


def download(client, lab, **query):
    content = client.get(reverse("gradebook-file", args=[lab.course.pk]), query).content
    return list(csv.DictReader(content.decode("utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    ("grace", "seconds", "days"),
    [(0, 59.999, 0), (0, 60, 1), (15, 15 * 60 + 59, 0), (15, 16 * 60, 1), (0, 86_459, 1), (0, 86_460, 2)],
)
def test_the_last_minute_of_the_deadline_the_grace_and_each_day_counts_whole(grace, seconds, days):
    assert lateness_of(Course(late_grace_minutes=grace), DUE + timedelta(seconds=seconds), DUE).days == days


def test_in_the_deadlines_minute_nothing_is_overdue_late_or_closed(lab, monkeypatch):
    lab.assignment.delete()
    work = factories.configure(factories.assignment(lab.course, RUBRIC + PRELAB), due_at=DUE, closes_at=DUE)

    def state(name, seconds):
        monkeypatch.setattr(timezone, "now", lambda: DUE + timedelta(seconds=seconds))
        (own,) = line_of(lab, name).standings
        return own.status, own.lateness.days, own.prelab.status

    assert state("Cleo Classmate", 20) == ("not-started", 0, "not-started")
    hand_in(lab.owner.memberships.get(), work, {"why": "Because."})
    submit_report(open_sheet(work, lab.sheet.team), lab.owner)
    assert state("Olga Owner", 60) == ("to-mark", 0, "to-mark")
    assert state("Cleo Classmate", 60) == ("missing", 0, "missing")


def test_overdue_reports_count_zero_unless_excused_and_become_a_mark_on_closing(essay, client_of):
    factories.mark(essay.ours, essay.instructor, share=0.9)
    first, second = (factories.assignment(essay.course, RUBRIC, days=days) for days in (-3, -2))
    client = client_of(essay.instructor)

    def olga():
        line = line_of(essay, "Olga Owner")
        row = next(row for row in download(client, essay, full="") if row["Full name"] == "Olga Owner")
        api = _marks_of(line)
        assert (float(row["Total, %"]), not row["Total can still change"]) == (
            api["total_percent"],
            api["total_is_final"],
        )
        return line.total.percent, line.total.is_final, [own.mark for own in line.standings]

    assert olga() == (30, False, [None, None, 9])
    assert "6 overdue reports can still" in client.get(reverse("platform-files", args=[essay.course.pk])).text
    act_on_row(client, first, "Olga Owner", "excuse")
    assert olga() == (45, False, [None, None, 9])
    page = text_of(client_of(essay.owner).get(reverse("course", args=[essay.course.pk])))
    assert ("Total so far: 45 %" in page, "1 overdue report counts 0." in page) == (True, True)
    client_of(essay.instructor)
    factories.configure(second, closes_at=second.due_at)
    assert olga() == (45, True, [None, 0, 9])
    ask_for_remark(essay.ours, essay.owner, "Please")
    assert olga() == (45, False, [None, 0, 9])


def test_a_total_is_not_final_while_a_prelab_waits_for_its_points(lab, later):
    lab.assignment.delete()
    work = factories.assignment(lab.course, RUBRIC + PRELAB)
    hand_in(lab.owner.memberships.get(), work, {"why": "Because."})
    factories.mark(submit_report(open_sheet(work, lab.sheet.team), lab.owner), lab.instructor)
    later(days=8)
    waiting = line_of(lab, "Olga Owner").total
    give_points(work, {(lab.owner.pk, "why"): 0.5})
    marked = line_of(lab, "Olga Owner").total
    assert [(total.percent, total.is_final) for total in (waiting, marked)] == [(100, False), (87.5, True)]


def test_a_former_student_owes_nothing_that_was_due_after_they_left(essay, later):
    factories.mark(essay.ours, essay.instructor)
    factories.assignment(essay.course, RUBRIC)
    courses.remove_member(essay.partner.memberships.get())
    later(days=8)
    assert [line_of(essay, name).total.percent for name in ("Olga Owner", "Pau Partner")] == [50, 100]


@pytest.fixture
def listed(essay):
    """Nina is on the class list and has not signed up. A second experiment, with a pre-lab, is overdue."""
    import_roster(essay.course, [Listed("nina@test.example", name="Nina Never", student_id="77")])
    essay.course.expected.update(platform_ids={"login": "nnever"})
    essay.past = factories.assignment(essay.course, RUBRIC + PRELAB, days=-1)
    return essay


def test_someone_who_never_signed_up_has_a_row_in_every_list_and_download(listed, client_of):
    client = client_of(listed.instructor)
    pages = {"gradebook": listed.course, "assignment": listed.past, "prelab": listed.past, "dates": listed.past}
    for route, owner in pages.items():
        assert "Nina Never" in client.get(reverse(route, args=[owner.pk])).text, route
    for query in ({}, {"full": ""}, *({"for": platform} for platform in ("moodle", "canvas", "blackboard"))):
        assert sum("77" in row.values() for row in download(client, listed, **query)) == 1, query
    nina = _marks_of(line_of(listed, "Nina Never"))
    assert (nina["has_signed_up"], nina["total_percent"], nina["email"]) == (False, 0, "nina@test.example")


@pytest.mark.parametrize(("action", "status"), [("excuse", "excused"), ("zero", "zero"), ("extend", "not-started")])
def test_what_was_decided_for_a_listed_student_holds_once_they_sign_up(listed, client_of, action, status):
    act_on_row(client_of(listed.instructor), listed.past, "Nina Never", action, due_at="2099-01-01T12:00")
    assert line_of(listed, "Nina Never").standings[0].status == status
    nina = factories.configure(factories.user("Nina N"), email="nina@test.example", is_email_confirmed=True)
    courses.enrol(nina, listed.course)
    assert (line_of(listed, "Nina N").standings[0].status, listed.course.expected.count()) == (status, 0)


def extended(lab):
    students = lab.course.memberships.filter(role="student")
    return {one.name for one in students if dates_for(one, fresh(lab.assignment)).due_at.year == 2099}


def test_another_due_date_reaches_a_swapped_student_and_not_her_new_team(lab, client_of):
    factories.enter(lab.sheet, s="1")
    courses.place_in_team(lab.classmate.memberships.get(), lab.sheet.team)
    own = open_own_sheet(lab.classmate.memberships.get(), lab.assignment)
    factories.enter(own, author=lab.classmate, s="2")
    assert own.team == lab.sheet.team
    act_on_row(client_of(lab.instructor), lab.assignment, "Cleo Classmate", "extend", due_at="2099-01-01T12:00")
    assert extended(lab) == {"Cleo Classmate"}


def test_another_due_date_reaches_a_student_with_a_make_up_day(lab, client_of):
    client = client_of(lab.instructor)
    make_up = {"action": "exception", "other-whom": f"user-{lab.owner.pk}", "other-due_at": "2041-06-01T12:00"}
    client.post(reverse("dates", args=[lab.assignment.pk]), make_up)
    act_on_row(client, lab.assignment, "Olga Owner", "extend", due_at="2099-01-01T12:00")
    assert extended(lab) == {"Olga Owner", "Pau Partner"}


def test_a_ticked_row_whose_people_have_changed_is_refused(lab, client_of):
    client = client_of(lab.instructor)
    row = client.get(reverse("assignment", args=[lab.assignment.pk])).context["rows"][0]
    courses.swap_places(lab.partner.memberships.get(), lab.classmate.memberships.get())
    form = {"action": "extend", "ticked": row.key, "due_at": "2099-01-01T12:00"}
    page = client.post(reverse("act-on-reports", args=[lab.assignment.pk]), form, follow=True)
    assert ("The list has changed" in page.text, extended(lab)) == (True, set())


def test_an_unconfirmed_student_has_a_row_but_no_address_that_a_platform_could_match(listed, client_of):
    courses.enrol(factories.configure(factories.user("Maybe Nina"), email="nina@test.example"), listed.course)
    client = client_of(listed.instructor)
    rows = {row["Full name"]: (row["Email address"], row["Account"]) for row in download(client, listed, full="")}
    assert (rows["Maybe Nina"], rows["Nina Never"]) == (("", "Not confirmed"), ("nina@test.example", "Not signed up"))
    for platform in ("moodle", "canvas", "blackboard"):
        assert "Maybe" not in str(download(client, listed, **{"for": platform}))
    assert "under People: Maybe Nina" in client.get(reverse("platform-files", args=[listed.course.pk])).text
