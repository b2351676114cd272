"""A sheet belongs to those who began it."""

from django.urls import reverse

from apps.courses import services as courses
from apps.datasets.members import correct_members
from apps.datasets.services import open_own_sheet
from apps.results.services import submit_report
from tests import factories
from tests.factories import JULY, changes_on, confirm, fresh


def swap(*users):
    courses.swap_places(*(user.memberships.get() for user in users))


def reads(client, sheet):
    return client.get(reverse("sheet", args=[sheet.pk])).status_code == 200


def test_after_a_swap_each_keeps_their_own_readings_report_and_mark(lab, client_of):
    factories.enter(lab.sheet, **JULY)
    factories.enter(lab.other_sheet, **JULY)
    factories.mark(theirs := submit_report(lab.other_sheet, lab.classmate), lab.instructor, share=0.3)
    swap(lab.partner, lab.classmate)
    assert [reads(client_of(lab.partner), sheet) for sheet in (lab.sheet, lab.other_sheet)] == [True, False]
    assert client_of(lab.partner).get(reverse("submission", args=[theirs.pk])).status_code == 404
    factories.mark(ours := submit_report(fresh(lab.sheet), lab.partner), lab.instructor)
    assert ours.report["authors"] == ["Olga Owner", "Pau Partner"]
    assert factories.marks(lab.course) == {"Cleo Classmate": [3], "Olga Owner": [10], "Pau Partner": [10]}


def test_looking_at_an_experiment_does_not_begin_it(lab, client_of):
    assert reads(client_of(lab.partner), lab.sheet)
    swap(lab.partner, lab.classmate)
    factories.enter(fresh(lab.sheet), s="1")
    assert fresh(lab.sheet).names == ["Olga Owner", "Cleo Classmate"]


def test_someone_who_has_not_done_it_gets_a_new_sheet_in_a_team_that_has(lab):
    factories.enter(lab.sheet, s="1")
    swap(lab.partner, lab.classmate)
    factories.enter(own := open_own_sheet(lab.classmate.memberships.get(), lab.assignment), s="2")
    assert (own.team, own.names, fresh(lab.sheet).names) == (
        lab.sheet.team,
        ["Cleo Classmate"],
        ["Olga Owner", "Pau Partner"],
    )


def test_a_partner_who_types_the_team_code_late_joins_the_readings(lab):
    factories.enter(lab.other_sheet, s="1")
    courses.join_team(factories.member(lab.course, "Late Comer"), lab.other_sheet.team.code)
    assert fresh(lab.other_sheet).names == ["Cleo Classmate", "Late Comer"]


def test_a_team_code_does_not_open_the_work_of_someone_who_has_left_the_team(lab, client_of):
    factories.enter(lab.other_sheet, s="1")
    courses.leave_team(lab.classmate.memberships.get())
    courses.join_team(late := factories.member(lab.course), lab.other_sheet.team.code)
    assert not reads(client_of(late.user), lab.other_sheet)


def test_two_who_each_began_alone_can_go_on_with_one_sheet(lab, client_of):
    (other,) = factories.team(lab.course, "Also Alone")
    factories.enter(lab.other_sheet, s="1")
    factories.enter(own := open_own_sheet(other, lab.assignment), s="2")
    courses.join_team(other, lab.other_sheet.team.code)
    client = client_of(other.user)
    assert "Set these aside and join" in client.get(reverse("sheet", args=[own.pk])).text
    client.post(reverse("change-sheet", args=[own.pk]))
    assert (reads(client, lab.other_sheet), own.cells.get().text) == (True, "2")


def test_staff_correct_one_experiment_and_are_shown_the_marks_that_move(lab, client_of):
    other = factories.assignment(lab.course)
    factories.enter(untouched := open_own_sheet(lab.owner.memberships.get(), other), s="1")
    factories.mark(submission := submit_report(lab.sheet, lab.owner), lab.instructor)
    factories.mark(submit_report(lab.other_sheet, lab.classmate), lab.instructor, share=0.3)
    client = client_of(lab.assistant)
    page = client.post(reverse("sheet-members", args=[lab.sheet.pk]), {"stay": lab.owner.pk, "add": lab.classmate.pk})
    assert changes_on(page) == [("Cleo Classmate", "3 / 10", "10 / 10"), ("Pau Partner", "10 / 10", "no mark")]
    assert fresh(lab.sheet).names == ["Olga Owner", "Pau Partner"]
    confirm(client, page)
    assert fresh(submission).report["authors"] == ["Olga Owner", "Cleo Classmate"]
    assert factories.marks(lab.course) == {
        "Cleo Classmate": [10, None],
        "Olga Owner": [10, None],
        "Pau Partner": [None, None],
    }
    assert [reads(client_of(lab.partner), sheet) for sheet in (lab.sheet, untouched)] == [False, True]
    assert [(c.kind, c.subject) for c in submission.review.log()][-2:] == [
        ("added", "Cleo Classmate"),
        ("removed", "Pau Partner"),
    ]


def test_a_team_code_neither_opens_what_was_set_aside_nor_undoes_a_correction(lab, client_of):
    factories.enter(lab.sheet, s="1")
    correct_members(lab.sheet, [lab.owner], lab.instructor)
    factories.enter(lab.other_sheet, s="2")
    correct_members(lab.other_sheet, [], lab.instructor)
    for sheet in (lab.other_sheet, lab.sheet):
        courses.join_team(lab.partner.memberships.get(), sheet.team.code)
        assert not reads(client_of(lab.partner), sheet)
    aside = client_of(lab.instructor).get(reverse("assignment", args=[lab.assignment.pk]), {"show": "set-aside"})
    assert [row.sheet for row in aside.context["rows"]] == [lab.other_sheet]
