"""What the editor shows of a worksheet that is not saved yet."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from apps.analysis.checking.concealing import conceal, secrets_to_conceal
from apps.analysis.editing.hidden_inputs import hidden_inputs
from apps.analysis.editing.keys import GROUPS, Keys, places_in
from apps.analysis.editing.places import is_removed
from apps.analysis.editing.remarks import at_fields, typeset_formulas, usable_names
from apps.analysis.editing.renaming import Renames
from apps.analysis.problems import Problem
from apps.analysis.report.blocks import Block
from apps.analysis.report.builder import result_blocks
from apps.analysis.report.sections import sections_of
from apps.analysis.worksheet import Analysis, Worksheet
from apps.datasets.cells import Part
from apps.editor.editors import Editor
from apps.results.feedback import cell_feedback
from apps.results.panels import Panel, panels

MOST_RUNS_TRIED = 6


def preview(
    editor: Editor, keys: Keys, renames: Renames, concealing: bool, figures: str
) -> tuple[dict[str, Any], list[Block]]:
    """The page's JSON, and the blocks whose figures it will ask for."""
    worksheet = editor.compiled(keys)
    analysis, is_whole = editor.trial(worksheet), editor.kind != "additions"
    found = editor.problems(keys, worksheet)
    # Some places are ambiguous only with numbers. They hold up no saving, since the teams' numbers are others.
    known = {(problem.where, problem.code) for problem in found}
    tried = (p for p in (analysis.problems if analysis else ()) if p.interpretations and (p.where, p.code) not in known)
    found += [replace(problem, level="warning") for problem in tried]
    problems = [_within(problem, keys) for problem in at_fields(found, keys, worksheet)]
    # Typesetting these would show one reading as if it were the one.
    ambiguous = {problem.where for problem in problems if problem.interpretations and problem.level == "error"}
    unlabelled = _("Without a label, the report calls this “{title}”.")
    fit_titles = [fit.title for fit in worksheet.fits.values()]
    # A fit's own title will do, unless another has the same.
    vague = [*worksheet.tables.values(), *(fit for fit in worksheet.fits.values() if fit_titles.count(fit.title) > 1)]
    problems += [
        Problem(f"{definition.key}.label", "warning", "unlabelled", unlabelled.format(title=definition.title))
        for definition in vague
        if not definition.label and definition.key in places_in(keys)
    ]
    if worksheet.declared or not any(problem.level == "error" for problem in problems):
        problems += [*_new_criteria(editor, worksheet, renames), *editor.consequences(worksheet, renames)]
    asked = [quantity for quantity in worksheet.quantities.values() if quantity.spec.mode != "computed"]
    if analysis and is_whole:
        problems += hidden_inputs(analysis)
    if analysis and concealing:
        analysis = conceal(analysis, [*(q.name for q in asked), *secrets_to_conceal(worksheet, is_marked=False)])
    blocks = result_blocks(analysis) if analysis else []
    context = {"worksheet": worksheet, "is_whole": is_whole, "is_computed": analysis is not None, "asked": asked}
    context |= {"results": blocks, "figures": figures, "sections": sections_of(worksheet).values()}
    entered = [*panels(worksheet, for_team=False), *panels(worksheet, for_team=True)] if is_whole else []
    return {
        "problems": [asdict(problem) for problem in problems[:100]],
        "formulas": {at: html for at, html in typeset_formulas(keys, worksheet).items() if at not in ambiguous},
        "names": usable_names(worksheet),
        "panels": [
            grid for panel in entered if not panel.fit for grid in _by_run(_described(panel, worksheet), analysis)
        ],
        "feedback": cell_feedback(analysis, [], {}) if analysis and is_whole else {"notes": [], "computed": []},
        "above": render_to_string("editor/trial_above.html", context),
        "below": render_to_string("editor/trial_below.html", context),
    }, blocks


def _within(problem: Problem, keys: Keys) -> Problem:
    """Keep the interpretations that change only the draft's own definitions, and not those that it adds to."""
    own = [
        one
        for one in problem.interpretations
        if all(
            change.key[0] not in GROUPS or change.key[1] in keys.get(str(change.key[0]), ()) for change in one.changes
        )
    ]
    return replace(problem, interpretations=tuple(own))


def _described(panel: Panel, worksheet: Worksheet) -> dict[str, Any]:
    """Every panel as a grid, which for a single reading has one row."""
    grid, quantity = panel.grid, panel.quantity
    if quantity is None:
        assert grid
        given = {c.name: [str(cell) for cell in c.spec.values or ()] for c in worksheet.columns.values() if not c.per}
        given |= {column.name: [] for column in worksheet.columns.values() if column.per or column.spec.repeat}
        return grid | {"columns": [column | {"given": given[column["name"]][:300]} for column in grid["columns"]]}
    column = {"name": quantity.name, "part": Part.VALUE, "title": quantity.title, "unit": quantity.unit.label}
    title = _("Uncertainty of “{name}”").format(name=quantity.title)
    beside = [column | {"part": Part.UNCERTAINTY, "title": title, "once": True}] if panel.stated else []
    return (grid or {"title": "", "rows": 1, "mostRows": 1}) | {"columns": [column, *beside]}


def _by_run(grid: dict[str, Any], analysis: Analysis | None) -> list[dict[str, Any]]:
    """A table with runs, once for each run of the sample and once more. Only the first shows what is computed."""
    if not grid.get("per"):
        return [grid]
    runs = min(len(analysis.runs(grid["per"]) if analysis else ()) + 1, MOST_RUNS_TRIED)
    return [
        grid
        | {
            "title": ": ".join([grid["title"], _("Run {number}").format(number=run + 1)]),
            "columns": [column | {"run": run} for column in grid["columns"] if not (run and column["computed"])],
        }
        for run in range(runs)
    ]


def _new_criteria(editor: Editor, worksheet: Worksheet, renames: Renames) -> Iterator[Problem]:
    if editor.assignment is None:
        return
    kept = {new for old, new in renames.items() if not is_removed(old)}
    added = {f"rubric.{key}" for key in worksheet.rubric.keys() - editor.assignment.worksheet.rubric} - kept
    if added and editor.assignment.sheets.filter(is_frozen=True).exists():
        message = _(
            "Marked reports go back into the queue. Students keep a released mark until you release the new one."
        )
        yield from (Problem(place, "warning", "new-item", message) for place in sorted(added))
