"""Roles as Moodle and Canvas send them. Moodle launches a non-editing teacher as an instructor, and lists a learner."""

from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from apps.accounts.models import User
from apps.courses.services import change_role, remove_member
from apps.lti.models import Enrolment, Person
from apps.outbox.services import deliver_due
from tests import factories
from tests.lti.platform import CORE, MEMBERS, ROLE
from tests.lti.test_class_lists import listed, member
from tests.lti.visiting import arrive, launch, link_account, path_of

MOODLE, CANVAS = ({f"{CORE}tool_platform": {"product_family_code": name}} for name in ("moodle", "canvas"))
NEXT_TERM = {f"{CORE}context": {"id": "c2"}}


def rights(platform, subject, role="Instructor", claims=MOODLE):
    """Launch, let the class list be fetched, and return their role and whether they may create courses."""
    user = arrive(platform, subject, role, claims).user
    at_once = (user.memberships.get().role, user.can_teach)
    deliver_due()
    assert (user.memberships.get().role, factories.fresh(user).can_teach) == at_once
    return at_once


def place_of(subject):
    return Person.objects.get(subject=subject).user.memberships.get()


def test_a_non_editing_teacher_is_an_assistant_from_the_first_launch(platform, tied):
    platform.members = [member("ta")]
    assert [rights(platform, "ta") for _launch in range(2)] == [("assistant", False)] * 2
    assert (listed(tied.course), tied.course.former_students.count(), place_of("ta").sees_all_sections) == (
        [],
        0,
        False,
    )


def test_while_the_list_is_away_a_teacher_is_an_assistant_and_then_an_instructor(platform, tied):
    platform.editing_teachers.add("second")
    platform.refusals = [("members", 500, "Oops")]
    user = arrive(platform, "second", "Instructor", MOODLE).user
    assert (place_of("second").role, user.can_teach) == ("assistant", False)
    deliver_due()
    assert (place_of("second").role, factories.fresh(user).can_teach) == ("instructor", True)


def test_without_a_list_only_canvas_makes_an_instructor(platform, tied):
    tied.course.lti_contexts.update(members_url="")
    assert rights(platform, "a", claims=MOODLE | {MEMBERS: ...}) == ("assistant", False)
    assert rights(platform, "b", claims=CANVAS | {MEMBERS: ...}) == ("instructor", True)


def test_one_who_stops_editing_loses_the_role_and_the_right_to_create_courses(platform, tied):
    platform.editing_teachers.add("second")
    assert rights(platform, "second") == ("instructor", True)
    platform.editing_teachers.remove("second")
    platform.members = [member("second")]
    arrive(platform, "teacher", "Instructor")
    deliver_due()
    assert rights(platform, "second") == ("assistant", False)


def test_a_launch_does_not_give_back_what_an_administrator_took_away(platform, tied):
    User.objects.update(can_teach=False)
    assert rights(platform, "teacher") == ("instructor", False)


@pytest.mark.parametrize("has_list", [True, False])
def test_a_non_editing_teacher_cannot_tie_next_terms_course_though_they_teach_another(platform, tied, has_list):
    platform.members = [member("ta")]
    link_account(platform, tied.stranger, "ta", "Instructor", MOODLE)
    page = arrive(platform, "ta", "Instructor", MOODLE | NEXT_TERM | ({} if has_list else {MEMBERS: ...}))
    assert "choose Select content" in page.text
    own = tied.stranger.memberships.get(role="instructor").course_id
    page.client.force_login(tied.stranger)
    page.client.post(reverse("lti-arrive"), {"course": own})
    assert platform.row.contexts.count() == 1


@pytest.mark.slow
@pytest.mark.parametrize("role_here", ["instructor", "assistant", "student"])
def test_switching_role_to_student_and_back_changes_no_role(platform, tied, role_here):
    platform.editing_teachers.add("second")
    rights(platform, "second")
    change_role(place_of("second"), role_here)
    assert [rights(platform, "second", role)[0] for role in ("Learner", "Instructor")] == [role_here] * 2


def test_an_invited_assistant_whose_first_launch_is_a_preview_stays_one(platform, tied):
    platform.editing_teachers.add("asha")
    link_account(platform, tied.assistant, "asha", "Learner", MOODLE)
    assert rights(platform, "asha")[0] == "assistant"


def test_a_preview_shows_the_students_pages_until_the_next_launch(platform, tied):
    page = arrive(platform, "teacher", "Learner", MOODLE)
    assert (page.context["member"].is_staff, page.context["member"].viewer.role) == (False, "instructor")
    assert launch(page.client, platform, "teacher", "Instructor", MOODLE).context["member"].is_instructor


def test_canvas_has_no_such_preview_so_its_student_is_one(platform, tied):
    assists = {f"{CORE}roles": [f"{ROLE}#Instructor", f"{ROLE}/Instructor#TeachingAssistant"]}
    assert rights(platform, "ta", claims=CANVAS | assists) == ("assistant", False)
    assert rights(platform, "ta", "Learner", CANVAS) == ("student", False)


def test_an_instructor_can_give_a_non_editing_teacher_more(platform, tied):
    platform.members = [member("ta")]
    rights(platform, "ta")
    change_role(place_of("ta"), "instructor")
    assert (rights(platform, "ta")[0], Enrolment.objects.get(person__subject="ta").role) == ("instructor", "assistant")


@pytest.mark.slow
@pytest.mark.parametrize("role", ["Learner", "Instructor"])
def test_neither_a_launch_nor_the_list_brings_back_someone_who_was_removed(platform, tied, role):
    platform.members = [member("gone")]
    rights(platform, "gone", role)
    remove_member(place_of("gone"))
    arrive(platform, "teacher", "Instructor")
    deliver_due()
    page = arrive(platform, "gone", role, MOODLE)
    assert (path_of(page), "You were removed" in page.text) == (reverse("home"), True)
    assert (page.user.memberships.count(), listed(tied.course)) == (0, [])


def test_staff_who_were_removed_before_the_upgrade_stay_out(platform, tied):
    rights(platform, "gone")
    place_of("gone").delete()
    import_module("apps.lti.migrations.0003_removed_staff").forwards(apps, None)
    assert "You were removed" in arrive(platform, "gone", "Instructor").text
