import pytest
from django.urls import reverse

from apps.courses import services
from apps.courses.models import Role
from apps.datasets.classroom import class_dataset
from apps.results.services import submit_report
from apps.web.http import RefusedError
from tests import factories
from tests.confirming import post_confirmed


def test_a_join_code_is_found_however_it_is_typed(lab, client):
    response = client.get(reverse("join"), {"code": f" {lab.course.shown_code.lower()} "})
    assert response.url == reverse("join-course", args=[lab.course.join_code])
    assert "No course has this code" in client.get(reverse("join"), {"code": "WRONG"}).text


def test_signing_up_makes_a_student_and_no_teacher(lab, client):
    form = {"name": "New Student", "email": "new@test.example", "password": factories.PASSWORD, "role": "instructor"}
    client.post(reverse("join-course", args=[lab.course.join_code]), form)
    joined = lab.course.memberships.get(user__email="new@test.example")
    assert (joined.role, joined.user.can_teach) == (Role.STUDENT, False)


def test_joining_again_does_not_demote_an_instructor(lab, client_of):
    client_of(lab.instructor).post(reverse("join-course", args=[lab.course.join_code]))
    assert lab.instructor.memberships.get().role == Role.INSTRUCTOR


def test_a_full_team_takes_nobody_and_the_student_keeps_their_own(lab):
    classmate = lab.classmate.memberships.get()
    with pytest.raises(RefusedError, match="full"):
        services.join_team(classmate, lab.sheet.team.code)
    assert lab.classmate.memberships.get().team == lab.other_sheet.team


def test_another_courses_team_code_is_unknown(lab):
    (elsewhere,) = factories.team(factories.course(), "Someone Else")
    with pytest.raises(RefusedError, match="No team"):
        services.join_team(lab.classmate.memberships.get(), elsewhere.team.code)


def test_a_team_that_has_submitted_is_neither_joined_nor_left(lab):
    submit_report(lab.other_sheet, lab.classmate)
    with pytest.raises(RefusedError, match="already submitted"):
        services.join_team(factories.member(lab.course), lab.other_sheet.team.code)
    with pytest.raises(RefusedError, match="only your instructor"):
        services.leave_team(lab.classmate.memberships.get())


def test_readings_stay_with_whoever_took_them_and_in_the_class_dataset(lab, client_of):
    factories.enter(lab.other_sheet, s="12")
    services.leave_team(lab.classmate.memberships.get())
    assert class_dataset(lab.assignment).teams[1]["s"].values == ["12"]
    opened = client_of(lab.classmate).get(reverse("own-sheet", args=[lab.assignment.pk]))
    assert opened.url == reverse("sheet", args=[lab.other_sheet.pk])


def test_an_abandoned_team_that_began_nothing_leaves_the_class_dataset(lab):
    services.leave_team(lab.classmate.memberships.get())
    assert class_dataset(lab.assignment).sheets == [lab.sheet]


def test_roles_belong_to_a_course(lab, client_of):
    services.enrol(lab.stranger, lab.course)
    assert client_of(lab.stranger).get(reverse("people", args=[lab.course.pk])).status_code == 404


def test_the_last_instructor_stays(lab, client_of):
    url = reverse("person", args=[lab.course.pk, lab.instructor.memberships.get().pk])
    assert "needs an instructor" in client_of(lab.instructor).post(url, {"role": "student"}).text


def test_a_new_assistant_leaves_their_team(lab, client_of):
    url = reverse("person", args=[lab.course.pk, lab.partner.memberships.get().pk])
    post_confirmed(client_of(lab.instructor), url, {"role": "assistant", "team": lab.sheet.team_id})
    assert lab.sheet.team.names == ["Olga Owner"]
