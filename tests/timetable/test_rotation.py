from collections import Counter
from datetime import date, datetime
from itertools import islice
from math import ceil
from zoneinfo import ZoneInfo

from hypothesis import given
from hypothesis import strategies as st

from apps.timetable.rotation import meetings, rotate

sizes = {"teams": st.integers(1, 30), "experiments": st.integers(1, 12), "stations": st.integers(1, 5)}


def assert_workable(rota, teams, experiments, stations):
    assert rota.keys() == {(team, experiment) for team in range(teams) for experiment in range(experiments)}
    assert max(Counter((team, meeting) for (team, _experiment), meeting in rota.items()).values()) == 1
    assert max(Counter((experiment, meeting) for (_team, experiment), meeting in rota.items()).values()) <= stations


@given(**sizes)
def test_everyone_does_everything_in_the_fewest_meetings_that_the_apparatus_allows(teams, experiments, stations):
    rota = rotate(range(teams), range(experiments), stations, {})
    assert_workable(rota, teams, experiments, stations)
    assert max(rota.values()) + 1 == max(experiments, ceil(teams / stations))


@given(**sizes, more_teams=st.integers(0, 4), more_experiments=st.integers(0, 2), first=st.integers(0, 6))
def test_what_is_added_later_fills_gaps_and_moves_nobody(
    teams, experiments, stations, more_teams, more_experiments, first
):
    kept = rotate(range(teams), range(experiments), stations, {})
    teams, experiments = teams + more_teams, experiments + more_experiments
    new = rotate(range(teams), range(experiments), stations, kept, first)
    assert (new.keys() & kept.keys(), min(new.values(), default=first) >= first) == (set(), True)
    assert_workable(kept | new, teams, experiments, stations)


def test_meetings_keep_their_hour_across_summer_time_and_skip_holidays():
    first = datetime(2031, 3, 17, 9, tzinfo=ZoneInfo("Europe/Madrid"))
    found = [when.isoformat() for when in islice(meetings(first, 1, [date(2031, 3, 28)]), 2)]
    assert found == ["2031-03-17T09:00:00+01:00", "2031-03-31T09:00:00+02:00"]
