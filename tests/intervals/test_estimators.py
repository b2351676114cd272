"""Every estimator that is not a fit finds a simulated truth within its 95 % interval as often as it claims."""

import pytest

from tests.analysis.helpers import analyse
from tests.intervals.harness import Scenarios

SCENARIOS = Scenarios()


@SCENARIOS.add()
def repeated_readings(rng):
    found = analyse(few={"readings": rng.normal(10, 0.1, 3).tolist()}).quantities
    return {"3 readings": (found.get("few"), 10)}


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENARIOS)
def test_the_interval_holds_the_truth_95_times_in_100(name):
    SCENARIOS[name].check()
