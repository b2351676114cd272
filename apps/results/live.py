"""The results beside a team's readings, which follow each save."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from django.core.cache import cache
from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.translation import get_language

from apps.analysis.report.blocks import Block, Result
from apps.analysis.report.builder import measurement_blocks, result_blocks
from apps.analysis.worksheet import Analysis
from apps.analysis.worksheet.definitions import Reach
from apps.courses.models import Membership
from apps.datasets.models import Sheet
from apps.datasets.selectors import entries_if_few, instructor_sheet, stamp_of
from apps.results.answers import Question, hidden_from, questions_of
from apps.results.feedback import cell_feedback
from apps.results.figures import figures_url
from apps.results.selectors import own_analysis
from apps.web.http import whole_number


@dataclass(frozen=True)
class View:
    """What a page has in sight: the first row of each grid, the results whose working is open (None: all), a run."""

    first_rows: Mapping[str, int] = field(default_factory=dict)
    unfolded: Container[str] | None = None
    run: int = 0

    @classmethod
    def asked_in(cls, query: QueryDict) -> Self:
        rows = {key.removeprefix("first."): whole_number(query[key]) for key in query if key.startswith("first.")}
        unfolded = set(query.get("open", "").split(",")) if "open" in query else None
        return cls(rows, unfolded, whole_number(query.get("run")))


@dataclass
class LiveResults:
    sheet: Sheet
    analysis: Analysis

    @classmethod
    def of(cls, sheet: Sheet, member: Membership) -> Self:
        return cls(sheet, own_analysis(sheet, hidden_from(member, sheet.assignment, sheet)))

    @cached_property
    def questions(self) -> list[Question]:
        has_answers = self.sheet.team_id and not self.sheet.has_individual_reports
        return questions_of(self.sheet.assignment, self.sheet) if has_answers else []

    def blocks(self, unfolded: Container[str] | None = None) -> list[Block]:
        return result_blocks(self.analysis, Reach.TEAM if self.sheet.team_id else Reach.SHARED, unfolded)

    def context(self, view: View) -> dict[str, Any]:
        blocks = self.blocks(view.unfolded)
        return {
            "results": blocks,
            "leading": (leading := self._leading(blocks)),
            "leading_is_own": any(
                r.key not in self.analysis.quantities and self.analysis.answer_to(r.key) for r in leading
            ),
            "shared_readings": measurement_blocks(self.analysis) if self.sheet.author_id else [],
            "figures": figures_url("sheet-figure", self.sheet.pk),
            "additions_wait": self.analysis.worksheet.declared != self.sheet.worksheet.declared,
            "has_secrets": bool(self.analysis.worksheet.secrets),
            "feedback": cell_feedback(self.analysis, self.questions, view.first_rows, view.run),
        }

    def as_json(self, view: View, stamp: str) -> dict[str, Any]:
        """`stamp` was taken before the entries were read, so a page that misses a change asks again."""
        context = self.context(view)
        html, leading = (render_to_string(f"results/{part}.html", context) for part in ("results", "leading"))
        return {"stamp": stamp, "html": html, "leading": leading, "feedback": context["feedback"]}

    def _leading(self, blocks: list[Block]) -> list[Result]:
        """The last result that is asked for, or else that is compared with something, or else of all."""
        quantities = self.analysis.worksheet.quantities
        results = [block for block in blocks if isinstance(block, Result) and block.key in quantities]
        asked = [result for result in results if quantities[result.key].spec.mode != "computed"]
        compared = [result for result in results if quantities[result.key].spec.reference is not None]
        return (asked or compared or results)[-1:]


def quick_results(sheet: Sheet, member: Membership, view: View) -> dict[str, Any] | None:
    """Only where they take so little time that they may go with a save. The partner then finds them in the cache."""
    if not sheet.worksheet.is_quick:
        return None
    stamp, hidden = stamp_of(sheet), hidden_from(member, sheet.assignment, sheet)
    key = f"results:{sheet.pk}"
    made_for = (stamp, sheet.layout, sheet.assignment.course.conventions, hidden, get_language(), view)
    cached_for, results = cache.get(key, (None, None))
    if cached_for != made_for:
        entries = entries_if_few(sheet, instructor_sheet(sheet.assignment))
        if entries is None:
            return None
        results = LiveResults(sheet, own_analysis(sheet, hidden, entries)).as_json(view, stamp)
        cache.set(key, (made_for, results))
    return results
