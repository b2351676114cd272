"""Seeded simulations that count how often a result's 95 % interval, value ± expanded, holds the truth.

A scenario is a function that draws one set of readings from `rng`, analyses it, and returns
`{label: (result, truth)}`. A result is an `Estimate`, a pair (low, high), or None where Labsite gave no number.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

LOWEST, HIGHEST = 0.92, 0.98
# With 600 trials a true rate of 95 % falls outside that band about once in a thousand seeds.
TRIALS = 600


@dataclass(frozen=True)
class Rate:
    """`covered` is the share of the results given, and `refused` the share of the trials without one."""

    label: str
    trials: int
    covered: float
    refused: float
    is_limit: bool


@dataclass(frozen=True)
class Scenario:
    """`limits` are the labels whose uncertainty is a stated limit, and may hold the truth more often than 98 %."""

    name: str
    trial: Callable
    trials: int = TRIALS
    limits: tuple[str, ...] = ()
    most_refused: float = 0.02

    def rates(self, trials=None, seed=1):
        rng, outcomes = np.random.default_rng([seed, *self.name.encode()]), defaultdict(list)
        for _trial in range(trials or self.trials):
            for label, (result, truth) in self.trial(rng).items():
                outcomes[label].append(holds(result, truth))
        return [self._rate(label, found) for label, found in outcomes.items()]

    def misses(self, rate):
        highest = 1 if rate.is_limit else HIGHEST
        return not LOWEST <= rate.covered <= highest or rate.refused > self.most_refused

    def check(self):
        rates = self.rates()
        assert rates
        assert [rate for rate in rates if self.misses(rate)] == []

    def _rate(self, label, outcomes):
        given = [outcome for outcome in outcomes if outcome is not None]
        covered = sum(given) / len(given) if given else math.nan
        return Rate(label, len(outcomes), covered, 1 - len(given) / len(outcomes), label in self.limits)


class Scenarios(dict):
    """One module's scenarios by name. `@SCENARIOS.add()` takes the other fields of `Scenario`."""

    def add(self, name="", **options):
        def register(trial):
            key = name or trial.__name__.replace("_", "-")
            self[key] = Scenario(key, trial, **options)
            return trial

        return register


def holds(result, truth):
    if result is None:
        return None
    if isinstance(result, tuple):
        return result[0] <= truth <= result[1]
    return abs(result.value - truth) <= result.expanded
