"""A class of 300 on the production server and a PostgreSQL of its own, and the same lab on the last release."""

import asyncio
from collections import Counter
from statistics import median

import numpy as np

from tests.benchmarks.timing import Note, Outcome
from tests.load import usage
from tests.load.labs import assert_nothing_lost, browsers, hold_lab, meanwhile
from tests.load.release import COMMIT, ReleaseStudent, exported_release
from tests.load.servers import serving
from tests.load.students import Record, Student

TEAMS, INTERVAL, SECONDS = 150, 10, 60
TRIVIAL = "/join/"


async def unloaded_medians(students, record):
    """In milliseconds, of a plain page, a save, and a save with its working unfolded."""
    for _repeat in range(2):  # The first warms every worker.
        record.times.clear()
        for student in students[:120:2]:
            await student.ask("trivial", TRIVIAL)
            await student.save("alone")
            await student.save("unfolded", unfolded="H")
    return {kind: median(times) for kind, times in record.times.items()}


def targets(lab, times, usual):
    """How a lab's saves and polls stand against their targets. `usual` is a save's unloaded median."""
    slow, longest = float(np.percentile(times["save"], 95)), max(times["partner"]) / 1000
    return [
        Outcome(f"p95 of a save {lab}", "its unloaded median", slow, usual, at_most=10),
        Outcome(f"the longest wait for a partner’s reading {lab}", "the limit", longest, 3, at_most=1, unit="s"),
    ]


async def metered_lab(site, students, instructor):
    """Hold the lab. Returns its times, its processor seconds, and a note on both."""
    used, ticks = np.array(site.processor_seconds()), usage.machine_ticks()
    times = await hold_lab(site, students, instructor, SECONDS, INTERVAL)
    ticks, (workers, postgres) = usage.machine_ticks() - ticks, site.processor_seconds() - used
    kinds = [kind for kind in ("save", "poll", "figure", "board") if times[kind]]
    counts = ", ".join(f"{len(times[kind]):,} {kind}s (median {median(times[kind]):.0f} ms)" for kind in kinds)
    note = (
        f"in {SECONDS} s: {counts}, and {len(instructor.record.failures)} errors. The workers took {workers:.1f} s and "
        f"PostgreSQL {postgres:.1f} s. The host withheld {ticks[-1] / max(ticks.sum(), 1):.0%} of the cores’ time."
    )
    return times, workers + postgres, note


def memory(site):
    workers = site.workers()
    pools = [process for pool in workers.values() for process in pool]
    worker, pooled = (max(usage.megabytes(process, "Private_Dirty") for process in kind) for kind in (workers, pools))
    total = sum(usage.megabytes(process, "Pss") for process in usage.family_of(site.servers[0].pid))
    return Note(f"Memory: a worker {worker:.0f} MB of its own, a pool’s process {pooled:.0f}, the server {total:.0f}.")


async def beside_heavy_work(site, students, instructor, usual):
    """The lab goes on while one team asks for its fit and its PDF, twice each at once and without pause."""

    async def keep_asking(kind, path):
        while True:
            await heavy.ask(kind, heavy.path + path)

    record = Record(failures=instructor.record.failures)
    heavy = Student(site.people["heavy"], site.addresses, record)
    asking = [keep_asking(*work) for work in [("fit", "results/"), ("pdf", "report.pdf")] * 2]
    async with heavy.session, meanwhile(*asking):
        times = await hold_lab(site, students, instructor, SECONDS / 2, INTERVAL)
        while not (record.times["pdf"] or record.failures):
            await asyncio.sleep(0.1)
    assert not record.failures, Counter(record.failures)
    took = Note(f"The 20,000-row fit’s PDF took {median(record.times['pdf']) / 1000:.0f} s meanwhile.")
    return [*targets("among 300, beside a 20,000-row fit and its PDF", times, usual), took]


async def todays_lab(site):
    """Returns its processor seconds, and what it found."""
    async with browsers(site, record := Record()) as (students, instructor):
        usual, plain = await unloaded_medians(students, record), "a signed-in page with one field"
        times, seconds, note = await metered_lab(site, students, instructor)
        found = [
            Outcome("saving a cell and returning the new results", plain, usual["alone"], usual["trivial"], at_most=4),
            Outcome("the same with the budget and working unfolded", plain, usual["unfolded"], usual["trivial"]),
            *targets("among 300 students", times, usual["alone"]),
            Note(f"Today, {note}"),
            *([memory(site)] if usage.IS_MEASURABLE else []),
            *await beside_heavy_work(site, students, instructor, usual["alone"]),
            Note(f"All {record.plots:,} plots were as current as their numbers."),
        ]
        await assert_nothing_lost(site, students, record)
    assert (record.failures, site.log) == ([], ""), (Counter(record.failures), site.log)
    return seconds, found


async def releases_lab(site):
    """Returns its processor seconds, and a note."""
    async with browsers(site, record := Record(), ReleaseStudent) as (students, instructor):
        await unloaded_medians(students, record)  # To be as warm as today's.
        times, seconds, note = await metered_lab(site, students, instructor)
    assert times["figure"]
    return seconds, Note(f"Release {COMMIT}, {note}")


def large_lab():
    with serving(TEAMS, heavy_team=True) as site:
        ours, found = asyncio.run(todays_lab(site))
    yield from found
    with exported_release() as source:
        if not (source and usage.IS_MEASURABLE):
            yield Note(f"The comparison with the release is skipped: it needs Linux, and git with commit {COMMIT}.")
            return
        with serving(TEAMS, source=source) as site:
            theirs, note = asyncio.run(releases_lab(site))
    yield note
    yield Outcome("processor time for a minute of that lab", f"release {COMMIT}", ours, theirs, at_most=0.5, unit="s")


BENCHMARKS = [large_lab]
