"""Every warning of an analysis, for the part of a report that its authors cannot leave out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from apps.analysis.language import gettext as _
from apps.analysis.language import ngettext
from apps.analysis.markup.plain import to_plain
from apps.analysis.problems import Level, listed_rows
from apps.analysis.report.blocks import Block, Heading, Paragraph, flattened
from apps.analysis.report.explanations import advice, question_at_cell
from apps.analysis.report.fits import fit_verdict
from apps.analysis.report.outline import Part
from apps.analysis.report.phrases import is_secret
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Definition, FitDefinition

# Of one kind at one place. The rest are counted.
MOST_ALIKE = 20
DOUBTFUL_Z = 2


@dataclass(frozen=True)
class _Warning:
    place: str
    message: str
    kind: str = ""
    level: Level = "warning"


def warning_blocks(analysis: Analysis, outline: Sequence[Part], printed: Iterable[Block]) -> list[Block]:
    """Return a section with the warnings that the `printed` blocks lack, or nothing if they have them all.

    It goes by the analysis and not by a list of codes, so a new warning needs no place of its own. A concealed
    analysis has only those that give nothing away.
    """
    text = "\n".join(to_plain(block.text) for block in flattened(printed) if isinstance(block, Paragraph))
    left_out = list(_in_items_left_out(outline))
    told = "\n".join([text, *(warning.message for warning in left_out)])
    found = [*_problems(analysis, told), *_suspects(analysis), *_readings(analysis), *left_out]
    places, alike = defaultdict[str, set[str]](set), defaultdict[tuple[str, str], list[_Warning]](list)
    for warning in found:
        places[warning.message].add(warning.place)
    for warning in dict.fromkeys(found):
        # The text cannot tell which of several places with one message it has.
        is_certain = len(places[warning.message]) == 1 and warning.kind != "left-out"
        if f"{warning.place}: {warning.message}" not in text and not (is_certain and warning.message in text):
            alike[warning.place, warning.kind].append(warning)
    blocks: list[Block] = []
    for (place, _kind), warnings in alike.items():
        blocks += [Paragraph([f"{place}: ", one.message], one.level) for one in warnings[:MOST_ALIKE]]
        if (more := len(warnings) - MOST_ALIKE) > 0:
            rest = ngettext("There is {count} more like these.", "There are {count} more like these.", more)
            blocks.append(Paragraph([f"{place}: ", rest.format(count=more)], "warning"))
    return [Heading(_("Warnings"), 1, "warnings"), *blocks] if blocks else []


def _problems(analysis: Analysis, told: str) -> Iterator[_Warning]:
    """Yield all but the want of the class's data, which the note under the headline states."""
    for problem in analysis.problems:
        definition = _definition_at(analysis, problem.where)
        if problem.code == "poor-fit" and _has_verdict(analysis, definition, told):
            continue
        if problem.code != "no-class" and not (definition and is_secret(analysis, definition.key)):
            yield _Warning(
                definition.title if definition else problem.where, problem.message, problem.code, problem.level
            )


def _has_verdict(analysis: Analysis, definition: Definition | None, told: str) -> bool:
    """Return whether the text has this fit's verdict, which says in other words that the fit is poor."""
    if not isinstance(definition, FitDefinition) or (fit := analysis.fits.get(definition.name)) is None:
        return False
    verdict = fit_verdict(definition, fit)
    return fit.verdict == "poor" and isinstance(verdict, Paragraph) and to_plain(verdict.text) in told


def _definition_at(analysis: Analysis, where: str) -> Definition | None:
    while where and where not in analysis.worksheet.definitions:
        where = where.rpartition(".")[0]
    return analysis.worksheet.definitions.get(where)


def _suspects(analysis: Analysis) -> Iterator[_Warning]:
    """Yield what the measuring page asks at single cells, with the rows that share a question taken together."""
    measurables = analysis.worksheet.quantities | analysis.worksheet.columns
    rows = defaultdict[tuple[str, str], list[int]](list)
    for suspect in {(one.name, one.run, one.row, one.reading): one for one in analysis.suspects}.values():
        if (definition := measurables.get(suspect.name)) is None:
            continue
        runs = analysis.runs(definition.per)
        if not runs or runs[suspect.run] in analysis.runs_in_use(definition.per):
            place = f"{runs[suspect.run].run_title}: {definition.title}" if runs else definition.title
            rows[place, question_at_cell(suspect)].append(suspect.row)
    for (place, question), asked in rows.items():
        text = ngettext("Row {rows}: {question}", "Rows {rows}, each: {question}", len(set(asked)))
        yield _Warning(place, text.format(rows=listed_rows(sorted(set(asked))), question=question), "suspect")


def _readings(analysis: Analysis) -> Iterator[_Warning]:
    """Yield the page's other doubts: too few readings, and rows that are far from their reference."""
    worksheet, asked = analysis.worksheet, {suspect.name for suspect in analysis.suspects}
    for name, readings in analysis.readings.items():
        if readings.still_needed or (readings.advice == "replace" and name not in asked):
            yield _Warning(worksheet.quantities[name].title, to_plain(advice(readings).text))
    for name, scores in analysis.row_scores.items():
        if rows := np.flatnonzero(scores >= DOUBTFUL_Z).tolist():
            text = ngettext(
                "Row {rows} differs from what is expected by twice the uncertainty or more.",
                "Rows {rows} differ from what is expected by twice the uncertainty or more.",
                len(rows),
            )
            yield _Warning(worksheet.columns[name].title, text.format(rows=listed_rows(rows)))


def _in_items_left_out(outline: Sequence[Part]) -> Iterator[_Warning]:
    """Yield the warnings that stand under a table or figure which the report does not show."""
    for item in (item for part in outline for item in part.items if not item.is_shown):
        for block in flattened(item.blocks):
            if isinstance(block, Paragraph) and block.tone == "warning":
                yield _Warning(item.title, to_plain(block.text), "left-out")
