from collections.abc import Collection

from django.db.models import Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.analysis.editing.keys import Keys
from apps.analysis.editing.places import is_removed
from apps.analysis.worksheet.loading import parse_toml
from apps.courses.models import Course, Membership, Role
from apps.courses.selectors import ANYONE, membership_or_404
from apps.experiments.models import Assignment, Handout, compiled
from apps.experiments.versions import whereabouts
from apps.web.listing import folded


def assignment_or_404(
    user: User, assignment_id: int, roles: Collection[Role] = ANYONE
) -> tuple[Assignment, Membership]:
    """Never a team's own analysis, which is reached only through its sheet; and a draft only for staff."""
    assignment = get_object_or_404(Assignment.objects.select_related("course", "version"), pk=assignment_id, team=None)
    member = membership_or_404(user, assignment.course_id, roles)
    if assignment.is_draft and not member.is_staff:
        raise Http404
    return assignment, member


def all_experiments(course: Course) -> QuerySet[Assignment]:
    """What the instructor set, drafts included, without the teams' own analyses."""
    return course.assignments.filter(team=None).select_related("version", "course")


def gradable(course: Course) -> QuerySet[Assignment]:
    """What students have been set."""
    return all_experiments(course).exclude(state=Assignment.State.DRAFT)


def has_work(assignment: Assignment) -> bool:
    """Whether any student has typed something for it."""
    begun = Q(sheets__is_begun=True, sheets__team__isnull=False)
    this = Assignment.objects.filter(pk=assignment.pk)
    return this.filter(begun).exists() or this.filter(prelab_responses__isnull=False).exists()


def handouts_of(assignment: Assignment) -> QuerySet[Handout]:
    return assignment.handouts.defer("content")


def removed_criteria(assignment: Assignment) -> dict[str, tuple[str, Keys]]:
    """By title, the key and the latest definition of each criterion that an earlier version had and this one lacks."""
    present, found = {folded(item.title) for item in assignment.worksheet.rubric.values()}, {}
    for version in assignment.version.experiment.versions.exclude(pk=assignment.version_id).order_by("-number")[:20]:
        rubric = compiled(version.source, assignment.course.conventions).rubric
        if missing := [key for key, item in rubric.items() if folded(item.title) not in present]:
            kept, definitions = whereabouts(version), parse_toml(version.source)["rubric"]
            for key in missing:
                present.add(folded(rubric[key].title))
                if is_removed(kept[f"rubric.{key}"]):
                    found[rubric[key].title] = (key, definitions[key])
    return found
