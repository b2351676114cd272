"""Sharing out a section's apparatus: which team does which experiment at which meeting."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import count
from math import ceil

# By team and experiment, the number of the meeting.
Rota = dict[tuple[int, int], int]


def meetings(first: datetime, weeks_apart: int, breaks: Collection[date]) -> Iterator[datetime]:
    """At the same local time as the first, without end. The weeks that hold one of the `breaks` are passed over."""
    closed, when = {day.isocalendar()[:2] for day in breaks}, first
    while True:
        if when.isocalendar()[:2] not in closed:
            yield when
        when += timedelta(weeks=weeks_apart)


def rotate(
    teams: Sequence[int], experiments: Sequence[int], stations: int, kept: Mapping[tuple[int, int], int], first: int = 0
) -> Rota:
    """Give each team each experiment that is not `kept` already, from meeting `first` on.

    No team has two at one meeting, and no experiment more than `stations` teams. With n = max(experiments,
    ⌈teams / stations⌉) meetings, which is the fewest possible, a team that starts at experiment k does experiment
    (k + m) mod n at meeting m. A team for which no such start is free takes the earliest free places instead.
    """
    length = max(len(experiments), ceil(len(teams) / stations))
    taken = Counter((experiment, meeting) for (_team, experiment), meeting in kept.items())
    rota: Rota = {}
    for team in teams:
        own = {experiment: kept[team, experiment] for experiment in experiments if (team, experiment) in kept}
        cycles = ({e: (place - start) % length for place, e in enumerate(experiments)} for start in range(length))
        fitting = (
            cycle
            for cycle in cycles
            if all(own[e] == m if e in own else m >= first and taken[e, m] < stations for e, m in cycle.items())
        )
        plan = next(fitting, None) or dict(own)
        busy = {meeting for (other, _experiment), meeting in kept.items() if other == team}
        for experiment in experiments:
            if experiment not in plan or (experiment not in own and plan[experiment] in busy):
                free = (m for m in count(first) if taken[experiment, m] < stations and m not in {*busy, *plan.values()})
                plan[experiment] = next(free)
            if experiment not in own:
                rota[team, experiment] = plan[experiment]
                taken[experiment, plan[experiment]] += 1
    return rota
