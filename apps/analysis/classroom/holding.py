"""Holding a team out of the class's result for a blunder, until the instructor decides."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.checking.concealing import resting_on_secrets
from apps.analysis.classroom.blunders import (
    FAR,
    Blunder,
    far_from_class,
    find_blunders,
    kind_names,
    out_of_range,
    team_readings,
)
from apps.analysis.classroom.far_off import centre_and_sigma, far_off
from apps.analysis.classroom.pooled import GROSS, pooled_columns
from apps.analysis.language import gettext as _
from apps.analysis.statistics import angles
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import CLASS, ColumnDefinition, Worksheet, quantity_key


class HeldOut(str):
    """Why a row of the class table is left out while nobody has decided. Only its `blunder`, for staff, has numbers."""

    blunder: Blunder

    @classmethod
    def because_of(cls, blunder: Blunder) -> Self:
        reason = cls(_("Held out until the instructor decides: {flag}").format(flag=kind_names()[blunder.kind]))
        reason.blunder = blunder
        return reason


@dataclass(frozen=True)
class Decision:
    """What the instructor decided about a team, with the `readings_digest` that it was about.

    An exclusion without a digest holds whatever the team types.
    """

    excluded_because: str = ""
    excluded_readings: str = ""
    counted_readings: str = ""

    def excludes(self, team: Analysis) -> bool:
        return bool(self.excluded_because) and self.excluded_readings in ("", readings_digest(team))

    def counts(self, team: Analysis) -> bool:
        return bool(self.counted_readings) and self.counted_readings == readings_digest(team)


def readings_digest(team: Analysis) -> str:
    """Return a digest of the readings in use and their stated uncertainties. A new name or unit leaves it the same."""
    parts = []
    for definition, values in team_readings(team).items():
        unit = definition.unit
        numbers = [*np.round(values * unit.factor + unit.offset, 9 if unit.offset else 300)]
        if definition.asks_uncertainty and (value := team.state.values.get(definition.name)):
            numbers += [*np.atleast_1d(uncertainty(value.number)) * unit.factor]
        parts += [" ".join(f"{number:.9e}" for number in numbers)] if len(values) else []
    return hashlib.sha256(repr(sorted(parts)).encode()).hexdigest()


def left_out(analysis: Analysis, decisions: Sequence[Decision]) -> dict[int, str]:
    """Return the class table's rows that do not count, with the instructor's reason or a `HeldOut`.

    In `analysis`, every team still counts.
    """
    teams = list(enumerate(zip(decisions, analysis.teams, strict=True)))
    excluded = {row: decision.excluded_because for row, (decision, team) in teams if decision.excludes(team)}
    with np.errstate(all="ignore"):
        blunders = _Screening(analysis, set(excluded)).blunders() if pooled_columns(analysis.worksheet) else {}
    held = {row: one for row, one in blunders.items() if not decisions[row].counts(analysis.teams[row])}
    return {row: HeldOut.because_of(blunder) for row, blunder in held.items()} | excluded


def flags_of(analysis: Analysis) -> list[Blunder]:
    """Return all that an instructor should look at, with a blunder for every team that is held out."""
    flags = find_blunders(analysis)
    flagged = {flag.team for flag in flags}
    reasons = (reason for row, reason in analysis.tables[CLASS].excluded.items() if row not in flagged)
    return flags + [reason.blunder for reason in reasons if isinstance(reason, HeldOut)]


class _Screening:
    """Finds the blunders that spoil what the class pools. A flag that chance can raise is not enough by itself.

    Nothing that follows from a secret is judged, since a team could find the secret by trying out readings.
    """

    def __init__(self, analysis: Analysis, excluded: set[int]) -> None:
        self.analysis, self.excluded, worksheet = analysis, excluded, analysis.worksheet
        secret = resting_on_secrets(worksheet)
        self.pooled = [column for column in pooled_columns(worksheet) if column.key not in secret]
        self.averaged = [c for c in pooled_columns(worksheet, averaged_only=True) if c in self.pooled]
        sources = _sources(worksheet, self.pooled)
        self.flags = [flag for flag in find_blunders(analysis) if not flag.key or flag.key in sources]
        self.out_of_range = [flag for flag in out_of_range(analysis) if flag.key in sources]
        self.found: dict[int, Blunder] = {}

    def blunders(self) -> dict[int, Blunder]:
        """Return one blunder for each team that has any. Each search leaves out the teams found before it."""
        for search in (self._certain, self._far_results, self._wrong_units, self._far_from_fits):
            for blunder in list(search()):
                cause = next((flag for flag in self.flags if (flag.team, flag.kind) == (blunder.team, "unit")), blunder)
                self.found.setdefault(blunder.team, cause)
        return {row: blunder for row, blunder in self.found.items() if row not in self.excluded}

    def _certain(self) -> Iterator[Blunder]:
        """Yield values outside the author's range, and all sure copies of one set of readings but the first."""
        yield from self.out_of_range
        for flag in self.flags:
            if any(other < flag.team and other not in self.excluded for other in flag.copies):
                yield flag

    def _far_results(self) -> Iterator[Blunder]:
        for column in self.averaged:
            values, bars = self._in_use(column)
            yield from (far_from_class(column, row, values) for row in far_off(values, bars))

    def _wrong_units(self) -> Iterator[Blunder]:
        """Yield a reading that looks like another unit's only if a result bears that out: a pendulum may be short."""
        worksheet = self.analysis.worksheet
        for flag in (flag for flag in self.flags if flag.kind == "unit"):
            if columns := [column for column in self.averaged if flag.key in _sources(worksheet, [column])]:
                yield from (flag for column in columns if self._stands_apart(column, flag.team))
                continue
            for name, definition in worksheet.fits.items():
                if definition.x.table == CLASS and flag.key in _sources(worksheet, [definition.x, definition.y]):
                    fit = self.analysis.fits.get(name)
                    if fit is None or flag.team in fit.flagged or fit.verdict == "poor":
                        yield flag

    def _far_from_fits(self) -> Iterator[Blunder]:
        """Yield the teams that lie grossly far from the curve that a fit of the class finds for the others."""
        for name, fit in self.analysis.fits.items():
            definition = self.analysis.worksheet.fits[name]
            if definition.x in self.pooled and definition.y in self.pooled and fit.diagnosis and fit.flagged:
                strays, points = fit.diagnosis.strays, fit.points
                is_gross = fit.diagnosis.misfit(points.x[strays], points.y[strays]) > 2 * GROSS
                text = _("{name}: its point is far from the curve that the others follow.").format(
                    name=definition.title
                )
                yield from (Blunder(row, "outlier", text) for row in points.rows[strays][is_gross].tolist())

    def _stands_apart(self, column: ColumnDefinition, row: int) -> bool:
        values, bars = self._in_use(column)
        others = ~np.isnan(values) & (np.arange(len(values)) != row)
        if others.sum() < 2:
            return False
        centre, sigma = centre_and_sigma(values[others], bars[others])
        return bool(abs(values[row] - centre) > max(FAR * sigma, abs(centre) / 2))

    def _in_use(self, column: ColumnDefinition) -> tuple[Array, Array]:
        """Return the teams' values, with NaN for those that are left out so far, and their own error bars."""
        if (number := self.analysis.columns.get(column.name)) is None:
            return np.full(len(self.analysis.teams), np.nan), np.zeros(len(self.analysis.teams))
        values = number.value.copy()
        values[[*self.excluded, *self.found]] = np.nan
        return angles.gathered(values, column.unit), uncertainty(
            number.row_errors(), self.analysis.worksheet.conventions.linear
        )


def _sources(worksheet: Worksheet, columns: Sequence[ColumnDefinition]) -> set[str]:
    """Return the keys of the results that these columns of the class table hold, and of all that they come from."""
    keys = {quantity_key(column.pools) if column.pools else column.key for column in columns}
    for definition in reversed(worksheet.definitions.values()):
        if definition.key in keys:
            keys |= definition.needs
    return keys
