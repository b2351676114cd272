import secrets
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby

from django.db import transaction
from django.db.models import Max
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.addresses import proven_addresses
from apps.accounts.models import User
from apps.accounts.selectors import token_hash
from apps.accounts.services import INVITATION_LIFETIME
from apps.courses import codes
from apps.courses.mail import tell_of_waiting
from apps.courses.matching import listing_with_id, proven_listing
from apps.courses.models import (
    AssistantInvitation,
    Confirmation,
    Course,
    Expected,
    FormerStudent,
    Logo,
    Membership,
    Role,
    Section,
    Student,
    Team,
)
from apps.courses.selectors import has_class_list, lacks_team, students_of
from apps.courses.signals import (
    listing_claimed,
    marks_changed,
    partner_coming,
    partner_joined,
    student_confirmed,
    team_formed,
)
from apps.web.http import RefusedError
from apps.web.listing import folded


@transaction.atomic
def create_course(instructor: User, course: Course) -> Course:
    """Save it with its first instructor. It is open for joining, even as the copy of a closed one."""
    course.is_open, course.code_used_at = True, timezone.now()
    course.save()
    Membership.objects.create(course=course, user=instructor, role=Role.INSTRUCTOR)
    return course


def lock_course(course_id: int) -> None:
    """Allow one change to a course's teams and roles at a time. Call it inside a transaction."""
    Course.objects.select_for_update(no_key=True).only("pk").get(pk=course_id)


def renew_code(course: Course) -> None:
    Course.objects.filter(pk=course.pk).update(join_code=codes.new_code(), is_open=True, code_used_at=timezone.now())


def set_open(course: Course, is_open: bool) -> None:
    Course.objects.filter(pk=course.pk).update(is_open=is_open)


def note_code_in_use(course: Course) -> None:
    Course.objects.filter(pk=course.pk).update(code_used_at=timezone.now())


@transaction.atomic
def enrol(user: User, course: Course) -> Membership:
    """Let in someone who has the course's code. A proven address gets them their row of the class list at once."""
    membership = admit(user, course)
    note_code_in_use(course)
    claim_by_address(membership)
    if membership.is_waiting:
        tell_of_waiting(course)
    return membership


def admit(user: User, course: Course) -> Membership:
    """Return their membership, which is an unconfirmed student's if they are new. Call it inside a transaction."""
    lock_course(course.pk)
    if known := course.memberships.filter(user=user).first():
        return known
    if course.former_students.filter(user=user).exists():
        raise RefusedError(_("You were removed from this course. Only its instructor can bring you back."))
    confirmation = Confirmation.AWAITED if has_class_list(course) else Confirmation.UNASKED
    return course.memberships.create(user=user, confirmation=confirmation)


@transaction.atomic
def claim_by_address(membership: Membership) -> None:
    """Give them the row that has an address which they have proven to be theirs, if there is one."""
    _lock(membership)
    if listing := proven_listing(membership, proven_addresses(membership.user)):
        take_over(membership, listing)


def take_over(membership: Membership, listing: Expected | None, shares_past_work: bool = False) -> None:
    """Confirm them as the person of that row, or with None as not listed. Call it with the course locked.

    They get the row's details, section and team. Someone who was confirmed before keeps the team that they have.
    """
    former_team, was_confirmed = membership.team, membership.is_confirmed
    membership.confirmation, membership.claimed_as = Confirmation.GIVEN, ""
    if listing:
        membership.take_details_from(listing)
        membership.listed_name = listing.name or membership.listed_name
        membership.listed_email = listing.email or membership.listed_email
        if not (membership.is_staff or (was_confirmed and former_team)):
            _take_place(membership, listing, shares_past_work)
        listing_claimed.send(Membership, membership=membership, listing=listing)
        listing.delete()
    membership.save()
    if not was_confirmed:
        student_confirmed.send(
            Membership, membership=membership, former_team=former_team, shares_past_work=shares_past_work
        )
    if membership.team and membership.team != former_team:
        partner_joined.send(Membership, membership=membership, shares_past_work=shares_past_work)
    marks_changed.send(Course, course_id=membership.course_id)


def _take_place(membership: Membership, listing: Expected, shares_past_work: bool) -> None:
    """Put them into the row's team. Where the list names none, a team that they have formed goes to their section."""
    own = membership.team
    if listing.team:
        if listing.team != own and not shares_past_work:
            partner_coming.send(Membership, membership=membership, team=listing.team)
        _put(membership, listing.team)
    elif listing.section:
        if own and own.section is None:
            move_team(own, listing.section)
        membership.section = listing.section
        _put(membership, own if own and own.section == listing.section else None)


@transaction.atomic
def bring_back(former: FormerStudent) -> Membership:
    """Give someone who was removed their role again, and a student their place. Only staff do this."""
    course = former.course
    lock_course(course.pk)
    membership, is_new = course.memberships.get_or_create(user=former.user, defaults={"role": former.role})
    if is_new and not membership.is_staff:
        _restore_place(membership)
    return membership


@transaction.atomic
def remove_students(students: Collection[Student]) -> None:
    for student in students:
        if isinstance(student, Membership):
            remove_member(student)
        else:
            student.delete()


@transaction.atomic
def remove_member(membership: Membership) -> None:
    """Take them out of the course. Their work and marks stay, and they are remembered, so that they stay out."""
    _leave_role(membership)
    _remember(membership)
    membership.delete()


@transaction.atomic
def change_role(membership: Membership, role: str) -> None:
    """A student who is made staff leaves their team, and gets it back on becoming a student again."""
    _lock(membership)
    if role == membership.role:
        return
    _leave_role(membership)
    if not membership.is_staff:
        _remember(membership)
        membership.confirmation = Confirmation.GIVEN
    membership.role, membership.team, membership.section = role, None, None
    membership.sees_all_sections = role == Role.ASSISTANT
    membership.assisted_sections.clear()
    membership.save()
    if role == Role.STUDENT:
        _restore_place(membership)


def _leave_role(membership: Membership) -> None:
    _lock(membership)
    others = membership.course.memberships.filter(role=Role.INSTRUCTOR).exclude(pk=membership.pk)
    if not others.exists():
        raise RefusedError(_("A course needs an instructor. Make someone else an instructor first."))


def _remember(membership: Membership) -> None:
    former = FormerStudent.objects.get_or_create(course=membership.course, user=membership.user)[0]
    if not membership.is_staff:
        former.team, former.section = membership.team, membership.section
    former.role = membership.role
    former.take_identity_from(membership)
    former.save()


def _restore_place(membership: Membership) -> None:
    """Give a former student their details and section back, and their team if it has room."""
    if former := membership.course.former_students.filter(user=membership.user).first():
        membership.take_identity_from(former)
        if not membership.is_confirmed and has_class_list(membership.course):
            membership.confirmation = Confirmation.AWAITED
        membership.section = former.section
        _put(membership, former.team if former.team and _has_room(former.team) else None)
        former.delete()


def set_details(membership: Membership, **details: str) -> None:
    """Set a student's ID number and surname. A new ID brings its row of the class list with it."""
    is_new_id = details.get("student_id", membership.student_id) != membership.student_id
    Membership.objects.filter(pk=membership.pk).update(**details)
    membership.refresh_from_db()
    if is_new_id and (listing := listing_with_id(membership.course, membership.student_id)):
        take_over(membership, listing)


def set_reach(assistant: Membership, sections: Collection[Section], sees_all: bool) -> None:
    assistant.sees_all_sections = sees_all
    assistant.save(update_fields=["sees_all_sections"])
    assistant.assisted_sections.set(sections)


@transaction.atomic
def invite_assistant(course: Course, note: str, sections: Collection[Section], sees_all: bool = False) -> str:
    """The path of a new one-time link."""
    token = secrets.token_urlsafe(24)
    course.assistant_invitations.create(
        token_hash=token_hash(token),
        note=note,
        sees_all_sections=sees_all,
        expires_at=timezone.now() + INVITATION_LIFETIME,
    ).sections.set(sections)
    return reverse("assistant-invitation", args=[token])


def withdraw_assistant_invitation(course: Course, invitation_id: int) -> None:
    course.assistant_invitations.filter(pk=invitation_id).delete()


@transaction.atomic
def delete_section(section: Section) -> None:
    """Its students and teams stay in the course, without a section."""
    lock_course(section.course_id)
    Section.objects.filter(pk=section.pk).delete()
    marks_changed.send(Course, course_id=section.course_id)


@transaction.atomic
def accept_assistant_invitation(invitation: AssistantInvitation, user: User) -> None:
    """Make them an assistant, or give one more sections."""
    lock_course(invitation.course_id)
    known = invitation.course.memberships.filter(user=user).first()
    if known and known.is_instructor:
        raise RefusedError(_("You are an instructor of this course. Send the link to the assistant."))
    sections = list(invitation.sections.all())
    if not AssistantInvitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise RefusedError(_("This link has already been used."))
    assistant = known or invitation.course.memberships.create(user=user, role=Role.ASSISTANT)
    sees_all = invitation.sees_all_sections or assistant.sees_everyone
    change_role(assistant, Role.ASSISTANT)
    set_reach(assistant, [*assistant.assisted_sections.all(), *sections], sees_all)


@transaction.atomic
def name_sections(course: Course, names: Mapping[Section, str], new: Sequence[str]) -> None:
    """Rename sections and add others. In two steps, since an exchange of names would pass through a duplicate."""
    lock_course(course.pk)
    renamed = {section: name for section, name in names.items() if name != section.name}
    for interim in (True, False):
        for section, name in renamed.items():
            section.name = secrets.token_hex() if interim else name
            section.save(update_fields=["name"])
    for name in new:
        section_named(course, name)


def add_assistant(course: Course, name_or_address: str, sections: Collection[Section]) -> str | None:
    """Give the sections to the assistant who is called so. If there is none, return the path of an invitation."""
    assistants = course.memberships.filter(role=Role.ASSISTANT)
    known = [one for one in assistants if folded(name_or_address) in (folded(one.name), one.email)]
    if len(known) != 1:
        return invite_assistant(course, name_or_address, sections)
    known[0].assisted_sections.add(*sections)
    return None


def section_named(course: Course, name: str) -> Section | None:
    """The course's section of that name, made if need be; None for no name."""
    return course.sections.get_or_create(name=name)[0] if name else None


@transaction.atomic
def set_groups(course: Course, names: Mapping[int, str]) -> None:
    """Put teams, by id, into the sections of these names."""
    lock_course(course.pk)
    for team in course.teams.filter(pk__in=names):
        move_team(team, section_named(course, names[team.pk]))


def move_team(team: Team, section: Section | None) -> None:
    team.section = section
    team.save(update_fields=["section"])
    team.memberships.update(section=section)
    team.expected.update(section=section)


@transaction.atomic
def move_to_section(course: Course, students: Collection[Student], section: Section | None) -> None:
    """A team moves whole if all of it is among the students. Anyone else who moves leaves their team."""
    lock_course(course.pk)
    moving = {student for student in students if student.section != section}
    staying = {student.team for student in students_of(course) if student not in moving}
    for student in moving:
        if student.team and student.team not in staying:
            move_team(student.team, section)
        else:
            student.section = section
            _put(student, None)


@transaction.atomic
def new_team(course: Course, section: Section | None = None, listed_as: str = "") -> Team:
    lock_course(course.pk)
    last = course.teams.aggregate(last=Max("number"))["last"] or 0
    return Team.objects.create(course=course, number=last + 1, section=section, listed_as=listed_as)


@transaction.atomic
def pair_up(course: Course) -> None:
    """Put the students who have no team into new teams, by surname within each section."""
    lock_course(course.pk)
    alone = sorted(filter(lacks_team, students_of(course)), key=lambda student: student.section_id or 0)
    for _section, grouped in groupby(alone, lambda student: student.section_id):
        students = list(grouped)
        for start in range(0, len(students), course.team_size):
            form_team(course, students[start : start + course.team_size])


@transaction.atomic
def form_team(course: Course, students: Sequence[Student]) -> Team:
    if len(sections := {student.section for student in students} - {None}) > 1:
        raise RefusedError(_("These students are in different sections. Move them into one first."))
    team, former = new_team(course, next(iter(sections), None)), [s.team for s in students if s.team]
    for student in students:
        place_in_team(student, team)
    team_formed.send(Team, team=team, former=former)
    return team


@transaction.atomic
def swap_places(first: Student, second: Student) -> None:
    """Exchange their teams and sections."""
    _lock(first)
    _lock(second)
    first.section, second.section, teams = second.section, first.section, (second.team, first.team)
    for student, team in zip((first, second), teams, strict=True):
        _put(student, team)


@transaction.atomic
def place_in_team(student: Student, team: Team | None, shares_open_work: bool = False) -> None:
    """An instructor's move, which neither a full team nor a settled one refuses.

    It holds for the experiments that are not begun, and with `shares_open_work` for the team's unsubmitted ones too.
    """
    _lock(student)
    if isinstance(student, Membership) and student.is_staff:
        return
    _put(student, team)
    if team and shares_open_work:
        partner_joined.send(Membership, membership=student, shares_past_work=True)


@transaction.atomic
def create_team(membership: Membership) -> Team:
    _lock(membership)
    team = membership.team or new_team(membership.course, membership.section)
    _put(membership, team)
    return team


@transaction.atomic
def join_team(membership: Membership, typed_code: str) -> Team:
    """Move the student, from any team that they were in, to the one with this code."""
    _lock(membership)
    team = membership.course.teams.filter(code=codes.normalised(typed_code)).first()
    if team is None:
        raise RefusedError(_("No team of this course has that code. Ask your partner for the code on their team page."))
    if team == membership.team:
        return team
    if team.is_settled:
        raise RefusedError(_("That team has already submitted a report. Ask your instructor to add you."))
    if not _has_room(team):
        raise RefusedError(_("That team is full."))
    if membership.section and team.section is None:
        move_team(team, membership.section)
    if membership.section not in (None, team.section):
        raise RefusedError(_("That team is in another section. Ask your instructor to move you."))
    leave_team(membership)
    partner_coming.send(Membership, membership=membership, team=team)
    _put(membership, team)
    partner_joined.send(Membership, membership=membership, shares_past_work=False)
    return team


@transaction.atomic
def leave_team(membership: Membership) -> None:
    _lock(membership)
    if membership.team and membership.team.is_settled:
        raise RefusedError(_("Your team has submitted a report, so only your instructor can change it."))
    if membership.team and membership.team.has_lab_days:
        raise RefusedError(_("Your team has its place in the timetable, so only your instructor can change it."))
    _put(membership, None)


def _has_room(team: Team) -> bool:
    return team.memberships.count() < team.course.team_size


def _put(student: Student, team: Team | None) -> None:
    if isinstance(student, Membership) and student.team != team:
        student.placed_at = timezone.now()
    student.team = team
    if team:
        student.section_id = team.section_id
    student.save()


def _lock(student: Student) -> None:
    """Lock the course, and read the student afresh."""
    lock_course(student.course_id)
    student.refresh_from_db()


def set_logo(course: Course, png: bytes) -> None:
    """Put this logo on the course's covers, or none if it is empty."""
    if png:
        Logo.objects.update_or_create(course=course, defaults={"png": png})
    else:
        Logo.objects.filter(course=course).delete()
