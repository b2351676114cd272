"""Side-by-side timing: warm, alternating, on fresh data each time, and by the median."""

import gc
import statistics
import time
import tracemalloc
from dataclasses import dataclass

import numpy as np


@dataclass
class Outcome:
    """`ratio` is peer / ours where `faster` is the target, and ours / peer where it is `at_most`."""

    work: str
    beside: str
    ours: float
    peer: float
    faster: float | None = None
    at_most: float | None = None
    unit: str = "ms"

    @property
    def ratio(self):
        return self.peer / self.ours if self.faster else self.ours / self.peer

    @property
    def is_met(self):
        return self.ratio >= self.faster if self.faster else self.ratio <= (self.at_most or self.ratio)

    def __str__(self):
        target = f"{self.faster:g}× faster" if self.faster else f"at most {self.at_most:g}×" if self.at_most else "none"
        figures = f"{float(f'{self.ours:.3g}'):g} {self.unit} | {self.peer:.3g} {self.unit} | {self.ratio:.3g}×"
        return f"| {self.work} | {self.beside} | {figures} | {target}{'' if self.is_met else ' MISSED'} |"


class Note(str):
    """What a run found besides ratios. It has asserted whatever must hold."""

    is_met = True


def side_by_side(make_data, ours, peer, agree=None, repeats=9):
    """Median milliseconds of each. `agree` asserts on each pair of answers, so that both do the same work."""
    generator, times = np.random.default_rng(1), ([], [])
    for _repeat in range(repeats + 2):
        data, answers = make_data(generator), []
        for work, kept in zip((ours, peer), times, strict=True):
            gc.collect()
            start = time.process_time()
            answers.append(work(data))
            kept.append(1000 * (time.process_time() - start))
        if agree:
            agree(*answers)
    return [statistics.median(kept[2:]) for kept in times]


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
