"""Nobody joins an experiment whose lab has passed, unless staff say so."""

from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.courses import claiming
from apps.courses import services as courses
from apps.courses.roster import Listed
from apps.courses.roster_changes import import_roster
from apps.datasets.members import sheet_to_change_to
from apps.datasets.services import open_own_sheet
from apps.timetable.models import LabDay
from tests import factories
from tests.factories import fresh

LATE = "late@uni.example"


@pytest.fixture
def pair(db):
    """Two listed partners, of whom only the first has signed up."""
    course = factories.course()
    assignment, first = factories.assignment(course, days=30), factories.user("First", is_email_confirmed=True)
    import_roster(course, [Listed(email, team="1") for email in (first.email, LATE)])
    member = courses.enrol(first, course)
    return SimpleNamespace(course=course, assignment=assignment, first=member, team=member.team)


def account(email=LATE, **fields):
    return User.objects.create_user(email, "Late", **fields)


def by_address(pair):
    return courses.enrol(account(is_email_confirmed=True), pair.course)


def by_staff(pair, **options):
    claiming.confirm(member := courses.enrol(account(), pair.course), pair.course.expected.get(), **options)
    return member


def by_link(pair):
    return claiming.enrol_by_link(account(), pair.course.expected.get())


def by_platform(pair):
    return claiming.enrol_from_platform(account(), pair.course, {"lti_user": "late"}, LATE)


def by_team_code(pair):
    courses.join_team(member := courses.enrol(account("x@else.example"), pair.course), pair.team.code)
    return member


def by_class_list(pair):
    member = factories.member(pair.course, "Late")
    import_roster(pair.course, [Listed(one.email, team="1") for one in (pair.first, member)])
    return member


def measure(pair):
    factories.enter(sheet := open_own_sheet(pair.first, pair.assignment), author=pair.first.user, s="11")
    return fresh(sheet)


def set_lab_day(pair, **from_now):
    LabDay.objects.create(assignment=pair.assignment, team=pair.team, starts_at=timezone.now() + timedelta(**from_now))


WAYS = [by_address, by_staff, by_link, by_platform, by_team_code]


@pytest.mark.slow
@pytest.mark.parametrize("come", WAYS)
@pytest.mark.parametrize("is_timetabled", [False, True])
@pytest.mark.parametrize(("hours", "names"), [(2, ["First", "Late"]), (7, ["First"])])
def test_a_latecomer_joins_the_readings_only_while_the_lab_lasts(pair, later, come, is_timetabled, hours, names):
    if is_timetabled:
        set_lab_day(pair)
    sheet = measure(pair)
    later(hours=hours)
    assert (fresh(come(pair)).team, sheet.names) == (pair.team, names)


@pytest.mark.parametrize("come", [*WAYS, by_class_list])
def test_nor_do_they_join_a_past_lab_whose_readings_are_typed_in_afterwards(pair, later, come):
    set_lab_day(pair)
    coming = factories.assignment(pair.course, days=30)
    later(days=7)
    late = fresh(come(pair))
    assert measure(pair).names == ["First"]
    assert open_own_sheet(late, pair.assignment).names == ["Late"]
    assert open_own_sheet(late, coming).names == ["First", "Late"]


def test_preparing_days_before_the_lab_does_not_shut_out_a_partner(pair, later):
    set_lab_day(pair, days=5)
    sheet = measure(pair)
    later(days=5)
    by_address(pair)
    assert sheet.names == ["First", "Late"]


def test_partners_who_both_sign_up_after_the_lab_type_it_in_together(pair):
    set_lab_day(pair, days=-2)
    by_address(pair)
    assert measure(pair).names == ["First", "Late"]


def test_the_latecomer_is_told_and_staff_can_add_them(pair, later, client_of):
    sheet = measure(pair)
    later(days=7)
    late = by_address(pair)
    assert (
        "Your team had these labs without you"
        in client_of(late.user).get(reverse("course", args=[pair.course.pk])).text
    )
    courses.place_in_team(late, pair.team, shares_open_work=True)
    assert sheet.names == ["First", "Late"]


def test_staff_can_say_so_as_they_confirm(pair, later):
    sheet = measure(pair)
    later(days=7)
    by_staff(pair, shares_past_work=True)
    assert sheet.names == ["First", "Late"]


def test_own_readings_cannot_be_exchanged_for_those_of_a_past_lab(pair, later):
    measure(pair)
    later(days=7)
    (late,) = factories.team(pair.course, "Late")
    factories.enter(own := open_own_sheet(late, pair.assignment), s="1")
    courses.join_team(late, pair.team.code)
    assert sheet_to_change_to(late, fresh(own)) is None
