"""The live board: how far each team is, and who needs help."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import islice

import numpy as np
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.analysis.checking.concealing import conceal, secrets_to_conceal
from apps.analysis.classroom.blunders import kind_names
from apps.analysis.classroom.holding import HeldOut, flags_of
from apps.analysis.classroom.pooled import pooled_columns, without_gross_errors
from apps.analysis.report.blocks import Figure
from apps.analysis.report.classroom import Audience, teams_figure
from apps.analysis.report.phrases import result_text
from apps.analysis.report.quantities import averaged_column, is_final
from apps.analysis.worksheet import Analysis, Entry
from apps.analysis.worksheet.definitions import CLASS, Measurable, QuantityDefinition, Reach
from apps.analysis.worksheet.entries import is_blank
from apps.courses.models import Team
from apps.datasets.classroom import live_class_dataset
from apps.datasets.models import Edit, Sheet
from apps.datasets.selectors import names_on
from apps.experiments.models import Assignment
from apps.results.models import Attempt
from apps.results.panels import USUAL_ROWS
from apps.results.secrecy import keeps_secrets
from apps.results.selectors import evaluate_class

QUIET = timedelta(minutes=20)
WRONG_TRIES = 2


@dataclass(frozen=True)
class Tile:
    """`progress` is in per cent. `needs` holds short reasons to go and help, none of which gives a number away."""

    team: Team
    names: list[str]
    sheet: Sheet | None = None
    progress: int = 0
    result: str = ""
    needs: tuple[str, ...] = ()
    left_out: str = ""


@dataclass(frozen=True)
class Board:
    assignment: Assignment
    tiles: list[Tile]
    quantity: QuantityDefinition | None
    pooled: list[tuple[str, str]]
    analysis: Analysis

    @cached_property
    def figures(self) -> list[Figure]:
        """The teams' results side by side, without names."""
        of_class = (q for q in self.analysis.worksheet.quantities.values() if q.reach == Reach.CLASS and self.pooled)
        with np.errstate(all="ignore"):
            found = (teams_figure(self.analysis, q, Audience()) for q in of_class if q.name in self.analysis.quantities)
            return list(islice(filter(None, found), 1))

    @property
    def done(self) -> int:
        return sum(tile.progress == 100 for tile in self.tiles)

    @property
    def needing_help(self) -> int:
        return sum(bool(tile.needs) for tile in self.tiles)


def live_board(assignment: Assignment, teams: Sequence[Team], compared_with: Collection[Team] | None = None) -> Board:
    """A tile for each of these teams' sheets, whose numbers are compared with the class's or with those given."""
    dataset = live_class_dataset(assignment, compared_with)
    whole = evaluate_class(assignment, dataset)
    # The class sees the board, so its numbers come from what the class may see.
    analysis = conceal(whole, secrets_to_conceal(whole.worksheet, is_marked=False) if keeps_secrets(assignment) else ())
    quantity, wanted, needs = _main_quantity(analysis), _wanted_cells(whole), _needs(assignment, whole, dataset.sheets)
    edits = Edit.objects.filter(sheet__assignment=assignment).values_list("sheet").annotate(Max("created_at"))
    last_edits: dict[int, datetime] = dict(edits)
    since = timezone.now() - QUIET
    lab_is_on = any(time > since for time in last_edits.values())
    started, names = defaultdict[int | None, list[Tile]](list), names_on(dataset.sheets)
    for row, (sheet, team, reasons) in enumerate(zip(dataset.sheets, analysis.teams, needs, strict=True)):
        progress = 100 if sheet.is_frozen else _progress(team, wanted)
        if lab_is_on and progress < 100 and sheet.pk in last_edits and last_edits[sheet.pk] < since:
            reasons.append(_("Quiet for a while"))
        result = team.quantities.get(quantity.name) if quantity else None
        shown = (sheet, progress, result_text(result) if result else "", tuple(dict.fromkeys(reasons)))
        left_out = _left_out(whole.tables[CLASS].excluded.get(row), of_whole_class=compared_with is None)
        started[sheet.team_id] += [Tile(sheet.team, names[sheet], *shown, left_out)] if sheet.team else []
    tiles = [tile for team in teams for tile in started[team.pk] or [Tile(team, team.listed_names)]]
    if assignment.hides_names:
        tiles = [replace(tile, names=[]) for tile in tiles]
    of_class = [
        q for q in analysis.worksheet.quantities.values() if q.reach == Reach.CLASS and q.name in analysis.quantities
    ]
    pooled = [(q.title, _class_result(analysis, q)) for q in of_class] if compared_with is None else []
    return Board(assignment, tiles, quantity, pooled, analysis)


def _left_out(reason: str | None, of_whole_class: bool) -> str:
    """Return a word on a team that does not count. Only the whole class can tell whether one is held out."""
    if isinstance(reason, HeldOut):
        return _("Held out") if of_whole_class else ""
    return _("Excluded") if reason else ""


def _class_result(analysis: Analysis, quantity: QuantityDefinition) -> str:
    column = averaged_column(analysis, quantity)
    if sound := column and column.pools and without_gross_errors(analysis, column):
        return _("{result}, without the teams that are very far off").format(result=result_text(sound.mean))
    return result_text(analysis.quantities[quantity.name])


def _main_quantity(analysis: Analysis) -> QuantityDefinition | None:
    worksheet = analysis.worksheet
    own = [quantity for quantity in worksheet.quantities.values() if quantity.reach == Reach.TEAM]
    pooled = [worksheet.quantities[column.symbol] for column in pooled_columns(worksheet, averaged_only=True)]
    asked = [quantity for quantity in own if quantity.spec.mode != "computed"]
    compared = [quantity for quantity in own if quantity.spec.reference is not None]
    choices = [*pooled, *asked[::-1], *(q for q in own[::-1] if is_final(analysis, q)), *compared[::-1]]
    return next((quantity for quantity in choices if quantity.key not in analysis.concealed), None)


def _wanted_cells(analysis: Analysis) -> dict[Measurable, int]:
    worksheet = analysis.worksheet
    wanted: dict[Measurable, int] = {
        q: q.spec.repeat or 1 for q in worksheet.quantities.values() if q.reach == Reach.TEAM and q.spec.is_entered
    }
    for column in worksheet.columns.values():
        if column.reach == Reach.TEAM and column.spec.is_entered:
            given = worksheet.given_rows(column.table)
            wanted[column] = given or worksheet.tables[column.table].spec.rows or USUAL_ROWS
    return wanted


def _progress(team: Analysis, wanted: dict[Measurable, int]) -> int:
    """A cell with an error is still to do."""
    faulty = {(problem.where, problem.row or 0) for problem in team.state.problems if problem.level == "error"}
    done = 0
    for definition, count in wanted.items():
        cells = enumerate(team.entries.get(definition.name, Entry()).values)
        done += min(sum(not is_blank(cell) and (definition.key, row) not in faulty for row, cell in cells), count)
    return 100 * done // (sum(wanted.values()) or 1)


def _needs(assignment: Assignment, analysis: Analysis, sheets: list[Sheet]) -> list[list[str]]:
    names = kind_names()
    needs: list[list[str]] = [[] for _sheet in sheets]
    for blunder in flags_of(analysis):
        needs[blunder.team].append(names[blunder.kind])
    stuck = _stuck_on_an_answer(assignment)
    for sheet, team, reasons in zip(sheets, analysis.teams, needs, strict=True):
        own = (
            p
            for p in team.state.problems
            if (d := analysis.worksheet.definitions.get(p.where)) and d.reach == Reach.TEAM
        )
        if any(problem.level == "error" for problem in own):
            reasons.append(_("An entry has an error"))
        if sheet.pk in stuck:
            reasons.append(_("Stuck on an answer"))
    return needs


def _stuck_on_an_answer(assignment: Assignment) -> set[int]:
    """The ids of the readings whose team, or one of whose members, has several wrong tries and no right one."""
    attempts = Attempt.objects.filter(sheet__assignment=assignment, sheet__is_frozen=False)
    wrong, solved = Counter[tuple[int, int | None, str]](), set()
    for sheet, readings, name, is_right, counts in attempts.values_list(
        "sheet", "sheet__readings", "name", "is_right", "counts"
    ):
        wrong[sheet, readings, name] += counts and not is_right
        solved |= {(sheet, readings, name)} if is_right and counts else set()
    return {key[1] or key[0] for key, count in wrong.items() if count >= WRONG_TRIES and key not in solved}
