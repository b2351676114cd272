from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from apps.courses.models import Membership
from apps.results.answers import questions_of
from apps.results.figures import figures_url, photographs_url
from apps.results.models import Submission
from apps.results.selectors import frozen_report, latest_submission, submission_or_404
from apps.reviews import queue, services
from apps.reviews.differences import differences_of
from apps.reviews.forms import CommentForm, MarkingForm, OwnMarkForm
from apps.reviews.marked_report import anchors_of, commented_parts, commented_report, marking_blocks
from apps.reviews.models import Presence, Review
from apps.reviews.proposals import proposals_for
from apps.reviews.rubric import highest_of, rubric_of
from apps.web.http import RefusedError, Request, whole_number

PRESENT_FOR = timedelta(seconds=25)


def _for_staff(request: Request, submission_id: int) -> tuple[Submission, Membership]:
    submission, member = submission_or_404(request.user, submission_id)
    if not member.is_staff:
        raise Http404
    return submission, member


@require_http_methods(["GET", "POST"])
def submission(request: Request, submission_id: int) -> HttpResponse:
    submission, member = submission_or_404(request.user, submission_id)
    if not member.is_staff:
        if request.method == "POST":
            raise Http404
        report = commented_report(submission, member)
        context = _context(submission, member) | {"report": report, "marking": marking_blocks(submission, member)}
        context["commented"] = commented_parts(submission, member, report)
        return render(request, "reviews/submission.html", context)
    rubric = rubric_of(submission.sheet.assignment)
    stored = services.marking_of(queue.review_of(submission), rubric)
    form = MarkingForm(rubric, stored, proposals_for(submission, rubric), request.POST or None)
    if form.is_valid():
        review, conflicts = services.save_marking(submission, request.user, *form.markings())
        if not conflicts:
            return _after_saving(request, submission, review)
        form = form.with_conflicts(services.marking_of(review, rubric), conflicts)
    return _marking_page(request, submission, member, form)


def _context(submission: Submission, member: Membership) -> dict[str, Any]:
    return {
        "member": member,
        "assignment": submission.sheet.assignment,
        "sheet": submission.sheet,
        "submission": submission,
        "latest": latest_submission(submission.sheet),
        "review": queue.review_of(submission),
        "differences": differences_of(submission, member),
        "figures": figures_url("submission-figure", submission.pk),
        "photographs": photographs_url("submission-photograph", submission.pk),
    }


def _marking_page(
    request: Request, submission: Submission, member: Membership, form: MarkingForm, own: OwnMarkForm | None = None
) -> HttpResponse:
    report, (previous, following) = frozen_report(submission, member), _neighbours(request, submission)
    services.note_presence(submission, request.user)
    context = _context(submission, member) | _comments(submission, anchors_of(report))
    return render(
        request,
        "reviews/marking.html",
        context
        | {
            "report": report,
            "form": form,
            "highest": highest_of(form.rubric),
            "own_form": own or OwnMarkForm(submission, highest_of(form.rubric)),
            "questions": questions_of(submission.sheet.assignment, submission.sheet),
            "previous": previous,
            "next": following,
            "query": _query(request),
            "others": _other_markers(request, submission),
        },
    )


def _after_saving(request: Request, submission: Submission, review: Review) -> HttpResponse:
    then, team = request.POST.get("then"), submission.sheet.team
    try:
        if then == "return":
            services.return_for_revision(submission, request.user)
            messages.success(request, _("Returned to {team}, with the comments.").format(team=team))
        elif then == "release":
            if not (services.release(Review.objects.filter(pk=review.pk), request.user) or review.is_released):
                raise RefusedError(
                    _("Saved, but not released: every item needs its points, and a returned report its revision.")
                )
            messages.success(request, _("{team} can now see its mark.").format(team=team))
        elif review.mark is None:
            messages.warning(request, _("{team} is saved, but some items still have no points.").format(team=team))
        else:
            messages.success(request, _("{team} is marked.").format(team=team))
    except RefusedError as refusal:
        messages.error(request, str(refusal))
        then = "stay"
    previous, following = _neighbours(request, submission)
    target = {"stay": submission, "previous": previous}.get(then or "", following)
    if target is None:
        return redirect("assignment", submission.sheet.assignment_id)
    return redirect(f"{reverse('submission', args=[target.pk])}?{_query(request)}".rstrip("?"))


def _query(request: Request) -> str:
    return urlencode({key: request.GET[key] for key in ("show", "find") if request.GET.get(key)})


def _neighbours(request: Request, submission: Submission) -> tuple[Submission | None, Submission | None]:
    rows = queue.filtered(queue.progress_of_teams(submission.sheet.assignment), request.GET, request.user.pk)
    assert submission.sheet.team is not None
    return queue.neighbours(rows, submission.sheet.team)


def _other_markers(request: Request, submission: Submission) -> list[str]:
    present = Presence.objects.filter(submission=submission, seen_at__gt=timezone.now() - PRESENT_FOR)
    return list(present.exclude(user=request.user).values_list("user__name", flat=True))


def _comments(submission: Submission, anchors: dict[str, str]) -> dict[str, Any]:
    return {
        "submission": submission,
        "comment_form": CommentForm(anchors),
        "comments": [
            (comment, anchors.get(comment.anchor, "")) for comment in submission.comments.select_related("author")
        ],
        "bank": submission.sheet.assignment.course.banked_comments.all()[:200],
    }


@require_POST
def comments(request: Request, submission_id: int) -> JsonResponse:
    """Adds or removes one, or only says that the marker is still here. The page stays, so no points are lost."""
    submission, member = _for_staff(request, submission_id)
    anchors, error = anchors_of(frozen_report(submission, member)), ""
    if "text" in request.POST:
        form = CommentForm(anchors, request.POST)
        if form.is_valid():
            services.add_comment(submission, request.user, **form.cleaned_data)
        error = " ".join(str(message) for field in form.errors.values() for message in field)
    services.remove_comments(submission, *(whole_number(request.POST.get(key)) for key in ("remove", "unbank")))
    services.note_presence(submission, request.user)
    context = _comments(submission, anchors)
    lists = {name: render_to_string(f"reviews/{name}.html", context) for name in ("comment_list", "comment_bank")}
    return JsonResponse(lists | {"error": error, "others": _other_markers(request, submission)})


@require_POST
def own_mark(request: Request, submission_id: int) -> HttpResponse:
    submission, member = _for_staff(request, submission_id)
    rubric = rubric_of(submission.sheet.assignment)
    own = OwnMarkForm(submission, highest_of(rubric), request.POST)
    try:
        if own.is_valid():
            services.set_own_mark(submission, by=request.user, **own.cleaned_data)
            return redirect(f"{reverse('submission', args=[submission_id])}?{_query(request)}")
    except RefusedError as refusal:
        own.add_error(None, str(refusal))
    form = MarkingForm(
        rubric, services.marking_of(queue.review_of(submission), rubric), proposals_for(submission, rubric)
    )
    return _marking_page(request, submission, member, form, own)
