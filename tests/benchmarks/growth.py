"""Ever larger classes, until one misses a target. Where that happens is reported, and fails nothing."""

import asyncio
from collections import Counter

from tests.benchmarks.load import INTERVAL, targets, unloaded_medians
from tests.benchmarks.timing import Note
from tests.load.labs import assert_nothing_lost, browsers, hold_lab
from tests.load.servers import serving
from tests.load.students import Record

SIZES, SECONDS = (200, 250, 300, 400, 500, 600, 800), 20


async def lab_of(size, site):
    """Returns how it stands against the targets, and its failures."""
    async with browsers(site, record := Record()) as (students, instructor):
        usual = (await unloaded_medians(students, record))["alone"]
        times = await hold_lab(site, students, instructor, SECONDS, INTERVAL)
        await assert_nothing_lost(site, students, record)
    return targets(f"among {size} students", times, usual), record.failures


def growing_class():
    for size in SIZES:
        with serving(size // 2) as site:
            outcomes, failures = asyncio.run(lab_of(size, site))
        yield from map(Note, outcomes)
        missed = [outcome.work for outcome in outcomes if not outcome.is_met]
        missed += [f"errors {dict(Counter(failures))}"] if failures else []
        if missed:
            yield Note(f"The first class to miss a target has {size} students: {'; '.join(missed)}.")
            return
    yield Note(f"No class of up to {SIZES[-1]} students missed a target.")


BENCHMARKS = [growing_class]
