"""What is missing or doubtful in a report, before it is submitted."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from apps.analysis.checking.judging import judge_entered
from apps.analysis.language import gettext as _
from apps.analysis.markup.plain import to_plain
from apps.analysis.report.blocks import Photograph, Report
from apps.analysis.report.fonts import missing_font_notes
from apps.analysis.report.placing import written_in
from apps.analysis.report.sections import Writing, over_limit, sections_of, slips_in
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Reach, TableDefinition
from apps.analysis.worksheet.entries import entry_for, is_blank

# Fewer words than this cannot be a reason, or a discussion.
REASON_WORDS, DISCUSSION_WORDS = 2, 20


@dataclass(frozen=True)
class Finding:
    """`page` is where it can be mended."""

    text: str
    is_missing: bool
    page: Literal["readings", "answers", "text"] = "readings"


def checklist(analysis: Analysis, writing: Writing, report: Report) -> list[Finding]:
    findings = [*_problems(analysis), *_entries(analysis), *(replace(f, page="answers") for f in _answers(analysis))]
    findings += _writing(analysis, writing, report)
    written = "".join([*report.authors, *writing.texts.values()])
    findings += [Finding(note, False, "text") for note in missing_font_notes(written)]
    return sorted(findings, key=lambda finding: not finding.is_missing)


def _problems(analysis: Analysis) -> Iterator[Finding]:
    for problem in analysis.problems[:30]:
        definition = analysis.worksheet.definitions.get(problem.where.removesuffix(".answer"))
        if definition and definition.reach == Reach.TEAM:
            yield Finding(
                f"{definition.title}: {problem.message}", problem.level == "error" or problem.code == "missing"
            )


def _entries(analysis: Analysis) -> Iterator[Finding]:
    worksheet = analysis.worksheet
    for table in worksheet.tables.values():
        for part in _parts_in_use(analysis, table) if table.reach == Reach.TEAM else ():
            findings = [
                *_empty_cells(part, table),
                *_bare_exclusions(table.title, part.tables[table.name].excluded.items()),
            ]
            yield from (replace(f, text=f"{part.run_title}: {f.text}") if table.per else f for f in findings)
    for definition in (worksheet.quantities | worksheet.columns).values():
        entry = entry_for(definition, analysis.entries)
        if definition.reach != Reach.TEAM or not entry.values:
            continue
        yield from _bare_exclusions(definition.title, entry.excluded.items())
        if definition.asks_uncertainty and not entry.estimated.strip():
            yield Finding(_("{name}: say how you estimated its uncertainty.").format(name=definition.title), True)
        readings = analysis.readings.get(definition.name)
        if readings and readings.still_needed:
            yield Finding(_("{name}: more readings are needed.").format(name=definition.title), False)
        if readings and readings.far_off:
            text = _("{name}: a reading is far off. Repeat it, or explain it.")
            yield Finding(text.format(name=definition.title), False)
    yield from _far_off_in_columns(analysis)


def _far_off_in_columns(analysis: Analysis) -> Iterator[Finding]:
    """In averaged columns and repeated rows. A fit's strays are among the problems."""
    for name, column in analysis.worksheet.columns.items():
        runs = analysis.tables.get(column.per or "")
        if column.reach == Reach.TEAM and any(
            (suspect.name, suspect.far_from, suspect.is_clear) == (name, "others", True)
            and not (runs and suspect.run in runs.excluded)
            for suspect in analysis.suspects
        ):
            yield Finding(_("{name}: a reading is far off. Repeat it, or explain it.").format(name=column.title), False)


def _parts_in_use(analysis: Analysis, table: TableDefinition) -> list[Analysis]:
    """The analysis that has this table, or each of its runs that is not excluded."""
    return [part for part in analysis.runs_in_use(table.per) or [analysis] if table.name in part.tables]


def _empty_cells(analysis: Analysis, table: TableDefinition) -> Iterator[Finding]:
    rows = analysis.tables[table.name]
    if not rows.length:
        yield Finding(_("{name}: there are no readings.").format(name=table.title), True)
        return
    for column in analysis.worksheet.columns_of(table.name):
        cells = entry_for(column, analysis.entries).values
        wanted = range(max(rows.length, table.spec.rows or 0)) if column.spec.is_entered else ()
        if empty := [
            row + 1 for row in wanted if row not in rows.excluded and (row >= len(cells) or is_blank(cells[row]))
        ]:
            listed = ", ".join(map(str, empty[:8])) + ("…" if len(empty) > 8 else "")
            yield Finding(_("{name}: empty in row {rows}.").format(name=column.title, rows=listed), False)


def _bare_exclusions(title: str, excluded: Iterable[tuple[int, str]]) -> Iterator[Finding]:
    for row, reason in list(excluded)[:20]:
        if _words(reason) < REASON_WORDS:
            text = _("{name}: row {row} is excluded, but the reason does not say what went wrong.")
            yield Finding(text.format(name=title, row=row + 1), False)


def _answers(analysis: Analysis) -> Iterator[Finding]:
    for name, quantity in analysis.worksheet.quantities.items():
        if quantity.spec.mode != "computed" and not analysis.answer_to(name):
            yield Finding(_("{name}: your own answer is missing.").format(name=quantity.title), True)
        # Only a revealed result is there to judge it by.
        elif name in analysis.quantities and (judged := judge_entered(analysis, name)) and not judged.is_right:
            text = (
                _("{name}: check the rounding of your own answer.")
                if judged.numbers_are_right
                else _("{name}: your own answer does not match your readings.")
            )
            yield Finding(text.format(name=quantity.title), False)
        elif quantity.spec.mode == "checked" and analysis.concealed.get(quantity.key) == name:
            text = _("{name}: your own answer has not passed its check yet, and you have tries left.")
            yield Finding(text.format(name=quantity.title), False)


def _writing(analysis: Analysis, writing: Writing, report: Report) -> Iterator[Finding]:
    sections = sections_of(analysis.worksheet)
    for key, section in sections.items():
        if not (section.optional or writing.texts.get(key, "").strip()):
            yield Finding(_("The section “{title}” is empty.").format(title=section.title), True, "text")
        if excess := over_limit(section, writing.texts.get(key, "")):
            yield Finding(excess, False, "text")
    discussion = " ".join(
        writing.texts.get(key, "") for key, section in sections.items() if section.position == "after"
    )
    for name, found in analysis.comparisons.items():
        quantity = analysis.worksheet.quantities[name]
        if (
            quantity.reach == Reach.TEAM
            and found.verdict in ("doubtful", "incompatible")
            and _words(discussion) < DISCUSSION_WORDS
        ):
            text = _("{name} does not agree with its reference, and your text does not discuss why.")
            yield Finding(text.format(name=quantity.title), False, "text")
    yield from (Finding(slip, False, "text") for slip in slips_in(written_in(report.blocks)))
    for block in report.blocks:
        if isinstance(block, Photograph) and not to_plain(block.caption).strip():
            yield Finding(_("Figure {number} has no caption.").format(number=block.number), True, "text")


def _words(text: str) -> int:
    return len(re.findall(r"[^\W\d_]{2,}", text))
