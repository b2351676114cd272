"""Sections and their assistants, acting on many people, leaving the course, and looking at it as a student."""

import re

import pytest
from django.test import Client
from django.urls import reverse

from apps.courses import services
from apps.datasets.services import open_sheet
from apps.results.services import submit_report
from apps.web.http import RefusedError
from tests import factories
from tests.confirming import post_confirmed
from tests.factories import confirm, fresh


@pytest.fixture
def term(lab):
    """The pair is in Monday, with the assistant. The classmate is in Tuesday. Both reports are marked."""
    services.set_groups(lab.course, {lab.sheet.team_id: "Monday", lab.other_sheet.team_id: "Tuesday"})
    lab.monday, lab.tuesday = lab.course.sections.all()
    services.set_reach(lab.assistant.memberships.get(), [lab.monday], sees_all=False)
    for sheet, author in ((lab.sheet, lab.owner), (lab.other_sheet, lab.classmate)):
        factories.enter(sheet, **factories.JULY)
        factories.mark(submit_report(sheet, author), lab.instructor)
    lab.people = reverse("people", args=[lab.course.pk])
    return lab


def ticked(*users):
    return {"ticked": [user.memberships.get().key for user in users]}


def test_an_assistant_sees_their_own_sections_in_every_list_until_given_more(term, client_of):
    course, assignment = [term.course.pk], [term.assignment.pk]
    urls = [reverse(route, args=course) for route in ("people", "gradebook", "gradebook-file", "student-view")]
    urls += [reverse(route, args=assignment) + "?names" for route in ("assignment", "board", "dates")]
    urls.append(reverse("class-export", args=[*assignment, "csv"]))

    def names_seen():
        texts = [client_of(term.assistant).get(url).text for url in urls]
        return {("Olga" in text, "Cleo" in text) for text in texts}

    assert names_seen() == {(True, False)}
    person = reverse("person", args=[*course, term.assistant.memberships.get().pk])
    client_of(term.instructor).post(person, {"role": "assistant", "reach": "all", "sections": [term.monday.pk]})
    assert names_seen() == {(True, True)}


def test_an_assistant_is_invited_straight_into_their_sections_once(term, client_of):
    typed = {f"assistant.{section.pk}": "New Helper" for section in (term.monday, term.tuesday)}
    page = client_of(term.instructor).post(reverse("sections", args=[term.course.pk]), typed | {"new": "Friday"})
    (link,) = re.findall(r"/invitations/assistant/[^/]+/", page.text)
    Client().post(link, {"name": "New Helper", "email": "helper@test.example", "password": factories.PASSWORD})
    helper = term.course.memberships.get(user__name="New Helper")
    seen = [section.name for section in term.course.sections.all() if helper.looks_after(section.pk)]
    assert (helper.role, helper.user.can_teach, seen) == ("assistant", False, ["Monday", "Tuesday"])
    assert Client().get(link).status_code == 404


def test_sections_can_exchange_names_but_not_share_one(term, client_of):
    client, url = client_of(term.instructor), reverse("sections", args=[term.course.pk])
    assert "Two sections are called" in client.post(url, {"new": "Monday"}).text
    client.post(url, {f"name.{term.monday.pk}": "Tuesday", f"name.{term.tuesday.pk}": "Monday"})
    assert fresh(term.monday).name == "Tuesday"


def test_a_team_moves_section_whole_and_one_member_moves_alone(term, client_of):
    client, move = client_of(term.instructor), {"action": f"section.{term.tuesday.pk}"}
    client.post(term.people, ticked(term.owner) | move)
    assert (term.owner.memberships.get().team, fresh(term.sheet.team).section) == (None, term.monday)
    client.post(term.people, ticked(term.partner) | move)
    assert term.partner.memberships.get().team.section == term.tuesday


def test_a_student_cannot_join_a_team_of_another_section(term):
    newcomer = factories.member(term.course)
    services.move_to_section(term.course, [newcomer], term.monday)
    with pytest.raises(RefusedError, match="another section"):
        services.join_team(newcomer, services.new_team(term.course, term.tuesday).code)


def test_people_are_found_whatever_the_accents_and_sorted_by_surname(lab, client_of):
    factories.member(lab.course, "Zofia Álvarez")
    client, url = client_of(lab.instructor), reverse("people", args=[lab.course.pk])
    assert [s.name.split()[1] for s in client.get(url).context["students"]] == [
        "Álvarez",
        "Classmate",
        "Owner",
        "Partner",
    ]
    assert [s.name for s in client.get(url, {"find": "alva zo"}).context["students"]] == ["Zofia Álvarez"]


def test_removing_a_student_says_what_they_have_and_keeps_it_for_their_return(term, client_of):
    client, book = client_of(term.instructor), reverse("gradebook", args=[term.course.pk])
    services.set_details(term.owner.memberships.get(), student_id="S7")
    page = client.post(term.people, ticked(term.owner) | {"action": "remove"})
    assert page.context["items"] == ["Olga Owner: has 1 mark; leaves Team 1 (Olga Owner, Pau Partner)"]
    assert term.owner.memberships.exists()
    confirm(client, page)
    last = client.get(book).context["gradebook"].lines[-1]
    assert (last.is_former, last.student.name, last.standings[0].mark) == (True, "Olga Owner", 10)
    assert "Olga Owner" in client.get(reverse("gradebook-file", args=[term.course.pk]), {"full": ""}).text
    client.post(term.people, {"restore": term.course.former_students.get().pk})
    back = term.owner.memberships.get()
    assert (back.team, back.section, back.student_id) == (term.sheet.team, term.monday, "S7")
    assert factories.marks(term.course)["Olga Owner"] == [10]


def test_a_change_of_role_asks_first_and_can_be_undone(term, client_of):
    client, url = (
        client_of(term.instructor),
        reverse("person", args=[term.course.pk, term.partner.memberships.get().pk]),
    )
    page = client.post(url, {"role": "assistant"})
    assert ("has 1 mark" in page.text, term.partner.memberships.get().role) == (True, "student")
    confirm(client, page)
    own_report = reverse("submission", args=[term.sheet.submissions.get().pk])
    assert client_of(term.partner).post(own_report, {"points.method": "0"}).status_code == 404
    services.change_role(term.partner.memberships.get(), "student")
    assert term.partner.memberships.get().team == term.sheet.team


def test_staff_see_a_students_pages_as_they_are_and_can_change_nothing(term, client_of):
    draft = factories.assignment(term.course)
    submission = term.sheet.submissions.get()
    urls = [reverse("course", args=[term.course.pk]), reverse("submission", args=[submission.pk])]

    def main_parts(client):
        of_the_device = (
            r'value="\w{64}"|<input[^>]*><script id="sheet-state"(?s:.*?)<div id="unplaced"></div>|<script.*'
        )
        return [re.sub(of_the_device, "", client.get(url).text.partition("<main")[2]).split() for url in urls]

    own = main_parts(client_of(term.owner))
    client, start = client_of(term.assistant), reverse("student-view", args=[term.course.pk])
    assert client.post(start, {"user": term.classmate.pk}).status_code == 404
    client.post(start, {"user": term.owner.pk})
    assert main_parts(client) == own
    sheet = client.get(reverse("own-sheet", args=[draft.pk]), follow=True).context["sheet"]
    assert factories.post_edit(client, sheet, term.owner, ["s", 0, "value", "", "1"]).status_code == 409
    assert (sheet.cells.exists(), fresh(sheet).is_begun) == (False, False)
    assert client.get(term.people).status_code == 404
    assert ".ics" not in client.get(reverse("own-dates", args=[term.course.pk])).text
    assert term.owner.email not in client.get(reverse("account")).text
    client.post(reverse("end-student-view"))
    assert client.get(term.people).status_code == 200


def test_viewing_as_a_student_does_not_undo_hidden_names(term, client_of):
    factories.configure(term.assignment, hides_names=True)
    client = client_of(term.assistant)
    client.post(reverse("student-view", args=[term.course.pk]), {"user": term.owner.pk})
    assert client.get(reverse("submission", args=[term.sheet.submissions.get().pk])).status_code == 404


def test_an_assistant_rules_only_on_their_own_students_in_a_shared_row(term, client_of):
    other = factories.assignment(term.course, days=-1)
    factories.enter(open_sheet(other, fresh(term.sheet.team)), s="1")
    services.move_to_section(term.course, [term.partner.memberships.get()], term.tuesday)
    services.set_reach(term.assistant.memberships.get(), [term.tuesday], sees_all=False)
    for action in ("zero", "extend"):
        form = {"action": action, "filtered": "", "due_at": "2099-01-01T12:00"}
        post_confirmed(client_of(term.assistant), reverse("act-on-reports", args=[other.pk]) + "?find=olga", form)
    assert (other.absences.get().user, other.exceptions.get().user) == (term.partner, term.partner)
