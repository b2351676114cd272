"""Entries that an instructor should look at before they are pooled. `holding.py` decides which are held out."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from apps.analysis.arrays import Array
from apps.analysis.classroom.pooled import FEWEST_TEAMS, pooled_columns, robust_spread
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.statistics import angles
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Measurable, Reach

# Iglewicz and Hoaglin's bound for a score from the median and the MAD.
FAR = 3.5
# Minutes and seconds, hours and seconds, km/h and m/s, degrees and radians, inches and centimetres.
UNIT_FACTORS = (60, 3600, 3.6, 180 / math.pi, 2.54)
# Below this chance, teams with all the same readings have surely copied them.
COPY_BY_CHANCE = 1e-4
Kind = Literal["unit", "range", "copied", "outlier"]


@dataclass(frozen=True)
class Blunder:
    """`key` is that of the definition at fault, if one is. `copies` lists the teams that surely share its readings."""

    team: int
    kind: Kind
    message: str
    key: str = ""
    copies: tuple[int, ...] = ()


def kind_names() -> dict[Kind, str]:
    """Return a few words for each kind, which give no number away."""
    return {
        "unit": _("Wrong unit?"),
        "range": _("Out of range"),
        "copied": _("Same as others"),
        "outlier": _("Far from the class"),
    }


def find_blunders(analysis: Analysis) -> list[Blunder]:
    """By team. A wrong unit also makes a value implausible and an outlier, so only the likeliest cause is given."""
    readings: dict[Measurable, list[Array]] = {
        definition: [_readings(team, definition) for team in analysis.teams] for definition in _entered(analysis)
    }
    with np.errstate(all="ignore"):
        found = [blunder for definition, values in readings.items() for blunder in _wrong_units(definition, values)]
        for others in (out_of_range(analysis), _outliers(analysis)):
            explained = {blunder.team for blunder in found}
            found += {blunder.team: blunder for blunder in [*others][::-1] if blunder.team not in explained}.values()
        found += _copies(readings, len(analysis.teams))
    return sorted(found, key=lambda blunder: blunder.team)


def team_readings(team: Analysis) -> dict[Measurable, Array]:
    """Return all the readings that a team entered and uses, those of its runs included."""
    return {
        definition: np.concatenate([_readings(part, definition) for part in team.runs_in_use(definition.per) or [team]])
        for definition in _entered(team)
    }


def _entered(analysis: Analysis) -> list[Measurable]:
    measurables = (analysis.worksheet.quantities | analysis.worksheet.columns).values()
    return [one for one in measurables if one.reach == Reach.TEAM and one.spec.is_entered]


def _readings(team: Analysis, definition: Measurable) -> Array:
    value = team.state.values.get(definition.name)
    if value is None:
        return np.empty(0)
    rows = team.tables.get(getattr(definition, "table", ""))
    values = np.atleast_1d(
        value.readings.values if value.readings else rows.kept(value.number).value if rows else value.number.value
    )
    return np.asarray(values[~np.isnan(values)])


def _wrong_units(definition: Measurable, teams: Sequence[Array]) -> Iterator[Blunder]:
    """Far from the class as it stands, and among it once divided by a power of ten or a unit's factor.

    Where the class's values lie close together each reading is judged; otherwise only a team's median.
    """
    medians = np.array([np.median(values) for values in teams if len(values)])
    if len(medians) < FEWEST_TEAMS or definition.unit.offset or definition.clock:
        return
    everything = np.concatenate(teams)
    centre, spread = robust_spread(everything)
    singly = spread < 0.2 * abs(centre)
    if not singly:
        centre, spread = robust_spread(medians)
    for team, values in enumerate(teams):
        judged = values if singly or not len(values) else np.median(values, keepdims=True)
        for value in judged[np.abs(judged - centre) > min(FAR * spread, 0.8 * abs(centre))][:20]:
            if factor := _factor(value / centre, max(FAR * spread / abs(centre), 0.1)):
                text = _("{name}: {value} is about {factor} times the class’s {usual}. Was it typed in another unit?")
                unit = definition.unit.label
                sizes = {
                    "value": show_exact(value, unit, 4),
                    "usual": show_exact(centre, unit, 3),
                    "factor": show_exact(factor, digits=3),
                }
                yield Blunder(team, "unit", text.format(name=definition.title, **sizes), definition.key)
                break


def _factor(ratio: float, tolerance: float) -> float | None:
    if not 1e-30 < ratio < 1e30:
        return None
    factors = [10.0 ** round(math.log10(ratio)), *UNIT_FACTORS, *(1 / factor for factor in UNIT_FACTORS)]
    # Small factors need a class that agrees closely, and a power of ten is the likeliest of several.
    fitting = (f for f in factors if abs(math.log(ratio / f)) < min(tolerance, 0.7) < abs(math.log(f)) / 3)
    return next(fitting, None)


def out_of_range(analysis: Analysis) -> Iterator[Blunder]:
    """Yield a blunder for each definition in which a team has a value outside the `plausible` range."""
    for row, team in enumerate(analysis.teams):
        problems = {problem.where: problem for problem in team.state.problems[::-1] if problem.code == "implausible"}
        for key, problem in reversed(problems.items()):
            definition = analysis.worksheet.definitions.get(key)
            if definition and definition.reach == Reach.TEAM:
                yield Blunder(row, "range", f"{definition.title}: {problem.message}", key)


def _outliers(analysis: Analysis) -> Iterator[Blunder]:
    """|x − median| > 3.5 × 1.4826 MAD, among the pooled results. Copies count once, or they would shrink it."""
    for column in pooled_columns(analysis.worksheet, averaged_only=True):
        values = np.array(
            [own.number.value if (own := team.state.values.get(column.symbol)) else np.nan for team in analysis.teams]
        )
        values = angles.gathered(values, column.unit)
        if np.count_nonzero(~np.isnan(values)) < FEWEST_TEAMS:
            continue
        centre, spread = robust_spread(np.unique(values[~np.isnan(values)]))
        for team in np.flatnonzero(np.abs(values - centre) > FAR * spread).tolist() if spread else ():
            yield far_from_class(column, team, values)


def far_from_class(column: Measurable, team: int, values: Array) -> Blunder:
    """Return the blunder of a team whose result is far from the other `values` of this column."""
    text = _("{name}: {value} is far from the class’s median, {usual}.")
    value, usual = (show_exact(number, column.unit.label, 4) for number in (values[team], np.nanmedian(values)))
    return Blunder(team, "outlier", text.format(name=column.title, value=value, usual=usual))


def _copies(readings: dict[Measurable, list[Array]], teams: int) -> Iterator[Blunder]:
    """Readings that several teams share more exactly than chance explains. What most teams share is a setting."""
    flagged: set[int] = set()
    varying = [values for values in readings.values() if not _is_setting(values)]
    whole = [tuple(tuple(values[team].tolist()) for values in varying) for team in range(teams)]
    for key, group in _groups(whole).items():
        count = sum(map(len, key))
        if count >= 2 and len(group) >= (2 if count >= 4 else 3):
            flagged.update(group)
            text = _("All its readings are the same as those of other teams: {count} teams in all.")
            copies = tuple(group) if _chance_of_meeting(group, whole) < COPY_BY_CHANCE else ()
            yield from (Blunder(team, "copied", text.format(count=len(group)), copies=copies) for team in group)
    for definition, values in readings.items():
        filled, slots = sum(len(own) > 0 for own in values), _slots(values)
        for same, group in _groups([tuple(own.tolist()) for own in values]).items():
            if same and 2 * len(group) <= filled and slots and _is_unlikely(same, len(group), filled, slots):
                text = _("{name}: {count} teams handed in the same reading, {value}.")
                message = text.format(
                    name=definition.title,
                    count=len(group),
                    value=show_exact(same[0], definition.unit.label) + "…" * (len(same) > 1),
                )
                yield from (Blunder(team, "copied", message) for team in group if team not in flagged)


def _chance_of_meeting(group: list[int], whole: Sequence[tuple[tuple[float, ...], ...]]) -> float:
    """Return about how many groups of this size would share all these readings by chance.

    For each reading, the chance that two teams agree is taken from the pairs of other teams, by Laplace's rule. The
    readings of one quantity or column may go together, as on a coarse meter, so only its three rarest count.
    """
    others, chance = set(whole) - {whole[group[0]]}, 1.0
    for index, readings in enumerate(whole[group[0]]):
        chances = []
        for row, reading in enumerate(readings[:20]):
            theirs = Counter(team[index][row] for team in others if row < len(team[index]))
            agreeing = sum(math.comb(count, 2) for count in theirs.values())
            typical = (agreeing + 1) / (math.comb(theirs.total(), 2) + 2)
            chances.append(max(typical, (theirs[reading] + 1) / (theirs.total() + 2)))
        chance *= math.prod(sorted(chances)[:3])
    return math.exp(min(math.log(math.comb(len(whole), len(group))) + (len(group) - 1) * math.log(chance or 1e-300), 0))


def _is_setting(teams: Sequence[Array]) -> bool:
    filled = [tuple(own.tolist()) for own in teams if len(own)]
    return len(filled) >= FEWEST_TEAMS and any(2 * len(group) > len(filled) for group in _groups(filled).values())


def _groups(keys: Sequence[tuple]) -> dict[tuple, list[int]]:
    groups: dict[tuple, list[int]] = defaultdict(list)
    for team, key in enumerate(keys):
        groups[key].append(team)
    return {key: group for key, group in groups.items() if len(group) > 1}


def _slots(teams: Sequence[Array]) -> float | None:
    """About how many values a reading can take: 2.5σ/step. None if there are too few to tell."""
    distinct = np.unique(np.concatenate([[], *teams]))
    return max(2.5 * robust_spread(distinct)[1] / np.diff(distinct).min(), 1.0) if len(distinct) >= 3 else None


def _is_unlikely(same: tuple[float, ...], count: int, filled: int, slots: float) -> bool:
    """Poisson's tail for that many teams meeting by chance, if each reading falls in one of `slots`."""
    expected = filled * slots ** -min(len(same), 20)
    chance = special.pdtrc(count - 2, expected) * filled / count
    return bool(chance < (0.05 if count >= 5 else 0.001))
