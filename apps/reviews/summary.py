"""What the class found hard, and how each marker marked."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from apps.analysis.checking.causes import CARRIED
from apps.analysis.checking.hints import slip_names
from apps.analysis.editing.places import as_it_was
from apps.analysis.numbers.display import show_exact, show_number
from apps.analysis.statistics.sample import summarise
from apps.datasets.moves import present_name
from apps.experiments.models import Assignment
from apps.results.models import Attempt, Submission
from apps.reviews.standing import Progress

BINS = 10


@dataclass(frozen=True)
class Spread:
    """`counts` has the marks in each tenth of the scale."""

    marker: str
    n: int
    mean: str
    sd: str
    lowest: str
    highest: str
    counts: list[int]


def commonest_slips(assignment: Assignment, rows: list[Progress]) -> list[tuple[str, str, int]]:
    """(result, slip, reports), from these reports' counted tries and submitted answers. Each counts once for each."""
    sheets = [row.sheet.pk for row in rows if row.sheet]
    attempts = Attempt.objects.filter(sheet__in=sheets, counts=True)
    made = {
        (sheet, name, cause)
        for sheet, name, judged in attempts.values_list("sheet", "name", "judgement")
        for cause in judged["causes"]
    }
    submitted = Submission.objects.filter(sheet__in=sheets)
    fields = ("sheet", "sheet__moves", "layout", "results__quantities")
    for sheet, moves, layout, results in submitted.values_list(*fields):
        made |= {
            (sheet, present_name(moves[layout:], name), cause)
            for name, result in results.items()
            for cause in result.get("answer", {}).get("causes", [])
        }
    counts = Counter((name, cause) for _sheet, name, cause in sorted(made) if cause != CARRIED)
    return [
        (assignment.worksheet.title_of(as_it_was(name)), slip_names()[cause], teams)
        for (name, cause), teams in counts.most_common()
    ]


def spreads(rows: list[Progress], highest: float) -> list[Spread]:
    marks: dict[str, list[float]] = defaultdict(list)
    for row in rows:
        if row.review and row.review.mark is not None:
            marks[str(row.review.marker or "–")].append(float(row.review.mark))
    found = []
    for marker, own in sorted(marks.items()):
        summary, counts = summarise(np.array(own)), np.histogram(own, BINS, (0, highest))[0].tolist()
        figures = show_number(summary.mean, 3), show_number(summary.sd, 2), show_exact(min(own)), show_exact(max(own))
        found.append(Spread(marker, summary.n, *figures, counts))
    return found
