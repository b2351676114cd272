"""A class of 300 on the production server and a PostgreSQL of its own, by the clock on the wall."""

import asyncio
import re
import statistics
from collections import Counter
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import Note, Outcome
from tests.load import faults
from tests.load.servers import serving
from tests.load.students import Record, Student, assert_nothing_lost, browsers, hold_lab, meanwhile

TEAMS, INTERVAL, SECONDS = 150, 10, 60
TRIVIAL = "/join/"
median = statistics.median


def p95(times):
    return float(np.percentile(times, 95))


async def unloaded(students, times):
    for _repeat in range(2):  # The first warms every worker.
        times.clear()
        for student in students[::2]:
            await student.ask("trivial", TRIVIAL)
            await student.save("alone")
            await student.save("unfolded", unfolded="H")
    trivial, beside = median(times["trivial"]), "a signed-in page with one field"
    return [
        Outcome("saving a cell and returning the new results", beside, median(times["alone"]), trivial, at_most=4),
        Outcome("the same with the budget and working unfolded", beside, median(times["unfolded"]), trivial),
    ]


async def loaded(site, students, instructor, record):
    times, failures = record.times, record.failures
    before = processor_ticks()
    await hold_lab(site, students, instructor, SECONDS, INTERVAL)
    ticks = processor_ticks() - before
    assert not failures, Counter(failures)
    counts = ", ".join(f"{len(times[kind]):,} {kind}s" for kind in ("save", "poll", "figure", "board"))
    waits = ", ".join(f"{kind} {median(times[kind]):.0f} ms" for kind in ("save", "poll", "figure", "board"))
    faded = [wait / 1000 for wait in times["faded"]]
    slow, usual = p95(times["save"]), median(times["alone"])
    return [
        Outcome("p95 of a save among 300 students", "its unloaded median", slow, usual, at_most=10),
        Note(f"In {SECONDS} s: {counts}, and no error. Medians: {waits}."),
        Note(f"Figures redrawn in time had waited a median {median(faded):.1f} s, and up to {max(faded):.0f} s."),
        Note(f"A virtual machine’s host withheld {ticks[-1] / max(ticks.sum(), 1):.0%} of the cores’ time meanwhile."),
        Note(memory(site)),
    ]


def processor_ticks():
    """By what they went on, as Linux counts them. The last is what the host took."""
    counts = Path("/proc/stat")
    return np.array(counts.read_text().split()[1:9] if counts.exists() else [0], dtype=int)


def memory(site):
    def megabytes(process, measure):
        return int(re.search(rf"{measure}: +(\d+)", Path(f"/proc/{process}/smaps_rollup").read_text())[1]) / 1024

    if not Path("/proc/self/smaps_rollup").exists():
        return "Memory is only measured on Linux."
    front, back = site.workers()
    sizes = []
    for name, lane in (("a front worker", front), ("a back worker", back)):
        resident, own = (max(megabytes(process, measure) for process in lane) for measure in ("Rss", "Private_Dirty"))
        sizes.append(f"{name} {resident:.0f} MB ({own:.0f} MB its own)")
    total = sum(megabytes(process, "Pss") for process in (site.servers[0].pid, *front, *back))
    return f"Memory after it: {', '.join(sizes)}; the whole server {total:.0f} MB."


async def beside_heavy_work(site, students, record):
    """One team asks for its fit and its PDF, twice each at once and without pause."""

    async def keep_asking(kind, path):
        while True:
            await heavy.ask(kind, heavy.path + path)

    heavy, times = Student(site.people["heavy"], site.addresses, record), record.times
    asking = [keep_asking(*work) for work in [("fit", "results/"), ("pdf", "report.pdf")] * 2]
    async with heavy.session, meanwhile(*asking):
        while len(times["pdf"]) < 4 and not record.failures:
            await students[len(times["beside"]) % len(students)].save("beside")
            await asyncio.sleep(0.03)
    work = f"p95 of a save beside a 20,000-row fit and its PDF, which take {median(times['pdf']) / 1000:.0f} s"
    return [Outcome(work, "its unloaded median", p95(times["beside"]), median(times["alone"]), at_most=10)]


async def all_submitting(site, students, times):
    """Each team reads its report, and both partners press Submit at the same moment."""

    async def submit(pair, delay):
        await asyncio.sleep(delay)
        await pair[0].ask("reading", f"{pair[0].path}submit/")
        await asyncio.gather(*(s.ask("submit", f"{s.path}submit/", 302, data={"submit": "1"}) for s in pair))

    pairs = list(zip(students[::2], students[1::2], strict=True))
    await asyncio.gather(*(submit(pair, 60 * number / len(pairs)) for number, pair in enumerate(pairs)))
    assert sorted(site.rows("SELECT sheet_id FROM results_submission")) == [(a.person["sheet"],) for a, _b in pairs]
    wait = f"median {median(times['submit']) / 1000:.1f} s, longest {max(times['submit']) / 1000:.1f} s"
    return [Note(f"{len(pairs)} teams submitted in a minute, each twice at once: each is stored once ({wait}).")]


async def pdf_beside_figure(site, students, times):
    """Each team's own report, typeset for the first time, after its page has shown its figures."""
    submissions = dict(site.rows("SELECT sheet_id, id FROM results_submission"))
    for student in students[:120:2]:
        path = f"/submissions/{submissions[student.person['sheet']]}/"
        page = (await student.ask("page", path)).decode()
        for figure in re.findall(r'<img src="(/submissions/[^"]+)"', page):
            await student.ask("class figure" if "teams-" in figure else "other figure", figure)
        assert (await student.ask("report", f"{path}report.pdf")).startswith(b"%PDF")
    pdf, figure = median(times["report"]), median(times["class figure"])
    work, beside = "the column report’s PDF, its figures cached", "drawing its figure of the teams"
    first = Note(f"The first PDF, for which Typst had no layout to reuse, took {times['report'][0]:.0f} ms.")
    return [Outcome(work, beside, pdf, figure, at_most=1.5), first]


def large_lab():
    async def measured(site):
        record, found = Record(), []
        async with browsers(site, record) as (students, instructor):
            found += await unloaded(students, record.times)
            found += await loaded(site, students, instructor, record)
            found += await beside_heavy_work(site, students, record)
            await assert_nothing_lost(site, students, record)
            found += await all_submitting(site, students, record.times)
            found += await pdf_beside_figure(site, students, record.times)
        assert (record.failures, site.log) == ([], ""), (record.failures, site.log)
        return found

    with serving(TEAMS, heavy_team=True) as site:
        yield from asyncio.run(measured(site))


def troubled_labs():
    def kept(name, record):
        saves, failed = len(record.acknowledged), len(record.failures)
        return Note(f"{name}: all {saves:,} acknowledged saves are stored, and {failed} requests failed.")

    yield kept("40 students on SQLite", faults.undisturbed(20, 30, 2, postgres=False))
    yield kept("300 on two servers", faults.undisturbed(TEAMS, 30, INTERVAL, servers=2))
    yield kept("300, two workers killed, PostgreSQL crashed", faults.with_kills_and_a_crash(TEAMS, 40, INTERVAL))


BENCHMARKS = [large_lab, troubled_labs]
