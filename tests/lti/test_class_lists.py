import pytest
from django.urls import reverse

from apps.accounts.models import User
from apps.courses.claiming import confirm
from apps.courses.claims import claims_in
from apps.courses.roster import Listed
from apps.courses.roster_changes import import_roster
from apps.courses.services import enrol
from apps.outbox.selectors import held_up
from apps.outbox.services import deliver_due
from tests import factories
from tests.lti.platform import ROLE, mock_platform
from tests.lti.visiting import arrive, link_account


def member(subject, role="Learner", **fields):
    named = {"given_name": "Simulated", "family_name": subject, "email": f"{subject}@campus.example"}
    return {"user_id": subject, "roles": [role], **named} | fields


def listed(course):
    return sorted(course.expected.values_list("surname", flat=True))


def test_every_page_of_active_learners_is_listed(platform, tied):
    others = [member("t", "Instructor"), member("gone", status="Inactive"), member("parent", f"{ROLE}#Mentor"), 7]
    platform.members = [*others, *(member(f"s{number:03}", lis_person_sourcedid=f"N{number}") for number in range(120))]
    deliver_due()
    assert listed(tied.course) == [f"s{number:03}" for number in range(120)]
    assert platform.asked.count("GET /members") == 3
    assert tied.course.expected.get(student_id="N7").email == "s007@campus.example"


def test_a_student_gets_their_row_by_subject_with_the_team_from_a_file(platform, tied):
    import_roster(tied.course, [Listed("ana@campus.example", "Ana", "N1", "4", "Monday")])
    platform.members = [member("ana"), member("twin", email=None, family_name="ana")]
    deliver_due()
    place = arrive(platform, claims={"email": ...}).user.memberships.get()
    assert (place.student_id, str(place.section), place.listed_email) == ("N1", "Monday", "ana@campus.example")
    assert arrive(platform, "third", claims={"name": "Simulated ana"}).user.memberships.get().listed_name == ""
    assert tied.course.expected.get().platform_ids["lti_user"].startswith("twin at ")


def test_a_platform_that_withholds_names_or_repeats_an_address_is_still_listed(platform, tied, client_of):
    platform.members = [{"user_id": 1, "roles": ["Learner"]}, member("a"), member("b", email="a@campus.example")]
    deliver_due()
    assert list(tied.course.expected.values_list("email", flat=True)) == [""] * 3
    assert "Name not given" in client_of(tied.instructor).get(reverse("people", args=[tied.course.pk])).text


def test_a_row_that_only_a_name_points_to_waits_for_staff(platform, tied):
    import_roster(tied.course, [Listed("", "Simulated ana", "N1", "4", "Monday")])
    place = arrive(platform).user.memberships.get()
    assert (place.is_waiting, place.student_id, place.team) == (True, "", None)
    (claim,) = claims_in(tied.course)
    confirm(claim.student, claim.listing)
    assert arrive(platform).user.memberships.get().student_id == "N1"


def test_the_platforms_address_claims_a_row_and_that_of_a_linked_account_does_not(platform, tied):
    other = factories.user("Someone Else")
    import_roster(tied.course, [Listed("ana@campus.example", "Ana", "N1"), Listed(other.email, "Victim", "N2")])
    link_account(platform, other, "other")
    assert [user.memberships.get().student_id for user in (arrive(platform).user, other)] == ["N1", ""]


def test_the_list_gives_no_row_to_an_account_that_only_typed_its_address(platform, tied):
    squatter = enrol(User.objects.create_user("ana@campus.example", "Simulated ana"), tied.course)
    platform.members = [member("ana", lis_person_sourcedid="N1")]
    deliver_due()
    assert (factories.fresh(squatter).platform_ids, factories.fresh(squatter).is_waiting) == ({}, True)
    assert arrive(platform).user.memberships.get().student_id == "N1"


def test_rows_from_a_file_merge_with_the_platforms_once_it_shares_addresses(platform, tied):
    platform.members = [{"user_id": "ana", "roles": ["Learner"]}]
    deliver_due()
    import_roster(tied.course, [Listed("ana@campus.example", "Ana", "N1", "4", "Monday")])
    platform.members = [member("ana")]
    arrive(platform, "teacher", "Instructor")
    deliver_due()
    row = tied.course.expected.get()
    assert (row.student_id, row.team.listed_label, row.platform_ids["lti_user"][:4]) == ("N1", "4", "ana ")


def test_nobody_is_removed_until_an_instructor_says_so(platform, tied, client_of):
    platform.members, client = [member("ana")], client_of(tied.instructor)
    deliver_due()
    assert tied.course.memberships.filter(role="student").count() == 3
    page = client.post(reverse("platform-class-list", args=[tied.course.pk]))
    assert len(page.context["plan"].absent) == 3
    client.post(reverse("roster", args=[tied.course.pk]), {"signed": page.context["signed"], "remove_absent": "on"})
    assert (tied.course.former_students.count(), listed(tied.course)) == (3, ["ana"])


@pytest.mark.parametrize("answer", [(200, "<html>"), (200, {"members": None}), (500, "Oops"), (302, "")])
def test_a_list_that_fails_changes_nothing(platform, tied, client_of, answer):
    platform.members, platform.refusals = [member("ana")], [("members", *answer)] * 2
    deliver_due()
    assert (listed(tied.course), held_up().get().kind) == ([], "class list")
    page = client_of(tied.instructor).post(reverse("platform-class-list", args=[tied.course.pk]), follow=True)
    assert held_up().get().reason in page.text
    assert "GET /elsewhere" not in platform.asked


def test_a_next_page_elsewhere_is_not_asked_for(platform, tied):
    with mock_platform() as other:
        platform.members, platform.next_page = [member(f"s{number}") for number in range(60)], f"{other.url}/members"
        deliver_due()
        assert (other.asked, listed(tied.course), held_up().get().answer) == ([], [], other.url)
