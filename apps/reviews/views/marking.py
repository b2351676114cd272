import secrets
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from apps.courses.confirming import change_or_ask
from apps.courses.models import Membership
from apps.courses.selectors import STAFF
from apps.experiments.models import Assignment
from apps.experiments.selectors import assignment_or_404
from apps.results.answers import Question, questions_of
from apps.results.models import Submission
from apps.results.selectors import frozen_report, submission_or_404, submissions, submitted_file
from apps.reviews import queue, selectors, services
from apps.reviews.forms import CommentForm, MarkingForm, OwnMarkForm
from apps.reviews.marked_report import anchors_of
from apps.reviews.models import Review
from apps.reviews.proposals import proposals_for
from apps.reviews.rubric import highest_of, rubric_of
from apps.reviews.same_readings import same_readings
from apps.reviews.standing import review_of
from apps.reviews.views.submitted import students_page, submission_context
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request, whole_number


class _Outcome(NamedTuple):
    """What came of saving the marking page. Its message is held back, since the saving may yet be taken back."""

    review: Review
    conflicts: list[str]
    level: int = messages.SUCCESS
    message: str = ""


@heavy
@require_http_methods(["GET", "POST"])
def submission(request: Request, submission_id: int) -> HttpResponse:
    gate = selectors.markable_or_404 if request.method == "POST" else submission_or_404
    submission, member = gate(request.user, submission_id)
    if not member.is_staff:
        return students_page(request, submission, member)
    rubric = rubric_of(submission.sheet.assignment)
    stored = services.marking_of(review_of(submission), rubric)
    form = MarkingForm(rubric, stored, proposals_for(submission, rubric), request.POST or None)
    if form.is_valid():
        outcomes: list[_Outcome] = []
        if page := _change(
            request, member, submission, lambda: outcomes.append(_save(request, submission, member, form))
        ):
            return page
        if not (outcome := outcomes[0]).conflicts:
            return _after_saving(request, submission, member, outcome)
        form = form.with_conflicts(services.marking_of(outcome.review, rubric), outcome.conflicts)
    return _marking_page(request, submission, member, form)


def _change(
    request: Request, member: Membership, submission: Submission, change: Callable[[], object]
) -> HttpResponse | None:
    """Make the change, or return the page that asks first if the report's authors have a released mark."""
    if selectors.authors_have_mark(submission):
        return change_or_ask(request, member, change, submission.sheet.assignment_id, what=_("Marking"))
    change()
    return None


def _save(request: Request, submission: Submission, member: Membership, form: MarkingForm) -> _Outcome:
    review, conflicts = services.save_marking(submission, request.user, *form.markings())
    if conflicts:
        return _Outcome(review, conflicts)
    _reply_to_requests(request, submission, member)
    try:
        return _Outcome(review, [], *_carry_out(request, submission, review))
    except RefusedError as refusal:
        return _Outcome(review, [], messages.ERROR, str(refusal))


def _reply_to_requests(request: Request, submission: Submission, member: Membership) -> None:
    for asked in selectors.remark_requests_seen_by(member, submission).filter(replied_at=None):
        if reply := request.POST.get(f"reply.{asked.pk}", "").strip():
            services.reply_to_remark(asked, reply[:5_000], request.user)


def _marking_page(
    request: Request, submission: Submission, member: Membership, form: MarkingForm, own: OwnMarkForm | None = None
) -> HttpResponse:
    assignment, report, visit = submission.sheet.assignment, frozen_report(submission, member), secrets.token_hex(8)
    before, after = queue.around(queue.queue_of(member, assignment), submission, request.GET, request.user.pk)
    services.note_presence(submission, request.user, visit)
    context = submission_context(submission, member)
    for asked in context["remark_requests"]:
        asked.typed_reply = request.POST.get(f"reply.{asked.pk}", "")
    context |= _comments(submission, anchors_of(report, context["file"])) | {
        "report": report,
        "form": form,
        "highest": highest_of(form.rubric),
        "own_form": own or OwnMarkForm(submission, highest_of(form.rubric)),
        "questions": questions_of(assignment, submission.sheet),
        "previous": bool(before),
        "next": bool(after),
        "query": _query(request),
        "visit": visit,
        "others": selectors.other_markers(request.user, submission),
    }
    return render(request, "reviews/marking.html", context | _own_analyses(submission, context["questions"]))


def _own_analyses(submission: Submission, questions: list[Question]) -> dict[str, Any]:
    """Whether one held the same readings, and if so whether that was too late to help with any answer."""
    likeness = same_readings(submission)
    tries = [attempt.created_at for question in questions for attempt in question.attempts if attempt.counts]
    is_over = bool(tries) and all(question.is_revealed for question in questions)
    return {"same_readings": likeness, "was_checked_first": likeness and is_over and max(tries) < likeness.since}


def _after_saving(request: Request, submission: Submission, member: Membership, outcome: _Outcome) -> HttpResponse:
    then = request.POST.get("then", "")
    messages.add_message(request, outcome.level, outcome.message)
    if outcome.level == messages.ERROR or then in ("stay", "withdraw", "waive", "unwaive"):
        return _to_report(request, submission)
    return _move_on(request, member, submission.sheet.assignment, submission, backwards=then == "previous")


def _carry_out(request: Request, submission: Submission, review: Review) -> tuple[int, str]:
    """Do what the pressed button asks beyond saving, and return the level and the text of a message."""
    team, this = submission.sheet.team, Review.objects.filter(pk=review.pk)
    match then := request.POST.get("then", ""):
        case "return":
            services.return_for_revision(submission, request.user)
            return messages.SUCCESS, _("Returned to {team}, with the comments.").format(team=team)
        case "release":
            if not services.release(this, request.user) and review.awaits_release:
                raise RefusedError(
                    _("Saved, but not released: every item needs its points, and a returned report its revision.")
                )
            return messages.SUCCESS, _("{team} can now see its mark.").format(team=team)
        case "withdraw":
            services.withdraw(this, request.user)
            return messages.SUCCESS, _("{team} no longer sees its mark.").format(team=team)
        case "waive" | "unwaive":
            services.waive_lateness(submission, then == "waive", request.user)
            return messages.SUCCESS, _("Saved.")
    if review.mark is None:
        return messages.WARNING, _("{team} is saved, but some items still have no points.").format(team=team)
    return messages.SUCCESS, _("{team} is marked.").format(team=team)


@heavy
@require_GET
def next_report(request: Request, assignment_id: int) -> HttpResponse:
    """Leads to the filter's first report, or the one `after` or `before` another, that no colleague has open."""
    assignment, member = assignment_or_404(request.user, assignment_id, STAFF)
    known = submissions().filter(sheet__assignment=assignment)
    current = known.filter(pk=whole_number(request.GET.get("after") or request.GET.get("before"))).first()
    return _move_on(request, member, assignment, current, backwards="before" in request.GET)


def _move_on(
    request: Request, member: Membership, assignment: Assignment, current: Submission | None, backwards: bool
) -> HttpResponse:
    before, after = queue.around(queue.queue_of(member, assignment), current, request.GET, request.user.pk)
    if current:
        services.end_presence(current, request.user)
    if free := services.claim_first_free(before if backwards else after, request.user):
        return _to_report(request, free)
    if before if backwards else after:
        messages.info(request, _("Colleagues have the remaining reports open."))
    kept = _query(request, without="show")
    return redirect(f"{reverse('assignment', args=[assignment.pk])}?{kept}".rstrip("?"))


def _to_report(request: Request, submission: Submission) -> HttpResponse:
    return redirect(f"{reverse('submission', args=[submission.pk])}?{_query(request)}".rstrip("?"))


def _query(request: Request, without: str = "") -> str:
    return urlencode({key: request.GET[key] for key in queue.QUERY_KEYS if request.GET.get(key) and key != without})


def _comments(submission: Submission, anchors: dict[str, str]) -> dict[str, Any]:
    return {
        "submission": submission,
        "comment_form": CommentForm(anchors),
        "comments": [
            (comment, anchors.get(comment.anchor, "")) for comment in submission.comments.select_related("author")
        ],
        "bank": submission.sheet.assignment.course.banked_comments.all()[:200],
    }


@heavy
@require_POST
def comments(request: Request, submission_id: int) -> JsonResponse:
    """Adds or removes one, or only says that the marker is still here, or leaves. The page keeps its points."""
    submission, member = selectors.markable_or_404(request.user, submission_id)
    if visit := request.POST.get("leave", ""):
        services.end_presence(submission, request.user, visit)
        return JsonResponse({})
    anchors, error = anchors_of(frozen_report(submission, member), submitted_file(submission)), ""
    if "text" in request.POST:
        form = CommentForm(anchors, request.POST)
        if form.is_valid():
            services.add_comment(submission, request.user, **form.cleaned_data)
        error = " ".join(str(message) for field in form.errors.values() for message in field)
    services.remove_comments(submission, *(whole_number(request.POST.get(key)) for key in ("remove", "unbank")))
    services.note_presence(submission, request.user)
    context = _comments(submission, anchors)
    lists = {name: render_to_string(f"reviews/{name}.html", context) for name in ("comment_list", "comment_bank")}
    return JsonResponse(lists | {"error": error, "others": selectors.other_markers(request.user, submission)})


@heavy
@require_POST
def own_mark(request: Request, submission_id: int) -> HttpResponse:
    submission, member = selectors.markable_or_404(request.user, submission_id)
    rubric = rubric_of(submission.sheet.assignment)
    own = OwnMarkForm(submission, highest_of(rubric), request.POST)
    try:
        if own.is_valid():
            change = partial(services.set_own_mark, submission, by=request.user, **own.cleaned_data)
            return _change(request, member, submission, change) or _to_report(request, submission)
    except RefusedError as refusal:
        own.add_error(None, str(refusal))
    form = MarkingForm(rubric, services.marking_of(review_of(submission), rubric), proposals_for(submission, rubric))
    return _marking_page(request, submission, member, form, own)
