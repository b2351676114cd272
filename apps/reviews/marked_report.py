"""A frozen report with its comments in place and its rubric at the end, as far as its reader may see them."""

from collections.abc import Iterable
from dataclasses import replace

from django.utils.translation import gettext as _

from apps.analysis.markup.elements import Rich, element
from apps.analysis.markup.markdown import from_markdown, from_one_line
from apps.analysis.markup.mathml import math, upright
from apps.analysis.markup.plain import to_plain
from apps.analysis.report.blocks import (
    Block,
    Figure,
    Heading,
    Paragraph,
    Photograph,
    Prose,
    Report,
    Result,
    Row,
    Table,
    flattened,
)
from apps.courses.models import Membership
from apps.results.models import Submission
from apps.results.selectors import frozen_report
from apps.reviews.models import Comment, Review
from apps.reviews.queue import review_of
from apps.reviews.rubric import hundredths, mark_with, points_for, rubric_of, shown


def anchors_of(report: Report) -> dict[str, str]:
    """What a comment can be attached to, each with its name."""
    anchors = {}
    for block in flattened(report.blocks):
        if isinstance(block, Heading) and block.key.startswith("sections."):
            anchors[block.key] = block.text
        elif isinstance(block, Result):
            anchors[f"result-{block.key}"] = block.label or to_plain([block.symbol])
        elif isinstance(block, Figure | Photograph):
            anchors[f"figure-{block.key}"] = _("Figure {number}").format(number=block.number)
    return anchors


def commented_report(submission: Submission, reader: Membership) -> Report:
    report = frozen_report(submission, reader)
    comments: dict[str, list[Block]] = {}
    for comment in _comments_for(submission, reader):
        lead = element("strong", str(comment.author or _("Marker")) + ": ")
        comments.setdefault(comment.anchor, []).append(Paragraph([lead, *from_one_line(comment.text)], "comment"))
    blocks = _with_comments(report.blocks, comments)
    # A comment on a part that is concealed from this reader comes last.
    return replace(report, blocks=[*blocks, *(block for left in comments.values() for block in left)])


def commented_parts(submission: Submission, reader: Membership, report: Report) -> dict[str, str]:
    """The anchors at which this reader sees a comment, in the report's order."""
    seen = {comment.anchor for comment in _comments_for(submission, reader)}
    return {anchor: name for anchor, name in anchors_of(report).items() if anchor in seen}


def _comments_for(submission: Submission, reader: Membership) -> Iterable[Comment]:
    review = review_of(submission)
    return submission.comments.select_related("author") if reader.is_staff or (review and review.shows_comments) else ()


def marked_report(submission: Submission, reader: Membership) -> Report:
    report = commented_report(submission, reader)
    marking = marking_blocks(submission, reader, 1 + sum(isinstance(b, Table) for b in flattened(report.blocks)))
    return (
        replace(report, blocks=[*report.blocks, Heading(_("Marking"), 1, "marking"), *marking]) if marking else report
    )


def marking_blocks(submission: Submission, reader: Membership, table_number: int = 0) -> list[Block]:
    review = review_of(submission)
    if review is None or not (reader.is_staff or review.shows_comments):
        return []
    comment: list[Block] = [Prose(from_markdown(review.comment))] if review.comment else []
    if not (review.is_released or (reader.is_staff and review.mark is not None)):
        return comment
    marker = _("Marked by {name}").format(name=review.marker.name) if review.marker else ""
    mark = Result(
        "mark",
        marker,
        math(upright(_("Mark"))),
        f"{shown(review.mark)} / {shown(review.out_of)}",
        _own_marks(review, reader),
    )
    return [mark, *comment, *_rubric_table(review, table_number)]


def _own_marks(review: Review, reader: Membership) -> list[Block]:
    """A student sees only their own."""
    own = review.own_marks.select_related("user")
    if not reader.is_staff or review.submission.sheet.assignment.hides_names:
        own = own.filter(user=reader.user)
    text = _("{name} gets {mark}: {reason}")
    return [
        Paragraph([text.format(name=o.user.name, mark=shown(mark_with(review, o)), reason=o.reason)], "comment")
        for o in own
    ]


def _rubric_table(review: Review, number: int) -> list[Block]:
    assignment = review.submission.sheet.assignment
    rows = [
        Row([[item.title], [shown(points_for(item, review.shares.get(key)))], [shown(hundredths(item.points))]])
        for key, item in rubric_of(assignment).items()
    ]
    total = Row([[_("Total")], [shown(review.mark)], [shown(review.out_of)]], "strong")
    header: list[Rich] = [[_("Item")], [_("Points")], [_("Out of")]]
    return (
        [Table("rubric", [_("The rubric.")], header, [*rows, total], "lrr", number)]
        if assignment.worksheet.rubric
        else []
    )


def _with_comments(blocks: Iterable[Block], comments: dict[str, list[Block]]) -> list[Block]:
    """Takes each comment out of `comments` as it is placed."""
    placed: list[Block] = []
    for block in blocks:
        if isinstance(block, Result):
            remarks = [*block.remarks, *comments.pop(f"result-{block.key}", [])]
            block = replace(block, remarks=remarks, details=_with_comments(block.details, comments))
        placed.append(block)
        if isinstance(block, Figure | Photograph | Prose):
            placed += comments.pop(f"{'sections.' if isinstance(block, Prose) else 'figure-'}{block.key}", [])
    return placed
