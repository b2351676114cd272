"""Tying a platform's courses and activities to Labsite's, and keeping them up to date at each launch."""

from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.courses.models import Course, Membership
from apps.experiments.models import Assignment
from apps.experiments.selectors import all_experiments
from apps.lti import class_lists, marks, people
from apps.lti.claims import Message
from apps.lti.launching import LaunchError
from apps.lti.models import Context, Launch, Link, Person, Platform
from apps.lti.selectors import message_of
from apps.web.http import RefusedError, whole_number


def note_refusal(error: LaunchError) -> None:
    if error.platform:
        noted = {"refused_at": timezone.now(), "refusal_reason": error.reason, "refusal_detail": error.detail}
        Platform.objects.filter(pk=error.platform.pk).update(**noted)


def use_once(launch: Launch) -> bool:
    """Mark it as having signed someone in. Returns False if it already has."""
    return bool(Launch.objects.filter(pk=launch.pk, is_entered=False).update(is_entered=True))


def tie_course(launch: Launch, course: Course) -> None:
    message = message_of(launch)
    try:
        with transaction.atomic():
            launch.platform.contexts.create(deployment=message.deployment, key=message.context, course=course)
    except IntegrityError:
        raise RefusedError(_("A colleague has just chosen a course for it.")) from None


@transaction.atomic
def untie_course(context: Context) -> None:
    """Stop launches, class lists and marks for this platform's course. People and their work stay."""
    context.delete()
    marks.compare_soon(context.course_id)


@transaction.atomic
def follow_launch(launch: Launch, context: Context, person: Person) -> tuple[Membership, Link | None]:
    """Take over what a launch says of its person, its course and its activity. Raises `RefusedError`."""
    message = message_of(launch)
    member, is_new = people.enrol(context, person, message)
    _update_context(context, message)
    link, has_new_column = _follow_link(context, message) if message.link else (None, False)
    if member.is_staff and context.members_url:
        class_lists.fetch_soon(context)
    if is_new or has_new_column or member.is_staff:
        marks.compare_soon(context.course_id)
    return member, link


@transaction.atomic
def point_link(link: Link, assignment: Assignment | None) -> None:
    """Have an activity open this experiment and get its marks; or with None, open the course."""
    if link.assignment and assignment is None:
        link.context.columns.filter(url=link.column_url).update(assignment=None)
    link.assignment = assignment
    link.save(update_fields=["assignment"])
    _follow_column(link)
    marks.compare_soon(link.context.course_id)


def set_sends_marks(context: Context, sends_marks: bool) -> None:
    Context.objects.filter(pk=context.pk).update(sends_marks=sends_marks)
    marks.compare_soon(context.course_id)


def _update_context(context: Context, message: Message) -> None:
    """Keep what this launch leaves out, as one for deep linking may."""
    context.title, context.launched_at = message.context_title or context.title, timezone.now()
    context.members_url = message.members_url or context.members_url
    context.columns_url, context.scopes = message.columns_url or context.columns_url, message.scopes or context.scopes
    context.save(update_fields=["title", "launched_at", "members_url", "columns_url", "scopes"])


def _follow_link(context: Context, message: Message) -> tuple[Link, bool]:
    """Record the launch's activity. Returns it, and whether its column is news."""
    link, _is_new = context.links.get_or_create(key=message.link)
    own = all_experiments(context.course).filter(pk=whole_number(message.experiment)).first()
    link.assignment = own or link.assignment or _likely_experiment(context, message)
    link.title, link.column_url, link.is_fixed = message.link_title, message.column_url, own is not None
    link.save()
    return link, _follow_column(link)


def _likely_experiment(context: Context, message: Message) -> Assignment | None:
    """The one whose marks the activity's column gets; or in a copied course, the one like that which it names."""
    if column := context.columns.filter(url=message.column_url).first():
        return column.assignment
    if not message.experiment:
        return None
    original = Assignment.objects.filter(pk=whole_number(message.experiment), team=None).first()
    alike = list(all_experiments(context.course).filter(version__title=str(original or message.link_title)))
    return alike[0] if len(alike) == 1 else None


def _follow_column(link: Link) -> bool:
    """Have the activity's column get its experiment's marks. Returns whether that is news."""
    columns = link.context.columns
    if not (link.column_url and link.assignment) or columns.filter(url=link.column_url, assignment=link.assignment):
        return False
    # Or the platform's total would count the marks twice.
    columns.filter(assignment=link.assignment, is_makeshift=True, is_prelab=False).update(assignment=None)
    columns.update_or_create(url=link.column_url, defaults={"assignment": link.assignment})
    return True
