"""The class table: one row for each team, with the errors that the teams share kept shared."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.language import gettext as _
from apps.analysis.uncertainty.combining import by_basis, loadings
from apps.analysis.uncertainty.estimated import EstimatedRowErrors
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, RowErrors, Source


def pool_teams(names: Sequence[str], teams: Sequence[Mapping[str, Uncertain]]) -> dict[str, Uncertain]:
    """A column for each named quantity; a team that lacks it leaves its row empty.

    A team's own errors, systematic ones too, are independent of other teams', so they become the rows' errors. Two
    columns that rest on one reading of a team stay correlated in that team's row.
    """
    values = {name: np.full(len(teams), np.nan) for name in names}
    terms: dict[str, dict[object, Array]] = {name: {} for name in names}
    own: dict[tuple[str, str, int], EstimatedRowErrors] = {}
    dofs: dict[RowErrors, float] = {}

    def put(name: str, key: object, row: int, term: float) -> None:
        if key not in terms[name]:
            terms[name][key] = np.zeros(len(teams))
        terms[name][key][row] += term

    for row, team in enumerate(teams):
        sources: dict[Source, float] = {}
        for name, number in team.items():
            values[name][row] = number.value
            for source, term in number.terms.items():
                if source.origin.shared:
                    put(name, source, row, term)
                else:
                    sources[source] = 1.0
        taken: set[tuple[str, str, int]] = set()
        for group in by_basis(sources).values():
            mixing = loadings(group) if len(group) > 1 else np.ones((1, 1))
            for source, weights in zip(group, mixing, strict=False):
                slot = _free_slot(source.origin, taken)
                if slot not in own:
                    own[slot] = EstimatedRowErrors(
                        _of_a_team(source.origin), np.zeros(len(teams)), np.full(len(teams), np.inf)
                    )
                own[slot].u[row], own[slot].dofs[row] = source.u, source.origin.dof
                dofs[own[slot]] = dofs.get(own[slot], 0.0) + source.origin.dof
                for name, number in team.items():
                    if term := math.fsum(w * number.terms.get(s, 0.0) for w, s in zip(weights, group, strict=True)):
                        put(name, own[slot], row, term)
    for errors, dof in dofs.items():  # Each team estimated its error by itself, so their degrees of freedom add up.
        errors.origin = replace(errors.origin, dof=dof)
    return {name: Uncertain(values[name], terms[name]) for name in names}


def _of_a_team(origin: Origin) -> Origin:
    """Without a name, since in the class's budget all that the teams claim for themselves is one row."""
    return replace(origin, name="", component="teams", method=_("each team’s own budget"), systematic=False)


def _free_slot(origin: Origin, taken: set[tuple[str, str, int]]) -> tuple[str, str, int]:
    slot = (origin.name, origin.component, sum(other[:2] == (origin.name, origin.component) for other in taken))
    taken.add(slot)
    return slot
