from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.http import require_GET

from apps.board.tiles import live_board
from apps.courses.selectors import STAFF
from apps.experiments.selectors import assignment_or_404
from apps.web.http import Request


@require_GET
def board(request: Request, assignment_id: int) -> HttpResponse:
    """On a projector, a result that teams must work out themselves would be given away, so it starts hidden."""
    assignment, member = assignment_or_404(request.user, assignment_id, STAFF)
    asks = any(quantity.spec.mode != "computed" for quantity in assignment.worksheet.quantities.values())
    context = {
        "member": member,
        "assignment": assignment,
        "board": live_board(assignment),
        "names": "names" in request.GET,
        "results": "results" in request.GET if "chosen" in request.GET else not asks,
    }
    if "tiles" in request.GET:
        return JsonResponse({"html": render_to_string("board/tiles.html", context)})
    return render(request, "board/board.html", context)
