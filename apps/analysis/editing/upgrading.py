"""Writing out how release 0.2 read a stored worksheet, and exchanging one such reading for another afterwards."""

from collections.abc import Callable, Iterable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from apps.analysis.editing.additions import merged
from apps.analysis.editing.keys import Keys
from apps.analysis.formulas.ambiguity.rewriting import Key
from apps.analysis.problems import Change, Interpretation, Problem, with_changes
from apps.analysis.worksheet.former_readings import former_readings

# A round settles one place in each formula, so this is more than any formula needs.
MOST_ROUNDS = 50


@dataclass(frozen=True)
class Step:
    """A place whose former reading was written out, with the worksheet's keys as they were `before`."""

    problem: Problem
    before: Keys

    @property
    def former(self) -> Interpretation:
        return next(reading for reading in self.problem.interpretations if reading.is_former)

    @property
    def keys(self) -> list[Key]:
        """The keys that any of its readings changes."""
        changes = (change for reading in self.problem.interpretations for change in reading.changes)
        return list(dict.fromkeys(change.key for change in changes))

    def read_as(self, reading: Interpretation, keys: Keys) -> Keys:
        """Return the worksheet's present keys with this reading in place of the former one."""
        wanted = with_changes(self.before, reading.changes)
        for key in self.keys:
            if (value := value_at(wanted, key)) is not None:
                keys = with_changes(keys, [Change(key, value)])
            elif value_at(keys, key) is not None:
                keys = deepcopy(keys)
                del value_at(keys, key[:-1])[key[-1]]
        return keys


def written_out(keys: Keys, find: Callable[[Keys], Iterable[Problem]] = former_readings) -> tuple[Keys, list[Step]]:
    """Return the keys with the former reading at each place that `find` gives, and the steps that led there."""
    steps: list[Step] = []
    for _round in range(MOST_ROUNDS):
        before, touched = keys, set[Key]()
        for problem in find(before):
            step = Step(problem, before)
            if touched.isdisjoint(step.keys) and (changed := with_changes(keys, step.former.changes)) != keys:
                keys = changed
                touched.update(step.keys)
                steps.append(step)
        if not touched:
            break
    return keys, steps


def additions_written_out(assigned: Keys, additions: Keys) -> Keys:
    """Return a team's additions with their former readings. The instructor's definitions are not theirs to change."""

    def own_places(own: Keys) -> Iterable[Problem]:
        for problem in former_readings(merged(assigned, own)):
            holders = [change.key[:2] for change in Step(problem, own).former.changes]
            if all(value_at(own, holder) and not value_at(assigned, holder) for holder in holders):
                yield problem

    return written_out(additions, own_places)[0]


def value_at(keys: Keys, key: Key) -> Any:
    """Return what a key holds, or None. As in `with_changes`, a place in a list also reaches a lone item."""
    found: Any = keys
    for step in key:
        if isinstance(step, str):
            found = found.get(step) if isinstance(found, dict) else None
        elif isinstance(found, list):
            found = found[step] if step < len(found) else None
    return found


def contents(keys: Keys, wanted: Iterable[Key]) -> list[list[Any]]:
    """Return each wanted key with what it holds, as JSON, so that a later edit of any of them can be noticed."""
    return [[list(key), None if (value := value_at(keys, key)) is None else str(value)] for key in wanted]
