from collections.abc import Collection, Mapping

from django.db.models import Exists, OuterRef, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone

from apps.accounts.models import User
from apps.accounts.selectors import token_hash
from apps.courses import codes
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
from apps.outbox.selectors import held_up
from apps.web.listing import folded, is_found, natural, sorted_by

ANYONE = tuple(Role)
STAFF = (Role.ASSISTANT, Role.INSTRUCTOR)
INSTRUCTORS = (Role.INSTRUCTOR,)
STUDENTS = (Role.STUDENT,)
# In a filter, for those who are in no section.
NO_SECTION = "none"


def membership_or_404(user: User, course_id: int, roles: Collection[Role] = ANYONE) -> Membership:
    """The one gate to a course. Whoever may not pass learns nothing, not even that it exists."""
    memberships = Membership.objects.select_related("course", "team")
    member = as_viewed(user, get_object_or_404(memberships, user=user, course_id=course_id))
    if member.role not in roles:
        raise Http404
    return member


def as_viewed(user: User, own: Membership) -> Membership:
    """The student as whom this person is looking at that course, or else their own membership."""
    student: Membership | None = user.viewing_as
    return student if student and student.course_id == own.course_id else own


def course_with_code(typed: str) -> Course | None:
    return Course.objects.filter(join_code=codes.normalised(typed), is_open=True).first()


def teams_of(course: Course) -> QuerySet[Team]:
    """Those with someone in them, joined or only listed. The others are kept for their work's sake."""
    joined, listed = (Exists(model.objects.filter(team=OuterRef("pk"))) for model in (Membership, Expected))
    return course.teams.filter(joined | listed).select_related("section").prefetch_related("memberships", "expected")


def sections_seen_by(member: Membership) -> list[Section]:
    own = (section for section in member.course.sections.all() if member.looks_after(section.pk))
    return sorted(own, key=lambda section: natural(section.name))


def joined_students(course: Course) -> QuerySet[Membership]:
    return course.memberships.filter(role=Role.STUDENT).select_related("team", "section")


def waiting_students(course: Course) -> QuerySet[Membership]:
    return joined_students(course).filter(confirmation=Confirmation.AWAITED)


def students_of(course: Course) -> list[Student]:
    """Those who have joined and those who are only listed, by surname."""
    return sorted([*joined_students(course), *course.expected.select_related("team", "section")], key=by_surname)


def students_seen_by(member: Membership) -> list[Student]:
    return [student for student in students_of(member.course) if member.looks_after(student.section_id)]


def by_surname(student: Student | FormerStudent) -> tuple[str, str]:
    """A key to sort by. Without a surname from a class list, the name's last word is taken for it."""
    return folded(student.surname or student.name.strip().rpartition(" ")[2]), folded(student.name)


def is_in_section(section_id: int | None, asked: object) -> bool:
    """`asked` is a filter's value: empty for any section."""
    return not asked or asked == str(section_id or NO_SECTION)


def students_matching(students: list[Student], query: Mapping[str, object]) -> list[Student]:
    """Those that pass the query's `section` and `find`, in its `sort` order."""

    def texts(student: Student) -> tuple[str, ...]:
        listed = student.listed_name if isinstance(student, Membership) else ""
        return (
            student.name,
            listed,
            student.email,
            student.student_id,
            str(student.team or ""),
            str(student.section or ""),
        )

    found = (s for s in students if is_in_section(s.section_id, query.get("section")))
    return sorted_by(
        (student for student in found if is_found(query.get("find"), *texts(student))),
        {
            "name": by_surname,
            "id": lambda student: natural(student.student_id),
            "section": lambda student: natural(str(student.section or "")),
            "team": lambda student: student.team.number if student.team else 0,
        },
        query.get("sort"),
    )


def lacks_team(student: Student) -> bool:
    """Tell whether they are to be paired. A waiting student is not: their row of the class list stands for them."""
    return student.team is None and not (isinstance(student, Membership) and student.is_waiting)


def teams_without_lab_days(course: Course) -> list[Team]:
    """Return the teams that have none, although other teams of their section do."""
    timetabled = set(course.teams.filter(lab_days__isnull=False).values_list("section", flat=True))
    return [team for team in teams_of(course).filter(lab_days=None) if team.section_id in timetabled]


def has_class_list(course: Course) -> bool:
    listed = joined_students(course).exclude(listed_name="", listed_email="")
    return course.expected.exists() or listed.exists()


def must_find_listing(member: Membership) -> bool:
    """Tell whether to ask a waiting student for their ID, since the class list has rows without an address."""
    return member.is_waiting and not member.claimed_as and member.course.expected.filter(email="").exists()


def removed_from(course: Course) -> QuerySet[FormerStudent]:
    return course.former_students.exclude(user__memberships__course=course).select_related("user")


def open_assistant_invitations() -> QuerySet[AssistantInvitation]:
    return AssistantInvitation.objects.filter(expires_at__gt=timezone.now()).order_by("pk")


def assistant_invitation_for(token: str) -> AssistantInvitation | None:
    return open_assistant_invitations().filter(token_hash=token_hash(token)).first()


def logo_of(course: Course) -> bytes:
    """A PNG, or nothing."""
    return bytes(Logo.objects.filter(course=course).values_list("png", flat=True).first() or b"")


def deliveries_held_up(member: Membership) -> int:
    """How many of the course's marks and mails have not arrived. Only instructors are told."""
    return held_up().filter(course=member.course_id).count() if member.is_instructor else 0
