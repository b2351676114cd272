"""How often the tutor is right, over the whole library. `pytest -s` prints the rates in docs/methods.md."""

from collections import Counter

import numpy as np
import pytest

from apps.analysis.checking.judging import judge
from apps.experiments import library
from tests.experiments.slipping import Experiment

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def experiments():
    return [Experiment(name, np.random.default_rng([2026, n])) for n, name in enumerate(library.library_names())]


def causes_of(slipped):
    details = judge(slipped.analysis, slipped.name, slipped.text).details
    return [cause for cause in details if cause.code != "unexplained"]


def test_nine_in_ten_slips_are_named_rightly_and_alone(experiments):
    counts = Counter()
    for slipped in (slipped for experiment in experiments for slipped in experiment.slips()):
        causes = causes_of(slipped)
        counts["made"] += 1
        counts["named"] += [cause.code for cause in causes] == [slipped.code]
        counts["wrongly asserted"] += any(cause.is_sure and cause.code != slipped.code for cause in causes)
    print(counts)
    assert counts["made"] > 300
    assert counts["named"] >= 0.9 * counts["made"]
    assert counts["wrongly asserted"] <= 0.01 * counts["made"]


def test_arbitrary_answers_seldom_get_a_cause(experiments):
    typed, explained, asserted = Counter(), Counter(), Counter()
    for slipped in (slipped for experiment in experiments for slipped in experiment.arbitrary(24)):
        causes = causes_of(slipped)
        typed[slipped.code] += 1
        explained[slipped.code] += bool(causes)
        asserted[slipped.code] += any(cause.is_sure for cause in causes)
    print(typed, explained, asserted)
    assert explained.total() <= 0.05 * typed.total()
