from typing import Any
from zoneinfo import ZoneInfo

from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils import timezone
from django.views.decorators.http import require_GET

from apps.board.selectors import lab_days_by_date
from apps.board.tiles import Board, live_board
from apps.courses.selectors import STAFF, membership_or_404, teams_of
from apps.experiments.selectors import assignment_or_404
from apps.timetable.selectors import asked_group_or_404, meeting_groups, teams_in
from apps.web.heavy import heavy
from apps.web.http import Request


@heavy
@require_GET
def board(request: Request, assignment_id: int) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id, STAFF)
    teams = [team for team in teams_of(member.course) if member.looks_after(team.section_id)]
    shown = live_board(assignment, teams)
    context = {"member": member, "assignment": assignment, "board": shown}
    return _respond(request, "board/board.html", "board/tiles.html", [shown], context)


@heavy
@require_GET
def lab_day(request: Request, course_id: int) -> HttpResponse:
    """One section on one day, whichever experiments its teams are on. Unless one is asked for, it is the nearest."""
    member = membership_or_404(request.user, course_id, STAFF)
    groups = meeting_groups(member)
    section = asked_group_or_404(groups, request.GET)
    teams = teams_in(member.course, section)
    days, today = lab_days_by_date(member.course, teams), timezone.localdate(timezone=ZoneInfo(member.course.time_zone))
    day = min(days, key=lambda day: (day.isoformat() != request.GET.get("day"), abs(day - today)), default=today)
    boards = [live_board(assignment, theirs, teams) for assignment, theirs in days.get(day, {}).items()]
    context = {
        "member": member,
        "groups": groups,
        "section": section,
        "day": day,
        "earlier": max((other for other in days if other < day), default=None),
        "later": min((other for other in days if other > day), default=None),
        "boards": boards,
    }
    return _respond(request, "board/lab_day.html", "board/lab_day_tiles.html", boards, context)


def _respond(request: Request, page: str, tiles: str, boards: list[Board], context: dict[str, Any]) -> HttpResponse:
    """On a projector, a result that teams must work out themselves would be given away, so it starts hidden."""
    asks = any(board.assignment.asks_for_answers for board in boards)
    context |= {
        "names": "names" in request.GET,
        "results": "results" in request.GET if "chosen" in request.GET else not asks,
    }
    if "tiles" in request.GET:
        return JsonResponse({"html": render_to_string(tiles, context)})
    return render(request, page, context)
