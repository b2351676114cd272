"""What the page shows at each cell: computed values, messages, and how a typed value was read."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from apps.analysis.markup.plain import to_plain
from apps.analysis.numbers.display import show_clock, show_exact
from apps.analysis.problems import AnalysisError
from apps.analysis.report.explanations import advice, question_at_cell
from apps.analysis.report.phrases import is_secret
from apps.analysis.report.tables import cell_text
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet import Analysis
from apps.analysis.worksheet.definitions import CLASS, ColumnDefinition, Measurable, QuantityDefinition
from apps.analysis.worksheet.entries import as_list, entry_for, is_blank
from apps.analysis.worksheet.suspects import Suspect
from apps.datasets.cells import Part, Slot
from apps.results.answers import Question

# A long table reports on this many rows, from the first one that the page shows.
WINDOW = 300
DOUBTFUL_Z = 2
NUMBER = r"[-−+]?[0-9]+(?:[.,][0-9]+)?"
Note = tuple[str, int, str, str, str]


def cell_feedback(
    analysis: Analysis, questions: Sequence[Question], first_rows: Mapping[str, int], run: int = 0
) -> dict[str, Any]:
    """`notes` are (name, row, part, tone, message); `first_rows` is keyed as the page's grids are.

    Of a table with runs, only this `run` is reported on.
    """
    worksheet = analysis.worksheet
    notes: list[Note] = []
    computed: list[tuple[str, int, str]] = []
    for quantity in worksheet.quantities.values():
        if quantity.spec.is_entered and not is_secret(analysis, quantity.key):
            notes += _notes(analysis, quantity, first_rows.get(quantity.name, 0), analysis.suspects)
    for column in worksheet.columns.values():
        runs = analysis.runs(column.per)
        if column.table != CLASS and not (column.per and run >= len(runs)) and not is_secret(analysis, column.key):
            shown, first = runs[run] if column.per else analysis, first_rows.get(f"tables.{column.table}", 0)
            notes += _notes(shown, column, first, analysis.suspects)
            computed += [] if column.spec.is_entered and not column.spec.repeat else _computed(shown, column, first)
    for fit in (fit for fit in worksheet.fits.values() if fit.spec.range_is_chosen):
        troubles = (p for p in analysis.state.problems if p.where == fit.key and p.code in ("bad-range", "empty-range"))
        notes += [(fit.key, problem.row or 0, Part.VALUE, "error", problem.message) for problem in troubles]
    advised: dict[str, dict[str, Any]] = {
        f"quantities.{name}": {"text": to_plain((said := advice(readings)).text), "tone": said.tone}
        for name, readings in analysis.readings.items()
    }
    for question in questions:
        name = question.quantity.name
        notes += [
            (name, 0, Part.ANSWER, "error", p.message) for p in analysis.problems_at(f"{question.quantity.key}.answer")
        ]
        advised[f"answer.{name}"] = _verdict(question, analysis)
    return {"notes": notes, "computed": computed, "advice": advised}


def _verdict(question: Question, analysis: Analysis) -> dict[str, Any]:
    """The latest hint stays in view while the answer is being mended."""
    if not (question.is_checked and question.attempts):
        return {"text": question.status, "tone": ""}
    last, name = question.attempts[-1], question.quantity.name
    answer, result = analysis.answer_to(name), analysis.quantities.get(name)
    has_changed = result and last.expected is not None and not math.isclose(result.value, last.expected, rel_tol=1e-9)
    if has_changed and not question.last_try:
        text = _("The readings have changed since you checked. Work it out and check again.")
        return {"text": text, "tone": "warning"}
    lead = "" if last.text == answer else _("Last checked: {text}.").format(text=last.text)
    return {
        "text": " ".join(filter(None, (lead, question.hint_for(last), question.status))),
        "tone": "good" if last.is_right and question.is_solved else "warning",
        "steps": question.offers_steps,
    }


def _computed(analysis: Analysis, column: ColumnDefinition, first: int) -> Iterator[tuple[str, int, str]]:
    if column.key in analysis.concealed and (rows := analysis.tables.get(column.table)):
        yield from ((column.name, row, "?") for row in range(first, min(first + WINDOW, rows.length)))
    elif words := analysis.texts.get(column.name):
        yield from ((column.name, row, word) for row, word in enumerate(words[first : first + WINDOW], first))
    elif number := analysis.columns.get(column.name):
        with np.errstate(all="ignore"):
            u = uncertainty(number, analysis.worksheet.conventions.linear)
        for row in range(first, min(first + WINDOW, len(u))):
            yield column.name, row, cell_text(analysis, column, number.value[row], u[row])


def _notes(
    analysis: Analysis, definition: QuantityDefinition | ColumnDefinition, first: int, suspects: Sequence[Suspect]
) -> Iterator[Note]:
    """Later notes for a cell replace earlier ones, so the gravest come last."""
    name, entry = definition.name, entry_for(definition, analysis.entries)
    run = analysis.state.run_index if definition.spec.is_entered else 0
    value, stated = (Slot(part, run).stored for part in (Part.VALUE, Part.UNCERTAINTY))
    if definition.spec.is_entered and not definition.is_text:
        for row, reading, message in _explained(definition, entry.values[first : first + WINDOW]):
            yield name, first + row, Slot(Part.VALUE, run, reading).stored, "note", message
    if (scores := analysis.row_scores.get(name)) is not None:
        for row in (first + np.flatnonzero(scores[first : first + WINDOW] >= DOUBTFUL_Z)).tolist():
            text = _("This differs from what is expected by {z} times the uncertainty.")
            yield name, row, value, "note", text.format(z=show_exact(round(scores[row], 1)))
    for suspect in suspects:
        if suspect.name == name and suspect.run == (analysis.state.run_index if definition.per else 0):
            yield name, suspect.row, Slot(Part.VALUE, run, suspect.reading).stored, "warning", question_at_cell(suspect)
    is_single = isinstance(definition, QuantityDefinition) and not definition.spec.is_repeated
    for problem in analysis.state.problems:
        if problem.where != definition.key or (
            problem.code == "missing" and not (entry.values and definition.asks_uncertainty)
        ):
            continue
        beside = problem.code in ("bad-uncertainty", "missing") and definition.asks_uncertainty
        place = 0 if problem.row is None and (is_single or beside) else problem.row
        if place is not None:
            yield name, place, stated if beside else value, problem.level, problem.message


def _explained(definition: Measurable, rows: Sequence[object]) -> Iterator[tuple[int, int, str]]:
    """Say how cells were read, as (row, reading, message).

    Each way of writing a value is explained once, at its first cell: an import in mV has hundreds that are all alike.
    """
    seen: set[str] = set()
    for row, cells in enumerate(rows):
        for reading, cell in enumerate(as_list(cells)):
            text = "" if is_blank(cell) else str(cell).strip()
            way = re.sub("[-−+]?[0-9]+", "0", text)
            is_news = text and way not in seen and not _is_plain(definition, text)
            if is_news and (message := _how_read(definition, text)):
                seen.add(way)
                yield row, reading, message


def _is_plain(definition: Measurable, text: str) -> bool:
    """Whether saying how it was read would only repeat it: a time, or digits with at most ± and the field's unit."""
    if definition.clock:
        return bool(re.fullmatch(r"[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?", text))
    return bool(re.fullmatch(rf"{NUMBER}(\s*±\s*{NUMBER})?\s*({re.escape(definition.unit.label)})?", text))


def _how_read(definition: Measurable, cell: str) -> str | None:
    try:
        reading = read_value(cell, definition.unit, definition.clock)
    except AnalysisError:
        return None
    unit = definition.unit.label
    shown = show_clock(reading.value * definition.unit.factor) if definition.clock else show_exact(reading.value, unit)
    return _("Read as {value}.").format(
        value=shown if reading.u is None else f"{shown} ± {show_exact(reading.u, unit)}"
    )
