"""Taking a person's name off the site, while their teams keep their work and marks."""

import secrets

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import Invitation, User
from apps.accounts.selectors import open_invitations
from apps.courses.models import (
    LTI_USER,
    AssistantInvitation,
    Confirmation,
    Course,
    Expected,
    FormerStudent,
    Role,
    Section,
    Team,
)
from apps.datasets.models import Cell, Edit, FrozenClass, Sheet
from apps.experiments.models import Handout, Version
from apps.lti.models import Context, Launch, Link
from apps.outbox.models import Delivery
from apps.prelabs.models import PrelabResponse
from apps.privacy.mentions import Mentions
from apps.privacy.selectors import courses_touched_by, listings_of
from apps.results.models import Attempt, Submission
from apps.results.services import print_authors
from apps.reviews.models import (
    BankedComment,
    Comment,
    ConfirmedChange,
    ConfirmedMark,
    MarkChange,
    OwnMark,
    Presence,
    RemarkRequest,
    Review,
)
from apps.timetable.models import CalendarFeed
from apps.web.http import RefusedError

# Everything in a course that people write into, with the way to its course.
WRITTEN = {
    Course: "pk",
    Section: "course",
    Team: "course",
    AssistantInvitation: "course",
    Handout: "assignment__course",
    PrelabResponse: "assignment__course",
    Version: "experiment__course",
    Sheet: "assignment__course",
    FrozenClass: "assignment__course",
    Cell: "sheet__assignment__course",
    Edit: "sheet__assignment__course",
    Attempt: "sheet__assignment__course",
    Submission: "sheet__assignment__course",
    Comment: "submission__sheet__assignment__course",
    Review: "submission__sheet__assignment__course",
    OwnMark: "review__submission__sheet__assignment__course",
    MarkChange: "review__submission__sheet__assignment__course",
    RemarkRequest: "review__submission__sheet__assignment__course",
    BankedComment: "course",
    ConfirmedChange: "course",
    ConfirmedMark: "change__course",
    Delivery: "course",
    Context: "course",
    Link: "context__course",
}


@transaction.atomic
def anonymise(person: User, by: User) -> None:
    if person == by:
        raise RefusedError(_("You cannot anonymise yourself. Ask another administrator."))
    person = User.objects.select_for_update(no_key=True).get(pk=person.pk)
    alias = _("Anonymous {number}").format(number=person.pk)
    courses, listings = courses_touched_by(person), listings_of(person)
    names = _names_of(User.objects.filter(pk=person.pk))
    for submission_id in person.submissions.values_list("pk", flat=True):
        names |= _replace_author(Submission.objects.select_for_update().get(pk=submission_id), person, names, alias)
    about_members = MarkChange.objects.exclude(kind=MarkChange.Kind.ITEM).filter(subject__in=names)
    about_members.filter(review__submission__authors=person).update(subject=alias)

    around = User.objects.filter(Q(memberships__course__in=courses) | Q(submissions__sheet__team__course__in=courses))
    names |= set(listings.values_list("name", flat=True))
    for places in (person.memberships.all(), FormerStudent.objects.filter(user=person)):
        names |= set(places.values_list("listed_name", flat=True))
    mentions = Mentions(
        names, person.address or person.email, _names_of(around.exclude(pk=person.pk).distinct()), alias
    )
    for model, to_course in WRITTEN.items():
        mentions.replace_in(model._default_manager.filter(**{f"{to_course}__in": courses}))
    # The names of imported files, which are often their owner's.
    Edit.objects.filter(author=person, kind=Edit.Kind.IMPORTED).update(note="")
    listings.delete()
    _clear_invitations(person, mentions)
    _close_account(person, alias)


def _names_of(people: QuerySet[User]) -> set[str]:
    return {name for now, former in people.values_list("name", "former_names") for name in (now, *former)}


def _replace_author(submission: Submission, person: User, names: set[str], alias: str) -> set[str]:
    """Returns what they were called there. A partner of the same name keeps theirs."""
    authors: list[str] = submission.report["authors"]
    unclaimed = list(authors)
    for partner in submission.authors.exclude(pk=person.pk):
        if theirs := next((name for name in (partner.name, *partner.former_names) if name in unclaimed), None):
            unclaimed.remove(theirs)
    # A name that is on record for nobody may be theirs, from before names were recorded.
    own = [name for name in unclaimed if name in names][:1] or unclaimed
    for name in own:
        authors[authors.index(name)] = alias
    print_authors(submission, authors)
    return set(own)


def _clear_invitations(person: User, mentions: Mentions) -> None:
    """A note may call them anything, and a spent invitation is never shown again, so all such notes go."""
    open_invitations().filter(created_by=person).delete()
    Invitation.objects.exclude(pk__in=open_invitations()).update(note="")
    mentions.replace_in(open_invitations())


def _close_account(person: User, alias: str) -> None:
    """Close it and take its details away. It stays where it has a team or work, so that its marks stay in sight."""
    worked_in = person.sheets.values("assignment__course")
    person.memberships.filter(team=None).exclude(role=Role.STUDENT, course__in=worked_in).delete()
    for places in (person.memberships.all(), FormerStudent.objects.filter(user=person)):
        places.update(student_id="", surname="", platform_ids={}, listed_name="", listed_email="")
    person.memberships.update(claimed_as="")
    # Nobody is left to confirm.
    person.memberships.filter(confirmation=Confirmation.AWAITED).update(confirmation=Confirmation.GIVEN)
    CalendarFeed.objects.filter(membership__user=person).delete()
    person.identities.all().delete()
    person.tokens.all().delete()
    Delivery.objects.filter(Q(user=person) | Q(key=person.email)).delete()
    _forget_platforms(person)
    Presence.objects.filter(user=person).delete()
    person.name, person.former_names, person.language = alias, [], ""
    person.email, person.shared_email = secrets.token_hex(8) + User.ANONYMOUS, ""
    person.is_active = person.is_email_confirmed = person.can_teach = person.is_administrator = False
    person.last_login = None
    person.set_unusable_password()
    person.save()


def _forget_platforms(person: User) -> None:
    """Remove who they are on learning platforms. A launch's row stays, emptied, so that it cannot be replayed."""
    person.sent_marks.all().delete()
    for known in person.lti_people.all():
        Launch.objects.filter(platform__issuer=known.issuer, subject=known.subject).update(subject="", message={})
        Expected.objects.filter(**{f"platform_ids__{LTI_USER}": str(known)}).delete()
        known.delete()
