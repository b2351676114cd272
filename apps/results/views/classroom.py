from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from apps.accounts.web import Request
from apps.analysis.report.blocks import Table
from apps.experiments.selectors import assignment_or_404
from apps.results import selectors
from apps.results.figures import figure_response, figures_url


@require_GET
def class_dataset(request: Request, assignment_id: int) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id)
    figures = figures_url("class-figure", assignment_id)
    pooled = selectors.class_page(assignment, member)
    has_rows = any(isinstance(block, Table) for block in pooled)
    context = {"member": member, "assignment": assignment, "pooled": pooled, "has_rows": has_rows, "figures": figures}
    return render(request, "results/class.html", context)


@require_GET
def figure(request: Request, assignment_id: int, name: str) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id)
    return figure_response(request, name, lambda: selectors.class_page(assignment, member))
