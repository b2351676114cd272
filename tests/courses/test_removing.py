"""Only staff bring back someone who was removed."""

from django.urls import reverse

from apps.accounts.models import User
from apps.courses import claiming, services
from apps.courses.roster import Listed
from apps.courses.roster_changes import import_roster
from tests import factories
from tests.confirming import post_confirmed


def bring_back(client, course):
    post_confirmed(client, reverse("people", args=[course.pk]), {"restore": course.former_students.get().pk})


def test_no_code_link_or_list_brings_a_student_back_but_staff_do(lab, client_of):
    factories.enter(lab.sheet, s="1")
    rows = [Listed(lab.partner.email, "Pau Partner", "S1"), Listed("other@test.example", "Other")]
    import_roster(lab.course, rows)
    services.remove_member(lab.partner.memberships.get())
    assert (import_roster(lab.course, rows).removed, lab.course.expected.count()) == (rows[:1], 1)
    client = client_of(lab.partner)
    for door in (reverse("join-course", args=[lab.course.join_code]), claiming.link_for(lab.course.expected.get())):
        assert "You were removed" in client.post(door, follow=True).text
    assert client.post(reverse("team", args=[lab.course.pk]), {"code": lab.sheet.team.code}).status_code == 404
    assert factories.post_edit(client, lab.sheet, lab.partner, ["s", 0, "value", "1", "2"]).status_code == 404
    bring_back(client_of(lab.instructor), lab.course)
    back = lab.partner.memberships.get()
    assert (back.team, back.student_id, back.listed_name, back.is_waiting) == (
        lab.sheet.team,
        "S1",
        "Pau Partner",
        False,
    )


def test_a_removed_assistant_stays_out_and_is_brought_back_as_one(lab, client_of):
    services.remove_member(lab.assistant.memberships.get())
    client_of(lab.assistant).post(reverse("join-course", args=[lab.course.join_code]))
    assert not lab.assistant.memberships.exists()
    bring_back(client_of(lab.instructor), lab.course)
    assert lab.assistant.memberships.get().role == "assistant"


def test_removing_someone_who_only_typed_an_address_keeps_its_row_for_the_owner(lab):
    rows = [Listed("ana@uni.example", "Ana Prueba", "S1")]
    import_roster(lab.course, rows)
    services.remove_member(services.enrol(User.objects.create_user(rows[0].email, rows[0].name), lab.course))
    lab.course.expected.all().delete()
    assert (import_roster(lab.course, rows).removed, lab.course.expected.count()) == ([], 1)
    assert services.bring_back(lab.course.former_students.get()).is_waiting
