"""Recording who works on a sheet. Access, authorship and marks follow this, and never the present team."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import Count, F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.courses.models import Membership, Team
from apps.courses.services import lock_course
from apps.datasets.latecomers import LAB_LASTS, passed, still_open
from apps.datasets.models import Sheet
from apps.datasets.signals import members_corrected
from apps.experiments.models import Assignment
from apps.experiments.selectors import gradable
from apps.web.http import RefusedError


def begin_sheet(sheet: Sheet) -> None:
    """Record its team's members as its own, unless it is begun. Call it before locking the sheet."""
    if sheet.team_id is None or (sheet.is_begun and sheet.readings_sheet.is_begun):
        return
    with transaction.atomic():
        lock_course(sheet.assignment.course_id)
        readings = Sheet.objects.select_related("team").get(pk=sheet.readings_sheet.pk)
        if not readings.is_begun:
            readings.members.set(readings.people)
        section_id = readings.home_section_id
        Sheet.objects.filter(pk__in=[sheet.pk, readings.pk]).update(is_begun=True, section=section_id)
    for begun in (sheet, sheet.readings_sheet):
        begun.is_begun, begun.section_id = True, section_id


def share_open_work(member: Membership, shares_past_work: bool) -> None:
    """Add a latecomer to what their team is working on, where they have begun nothing of their own."""
    sheets = list(_with_room_for(member).exclude(assignment__sheets__members=member.user))
    for sheet in {s.assignment_id: s for s in (sheets if shares_past_work else still_open(sheets))}.values():
        _add(sheet, member.user)


def close_past_labs(team: Team, to: Membership) -> None:
    """Record who is in the team on each lab of its that has passed and is not begun, before a latecomer comes.

    Readings may still be on paper, and the latecomer would otherwise become a member when they are typed in. Partners
    who arrive together, both after the lab, are not parted.
    """
    earlier = list(team.memberships.exclude(placed_at__gt=timezone.now() - LAB_LASTS).values_list("user", flat=True))
    if not earlier:
        return
    assignments = gradable(team.course).exclude(sheets__members=to.user).exclude(sheets__members__in=earlier)
    for sheet in passed([Sheet(assignment=assignment, team=team) for assignment in assignments]):
        kind = {"has_individual_reports": sheet.assignment.has_individual_reports}
        begin_sheet(sheet.assignment.sheets.get_or_create(team=team, is_begun=False, readings=None, defaults=kind)[0])


def bring_work_along(member: Membership, former_team: Team | None, shares_past_work: bool) -> None:
    """Give a newly confirmed student's unsubmitted work the team and the dates that the class list has for them.

    A sheet moves once all its members are in that team. Partners there who have begun nothing join it as latecomers.
    """
    # The results that they may see have changed.
    Sheet.objects.filter(members=member.user, assignment__course=member.course_id).update(revision=F("revision") + 1)
    team = member.team
    if team is None or former_team in (None, team) or (former_team and former_team.section_id):
        return
    partners = list(team.memberships.all())
    for sheet in _never_submitted().filter(team=former_team, members=member.user, assignment__team=None):
        if set(sheet.people) <= {partner.user for partner in partners}:
            Sheet.objects.filter(Q(pk=sheet.pk) | Q(readings=sheet)).update(team=team, section=team.section_id)
            for partner in partners:
                free = _with_room_for(partner).filter(pk=sheet.pk).exclude(assignment__sheets__members=partner.user)
                if free and (shares_past_work or still_open(list(free))):
                    _add(sheet, partner.user)


def sheet_to_change_to(member: Membership, sheet: Sheet) -> Sheet | None:
    """Their present team's sheet, for a student who began the same experiment alone and has handed in nothing."""
    if not sheet.is_begun or member.team_id in (None, sheet.team_id) or sheet.people != [member.user]:
        return None
    if not _never_submitted().filter(pk=sheet.pk).exists():
        return None
    return next(iter(still_open(list(_with_room_for(member).filter(assignment=sheet.assignment_id)))), None)


@transaction.atomic
def change_to_teams_sheet(member: Membership, sheet: Sheet) -> Sheet:
    """Set aside what they began alone. It is kept, and staff can give it back."""
    lock_course(member.course_id)
    if (teams := sheet_to_change_to(member, sheet)) is None:
        raise RefusedError(_("Your team has no readings that you could join. Ask your instructor."))
    _remove(sheet, member.user)
    _add(teams, member.user)
    return teams


@transaction.atomic
def correct_members(sheet: Sheet, users: Collection[User], by: User) -> None:
    """Say who did this experiment here. Whoever is added leaves any other sheet of it, and its mark."""
    lock_course(sheet.assignment.course_id)
    begin_sheet(sheet)
    before = set(sheet.members.all())
    added, removed = [user for user in users if user not in before], list(before - set(users))
    for user in added:
        for other in sheet.assignment.sheets.filter(members=user):
            _remove(other, user)
            members_corrected.send(Sheet, sheet=other, added=[], removed=[user], by=by)
        _add(sheet, user)
    for user in removed:
        _remove(sheet, user)
    if added or removed:
        members_corrected.send(Sheet, sheet=sheet, added=added, removed=removed, by=by)


def _never_submitted() -> QuerySet[Sheet]:
    return Sheet.objects.filter(is_begun=True, readings=None, submissions=None).exclude(
        reports__submissions__isnull=False
    )


def _with_room_for(member: Membership) -> QuerySet[Sheet]:
    """The team's unsubmitted sheets that are not full, and hold the work of nobody who has left it."""
    outsiders = User.objects.filter(sheets__team=member.team_id).exclude(memberships__team=member.team_id)
    sheets = _never_submitted().filter(
        team=member.team_id, takes_latecomers=True, assignment__state=Assignment.State.PUBLISHED
    )
    counted = sheets.exclude(members__in=outsiders).annotate(size=Count("members", distinct=True))
    return counted.filter(size__lt=member.course.team_size).select_related("assignment__course", "team").order_by("pk")


def _add(sheet: Sheet, user: User) -> None:
    """Add a member, who brings their individual report along."""
    sheet.members.add(user)
    if sheet.has_individual_reports:
        move_report(user.individual_reports.filter(assignment=sheet.assignment_id), sheet)
    _note_new_names(sheet)


def move_report(reports: QuerySet[Sheet], readings: Sheet) -> None:
    """Put an individual report onto other readings. Its text, answers and tries come along."""
    place = {"readings": readings, "team": readings.team_id, "section": readings.section_id}
    reports.exclude(readings=readings).update(revision=F("revision") + 1, **place)


def _remove(sheet: Sheet, user: User) -> None:
    sheet.members.remove(user)
    Sheet.objects.filter(pk=sheet.pk).update(takes_latecomers=False)
    _note_new_names(sheet)


def _note_new_names(sheet: Sheet) -> None:
    """Advance the revision, so that a report that was read with other authors is read again before it is submitted."""
    Sheet.objects.filter(pk=sheet.pk).update(revision=F("revision") + 1)
