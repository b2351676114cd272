"""Every experiment of the library finds a simulated truth within its 95 % interval as often as it claims."""

from functools import partial

import numpy as np
import pytest

from apps.analysis.worksheet import Entry, evaluate
from apps.analysis.worksheet.entries import as_list
from apps.experiments.library import library
from tests.intervals.harness import Scenarios
from tests.intervals.labs import LABS

SCENARIOS = Scenarios()
TEAMS = 6
# Results whose uncertainty is mostly one stated limit, which an interval of 1.96 u more than covers.
LIMITS = {
    "capacitor-discharge": ("tau_RC",),
    "four-wire": ("R_leads",),
}
# As many as the time allows: a trial takes between 3 and 150 ms.
TRIALS = {"damped-oscillation": 300, "rate-law": 250} | dict.fromkeys(
    ["beer-lambert", "building-height", "column-person", "four-wire", "water-viscosity"], 1200
)


def trial(name, rng):
    worksheet, seed = library()[name], rng.integers(2**32)
    drawn = [LABS[name](rng, np.random.default_rng(seed))]
    has_class = any(quantity.endswith("_class") for quantity in drawn[0][1])
    drawn += [LABS[name](rng, np.random.default_rng(seed)) for _team in range(TEAMS - 1 if has_class else 0)]
    teams = [{key: Entry(as_list(cells)) for key, cells in team.items()} for team, _truths in drawn]
    found = evaluate(worksheet, teams[0], teams if has_class else None).quantities
    return {quantity: (found.get(quantity), truth) for quantity, truth in drawn[0][1].items()}


for name in LABS:
    SCENARIOS.add(name, trials=TRIALS.get(name, 600), limits=LIMITS.get(name, ()))(partial(trial, name))


def test_every_experiment_is_simulated():
    assert set(LABS) == set(library())


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENARIOS)
def test_the_interval_holds_the_truth_95_times_in_100(name):
    SCENARIOS[name].check()
