"""A row of the class list goes to whoever proves that it is theirs, or whom staff confirm."""

import re
from importlib import import_module

import pytest
from django.apps import apps
from django.test import Client
from django.urls import reverse

from apps.accounts.models import User
from apps.accounts.services import confirm_address
from apps.courses import claiming, services
from apps.courses.claims import claims_in
from apps.courses.models import Role
from apps.courses.roster import Listed
from apps.courses.roster_changes import RosterPlan, import_roster
from apps.datasets.selectors import is_unconfirmed
from apps.datasets.services import open_own_sheet
from apps.outbox.services import deliver_due
from tests import factories
from tests.confirming import post_confirmed
from tests.factories import PASSWORD, fresh

ANA, BEN, CAI = (f"{name}@uni.example" for name in ("ana", "ben", "cai"))
ROWS = [
    Listed(ANA, "Ana Prueba", "S-4411", "1", "Monday"),
    Listed(BEN, "Ben Probe", "S-4412", "1", "Monday"),
    Listed(CAI, "Cai Test", "S-4413", "2", "Tuesday"),
    Listed("", "Dana Essai", "00.004.414-A", "2", "Tuesday", platform_ids={"login": "dessai"}),
]


@pytest.fixture
def course(db):
    """A course with a class list, in which Ben is confirmed and has a reading."""
    course = factories.course()
    assignment = factories.assignment(course)
    import_roster(course, ROWS)
    ben = joined(course, BEN, "Ben Probe", is_email_confirmed=True)
    factories.enter(sheet := open_own_sheet(ben, assignment), author=ben.user, s="11,47")
    course.ben, course.sheet, course.teacher = ben, sheet, Client()
    course.teacher.force_login(factories.instructor_of(course))
    return course


def joined(course, email, name, **fields):
    return services.enrol(User.objects.create_user(email, name, **fields), course)


def sign_up(path, email, name, **fields):
    client = Client()
    return client.post(path, {"email": email, "name": name, "password": PASSWORD, **fields}, follow=True)


def ticked_on(page):
    """The form of the page for confirming, as a browser sends it untouched."""
    fields = {}
    for name, value in re.findall(r'name="(ticked\.\d+)" value="([\d-]+)" checked', page.text):
        fields.setdefault(name, []).append(value)
    return fields


def waiting_url(course):
    return reverse("waiting", args=[course.pk])


def waiting(course):
    return [claim.student.name for claim in claims_in(course)]


@pytest.mark.parametrize(
    ("email", "name", "typed", "row"),
    [
        (ANA, "Mallory", "", "Ana Prueba"),
        ("m@else.example", "PRUEBA, Ana", "", "Ana Prueba"),
        ("m@else.example", "Mallory", "s4411", "Ana Prueba"),
        ("m@else.example", "Mallory", "ANA@uni.example", "Ana Prueba"),
        ("m@else.example", "Mallory", "4414a", "Dana Essai"),
        ("dessai@else.example", "Mallory", "", "Dana Essai"),
        ("m@else.example", "Mallory", "nobody", "None"),
    ],
)
def test_typing_what_the_list_says_shows_staff_the_row_and_the_typist_nothing(course, email, name, typed, row):
    first = sign_up(reverse("join-course", args=[course.join_code]), email, name)
    client = first.client
    pages = [first, client.post(reverse("find-listing", args=[course.pk]), {"typed_id": typed}, follow=True)]
    pages += [client.get(reverse(route, args=[course.pk])) for route in ("course", "team", "own-dates")]
    assert "You are not confirmed yet" in pages[2].text
    assert not [word for page in pages for word in ("Ben Probe", "S-441", "Monday", "Tuesday") if word in page.text]
    assert client.get(reverse("sheet", args=[course.sheet.pk])).status_code == 404
    assert (str(claims_in(course)[0].listing), course.expected.count()) == (row, 3)


def test_a_confirmed_address_claims_its_row_before_or_after_joining(course):
    ana = joined(course, ANA, "Ana")
    confirm_address(ana.user)
    assert (course.ben.student_id, fresh(ana).student_id, fresh(ana).team) == ("S-4412", "S-4411", course.ben.team)
    assert fresh(course.sheet).names == ["Ben Probe", "Ana"]


def test_a_confirmed_address_elsewhere_with_a_listed_login_proves_nothing(course):
    assert joined(course, "dessai@else.example", "Dana Essai", is_email_confirmed=True).is_waiting


def test_a_course_with_only_a_code_asks_nobody_to_wait(lab, client_of):
    page = sign_up(reverse("join-course", args=[lab.course.join_code]), ANA, "Ana")
    assert (page.wsgi_request.path, "confirmed" in page.text) == (reverse("team", args=[lab.course.pk]), False)
    assert "waiting-notice" not in client_of(lab.instructor).get(reverse("course", args=[lab.course.pk])).text


def test_staff_are_told_and_confirm_one_section_at_once(course):
    people = [joined(course, ANA, "Ana"), joined(course, CAI, "Cai"), joined(course, "d@else.example", "Dana Essai")]
    joined(course, "m@else.example", "Not Listed")
    assert "4 students wait" in course.teacher.get(reverse("course", args=[course.pk])).text
    form = ticked_on(course.teacher.get(waiting_url(course)))
    course.teacher.post(waiting_url(course), form | {"only": course.sections.get(name="Tuesday").pk})
    assert [fresh(member).student_id for member in people] == ["", "S-4413", "00.004.414-A"]
    course.teacher.post(waiting_url(course), form)
    assert waiting(course) == ["Not Listed"]


def test_two_who_want_one_row_are_left_to_a_choice_even_on_a_page_opened_before(course):
    squatter = joined(course, ANA, "Ana Prueba")
    early = ticked_on(course.teacher.get(waiting_url(course)))
    owner = joined(course, "ana@home.example", "Ana Prueba")
    assert "someone else wants it too" in course.teacher.post(waiting_url(course), early, follow=True).text
    assert ticked_on(course.teacher.get(waiting_url(course))) == {}
    keys = {claim.student: claim.key for claim in claims_in(course)}
    both = course.teacher.post(waiting_url(course), {"ticked.1": list(keys.values())}, follow=True)
    assert ("Only one account can be Ana Prueba" in both.text, len(waiting(course))) == (True, 2)
    course.teacher.post(waiting_url(course), {"ticked.1": keys[owner]})
    (left,) = claims_in(course)
    assert (fresh(owner).student_id, left.student, left.holder, left.is_clear) == ("S-4411", squatter, owner, False)


def test_a_listed_address_under_another_name_is_not_ticked(course):
    joined(course, ANA, "Mallory")
    page = course.teacher.get(waiting_url(course))
    assert (ticked_on(page), "Another name" in page.text) == ({}, True)


def test_an_assistant_confirms_only_their_own_section(course, client_of):
    assistant = factories.member(course, role=Role.ASSISTANT)
    services.set_reach(assistant, [course.sections.get(name="Tuesday")], sees_all=False)
    ana, cai = joined(course, ANA, "Ana"), joined(course, CAI, "Cai")
    client, everyone = client_of(assistant.user), ticked_on(course.teacher.get(waiting_url(course)))
    assert "1 student waits" in client.get(reverse("course", args=[course.pk])).text
    client.post(waiting_url(course), {"student": cai.key, "listing": course.expected.get(email=ANA).key})
    client.post(waiting_url(course), everyone)
    assert [fresh(member).student_id for member in (ana, cai)] == ["", "S-4413"]
    assert "Ana" not in client.get(reverse("personal-links", args=[course.pk])).text


def test_staff_choose_a_row_that_nothing_points_to(course):
    student = joined(course, "x@else.example", "Nickname")
    course.teacher.post(waiting_url(course), {"student": student.key, "listing": course.expected.get(email=CAI).key})
    assert (fresh(student).listed_name, str(fresh(student).section)) == ("Cai Test", "Tuesday")
    assert (RosterPlan(course, ROWS).unchanged, RosterPlan(course, ROWS).absent) == (4, [])


def test_work_done_while_waiting_is_kept_and_gets_the_lists_team(course):
    cai = joined(course, CAI, "Cai")
    services.create_team(cai)
    factories.enter(sheet := open_own_sheet(cai, course.sheet.assignment), author=cai.user, s="12")
    dana = joined(course, "d@else.example", "Dana")
    claiming.confirm(dana, course.expected.get(name="Dana Essai"))
    assert (is_unconfirmed(fresh(sheet)), is_unconfirmed(fresh(course.sheet))) == (True, False)
    claiming.confirm(cai, course.expected.get(email=CAI))
    sheet = fresh(sheet)
    assert (sheet.cells.get().text, sheet.names, is_unconfirmed(sheet)) == ("12", ["Cai", "Dana"], False)
    assert (sheet.team, str(sheet.section)) == (dana.team, "Tuesday")


def test_a_pair_formed_while_waiting_lasts_if_the_list_names_none(lab):
    import_roster(lab.course, [Listed(ANA, group="Monday"), Listed(BEN, group="Monday")])
    ana, ben = joined(lab.course, ANA, "Ana"), joined(lab.course, BEN, "Ben")
    team = services.join_team(ben, services.create_team(ana).code)
    for claim in claims_in(lab.course):
        claiming.confirm(claim.student, claim.listing)
    assert (fresh(team).names, fresh(team).group) == (["Ana", "Ben"], "Monday")


def test_pairing_up_leaves_out_those_who_wait(course):
    student = joined(course, "m@else.example", "Mallory")
    services.pair_up(course)
    assert fresh(student).team is None


def test_a_list_imported_later_gives_rows_only_to_proven_addresses_and_removes_no_likely_student(db):
    course = factories.course()
    ana, ben = joined(course, ANA, "Ana"), joined(course, BEN, "Ben", is_email_confirmed=True)
    stranger = joined(course, "m@else.example", "Mallory")
    assert RosterPlan(course, ROWS).left_waiting == [stranger]
    plan = import_roster(course, ROWS, removes_absent=True)
    assert (plan.unconfirmed, [student.user for student in plan.absent]) == ([ana], [stranger.user])
    assert [(m.is_waiting, m.student_id) for m in (fresh(ana), fresh(ben))] == [(True, ""), (False, "S-4412")]


def test_a_personal_link_works_once_and_without_the_code(course):
    services.set_open(course, False)
    links = {
        row.name: link for row, link in course.teacher.get(reverse("personal-links", args=[course.pk])).context["links"]
    }
    assert "Ben Probe" in sign_up(links["Ana Prueba"], "ana@home.example", "Ana").text
    assert sign_up(links["Ana Prueba"], "m@else.example", "Mallory").status_code == 404
    assert "for someone else" in course.teacher.post(links["Cai Test"], follow=True).text
    table = course.teacher.get(reverse("personal-links", args=[course.pk]), {"download": "csv"}).text
    assert [name for name in links if name in table] == ["Dana Essai", "Cai Test"]
    assert Client().get(links["Cai Test"][:-2] + "x/").status_code == 404


def test_a_row_that_the_wrong_account_holds_can_be_given_back(course):
    impostor = joined(course, "m@else.example", "Ana Prueba")
    claiming.confirm(impostor, course.expected.get(email=ANA))
    owner = joined(course, ANA, "Ana", is_email_confirmed=True)
    assert claims_in(course)[0].holder == impostor
    post_confirmed(
        course.teacher, reverse("person", args=[course.pk, impostor.pk]), {"role": "student", "take_back": ""}
    )
    assert not impostor.user.memberships.exists()
    assert (fresh(owner).student_id, fresh(owner).team) == ("S-4411", course.ben.team)


def test_instructors_get_one_mail_once_joining_has_gone_quiet(course, settings, mailoutbox, later):
    settings.SENDS_MAIL = True
    joined(course, ANA, "Ana"), joined(course, CAI, "Cai")
    deliver_due()
    assert mailoutbox == []
    later(minutes=61)
    deliver_due()
    (mail,) = mailoutbox
    assert (mail.to, waiting_url(course) in mail.body) == ([factories.instructor_of(course).email], True)


def test_the_upgrade_keeps_everyones_place_and_vouches_only_for_those_of_a_class_list(lab):
    listed = factories.configure(factories.member(factories.course(closes_own_analyses=False)), student_id="S1")
    import_module("apps.courses.migrations.0009_unconfirmed_without_a_list").forwards(apps, None)
    owner = lab.owner.memberships.get()
    assert (owner.team, owner.is_waiting, owner.is_confirmed) == (lab.sheet.team, False, False)
    assert (fresh(listed).is_confirmed, fresh(listed.course).closes_own_analyses) == (True, True)
