from django.db.models import Count, OuterRef, Prefetch, Q, QuerySet, Subquery

from apps.accounts.addresses import accounts_with, proven_addresses
from apps.accounts.models import User
from apps.courses.models import Course, Expected, FormerStudent, Membership, Role
from apps.datasets.models import Edit
from apps.experiments.models import Assignment, Version
from apps.reviews.models import Comment, MarkChange


def named_people() -> QuerySet[User]:
    """Return every account, open or closed, that has not been anonymised."""
    return User.objects.exclude(email__endswith=User.ANONYMOUS, is_active=False)


def people_matching(query: str) -> QuerySet[User]:
    people = named_people().order_by("name", "pk")
    for word in query.split()[:5]:
        # SQLite folds the case of ASCII letters only.
        named = Q(name__icontains=word) | Q(name__contains=word.capitalize())
        listed = Membership.objects.filter(student_id=word).values("user")
        people = people.filter(named | Q(email__icontains=word) | Q(shared_email__icontains=word) | Q(pk__in=listed))
    return people


def courses_in_brief() -> QuerySet[Course]:
    """Oldest first, each with its `instructors`, its number of `students`, and when work was `last_due`."""
    due = Assignment.objects.filter(course=OuterRef("pk"), team=None).order_by("-due_at").values("due_at")[:1]
    return (
        Course.objects.annotate(
            students=Count("memberships", filter=Q(memberships__role=Role.STUDENT)), last_due=Subquery(due)
        )
        .prefetch_related(Prefetch("memberships", Membership.objects.filter(role=Role.INSTRUCTOR), "instructors"))
        .order_by("created_at")
    )


def courses_run_alone_by(person: User) -> QuerySet[Course]:
    instructors = Membership.objects.filter(role=Role.INSTRUCTOR)
    return Course.objects.filter(pk__in=instructors.filter(user=person).values("course")).exclude(
        pk__in=instructors.exclude(user=person).values("course")
    )


def listings_of(person: User) -> QuerySet[Expected]:
    """Return the class lists' rows with their address. One that another account has typed too must be proven."""
    is_alone = person.address and accounts_with(person.address).count() == 1
    return Expected.objects.filter(email__in=proven_addresses(person) | ({person.address} if is_alone else set()))


def courses_touched_by(person: User) -> set[int]:
    """Those that they have been removed from too, as far as they left a trace there."""
    traces = (
        person.memberships.values_list("course"),
        FormerStudent.objects.filter(user=person).values_list("course"),
        person.sheets.values_list("assignment__course"),
        person.submissions.values_list("sheet__assignment__course"),
        listings_of(person).values_list("course"),
        Version.objects.filter(created_by=person).values_list("experiment__course"),
        Edit.objects.filter(author=person).values_list("sheet__assignment__course"),
        Comment.objects.filter(author=person).values_list("submission__sheet__assignment__course"),
        MarkChange.objects.filter(by=person).values_list("review__submission__sheet__assignment__course"),
    )
    return {course for trace in traces for (course,) in trace.order_by().distinct()}
