"""A frozen report with its comments in place and its rubric at the end, as far as its reader may see them."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.accounts.models import User
from apps.analysis.markup.elements import Inline, Rich, element
from apps.analysis.markup.markdown import from_markdown, from_one_line
from apps.analysis.markup.mathml import math, upright
from apps.analysis.markup.plain import to_label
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
from apps.analysis.report.placing import written_in
from apps.courses.models import Membership
from apps.experiments.points import shown
from apps.results.models import ReportFile, Submission
from apps.results.selectors import frozen_report, sees_whole_report, submitted_file
from apps.reviews.kept import Item, items_of
from apps.reviews.lateness import Lateness
from apps.reviews.models import Comment, OwnMark, Review
from apps.reviews.rubric import mark_with
from apps.reviews.selectors import lateness_by_author
from apps.reviews.standing import final_mark, review_of


def anchors_of(report: Report, file: ReportFile | None) -> dict[str, str]:
    """What a comment can be attached to, each with its name."""
    pages = range(1, len(file.pages) + 1) if file else ()
    anchors = {f"page-{number}": _("Page {number}").format(number=number) for number in pages}
    for block in flattened(report.blocks):
        if isinstance(block, Heading) and block.key.startswith("sections."):
            anchors[block.key] = block.text
        elif isinstance(block, Result):
            anchors[f"result-{block.key}"] = block.label or to_label([block.symbol])
        elif isinstance(block, Figure | Photograph):
            anchors[f"figure-{block.key}"] = _("Figure {number}").format(number=block.number)
    return anchors


def commented_report(submission: Submission, reader: Membership, with_pages: bool = True) -> Report:
    """Without `with_pages`, comments on the student's own PDF are left for whoever shows its pages."""
    report = frozen_report(submission, reader)
    comments: dict[str, list[Block]] = {}
    for comment in comments_for(submission, reader):
        lead: Rich = [element("strong", str(comment.author or _("Marker")) + ": ")]
        if comment.anchor.startswith("page-"):
            if not with_pages:
                continue
            lead.insert(0, _("Page {number}").format(number=comment.anchor.removeprefix("page-")) + ". ")
        if comment.quote:
            lead = [element("em", f"“{comment.quote}”"), element("br"), *lead]
        comments.setdefault(comment.anchor, []).append(Paragraph([*lead, *from_one_line(comment.text)], "comment"))
    blocks = _with_comments(report.blocks, comments)
    # A comment on a part that is concealed from this reader comes last.
    return replace(report, blocks=[*blocks, *(block for left in comments.values() for block in left)])


def commented_parts(submission: Submission, reader: Membership, report: Report) -> dict[str, str]:
    """The anchors at which this reader sees a comment, in the report's order."""
    seen = {comment.anchor for comment in comments_for(submission, reader)}
    return {anchor: name for anchor, name in anchors_of(report, submitted_file(submission)).items() if anchor in seen}


def comments_for(submission: Submission, reader: Membership) -> Iterable[Comment]:
    """Those that this reader sees. A quote that is not in their own copy may hold a hidden result, and is left out."""
    review = review_of(submission)
    if not (reader.is_staff or (review and review.shows_comments)):
        return ()
    comments = list(submission.comments.select_related("author"))
    if any(comment.quote for comment in comments) and not sees_whole_report(submission, reader):
        written = _without_spaces(written_in(frozen_report(submission, reader).blocks))
        for comment in comments:
            comment.quote = comment.quote if _without_spaces([comment.quote]) in written else ""
    return comments


def _without_spaces(parts: Iterable[Inline]) -> str:
    return "".join("".join(p.split()) if isinstance(p, str) else _without_spaces(p.children) for p in parts)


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
    items = items_of(review, submission.sheet.assignment.worksheet.rubric)
    if review.kept is not None and not reader.is_staff:
        items, review = review.kept["items"], review.as_released()
    comment: list[Block] = [Prose(from_markdown(review.comment, keeps_lines=True))] if review.comment else []
    if review.mark is None or not (review.is_released or reader.is_staff):
        return comment
    marker = _("Marked by {name}").format(name=review.marker.name) if review.marker else ""
    late, own = lateness_by_author(submission), {mark.user: mark for mark in review.own_marks.all()}
    lead: Decimal | None = review.mark
    if reader.user in late and not reader.is_staff:  # A student's own mark leads.
        late = {reader.user: late[reader.user]}
        lead = final_mark(review, own.get(reader.user), late[reader.user])
    elif not reader.is_staff:
        late = {}
    shows_names = not (reader.is_staff and submission.sheet.assignment.hides_names)
    reasons = (_why_it_differs(review, author, own.get(author), late[author], shows_names) for author in late)
    remarks: list[Block] = [
        Paragraph([text], "comment") for text in dict.fromkeys(t for texts in reasons for t in texts)
    ]
    mark = Result("mark", marker, math(upright(_("Mark"))), f"{shown(lead)} / {shown(review.out_of)}", remarks)
    return [mark, *comment, *_rubric_table(review, items, table_number)]


def _why_it_differs(
    review: Review, author: User, own: OwnMark | None, lateness: Lateness, shows_names: bool
) -> list[str]:
    """How one author's mark comes from the report's."""
    before, texts = mark_with(review, own), []
    if own and shows_names:
        texts.append(_("{name} gets {mark}: {reason}").format(name=author.name, mark=shown(before), reason=own.reason))
    if lateness.is_charged:
        text = ngettext(
            "{days} day late, which costs {percent} % of the highest mark: {before} becomes {after}.",
            "{days} days late, which costs {percent} % of the highest mark: {before} becomes {after}.",
            lateness.days,
        )
        after = final_mark(review, own, lateness)
        texts.append(
            text.format(days=lateness.days, percent=shown(lateness.percent), before=shown(before), after=shown(after))
        )
    elif lateness.percent:
        texts.append(_("The penalty for lateness is waived."))
    return texts


def _rubric_table(review: Review, items: list[Item], number: int) -> list[Block]:
    rows = [
        Row(
            [
                [item["title"], *(part for text in item["picks"] for part in (element("br"), element("em", text)))],
                [shown(Decimal(item["points"]) if item["points"] else None)],
                [shown(Decimal(item["highest"]))],
            ]
        )
        for item in items
    ]
    total = Row([[_("Total")], [shown(review.mark)], [shown(review.out_of)]], "strong")
    header: list[Rich] = [[_("Item")], [_("Points")], [_("Out of")]]
    return [Table("rubric", [_("The rubric.")], header, [*rows, total], "lrr", number)] if items else []


def _with_comments(blocks: Iterable[Block], comments: dict[str, list[Block]]) -> list[Block]:
    """Takes each comment out of `comments` as it is placed."""
    placed: list[Block] = []
    blocks = list(blocks)
    ends = {block.key: block for block in blocks if isinstance(block, Prose)}
    for block in blocks:
        if isinstance(block, Result):
            remarks = [*block.remarks, *comments.pop(f"result-{block.key}", [])]
            block = replace(block, remarks=remarks, details=_with_comments(block.details, comments))
        placed.append(block)
        if isinstance(block, Figure | Photograph):
            placed += comments.pop(f"figure-{block.key}", [])
        elif isinstance(block, Prose) and block is ends[block.key]:
            placed += comments.pop(f"sections.{block.key}", [])
    return placed
