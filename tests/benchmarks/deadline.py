"""A class of 300 submits within a minute, and its reports are typeset."""

import asyncio
from statistics import median

from tests.benchmarks.load import TEAMS
from tests.benchmarks.timing import Note
from tests.load.labs import browsers
from tests.load.servers import serving
from tests.load.students import Record


async def all_submitting(site, students, times):
    """Each team reads its report, and both partners press Submit at the same moment."""

    async def submit(pair, delay):
        await asyncio.sleep(delay)
        form = await pair[0].read_report()
        await asyncio.gather(*(s.ask("submit", f"{s.path}submit/", 302, data=form) for s in pair))

    pairs = list(zip(students[::2], students[1::2], strict=True))
    await asyncio.gather(*(submit(pair, 60 * number / len(pairs)) for number, pair in enumerate(pairs)))
    assert sorted(site.rows("SELECT sheet_id FROM results_submission")) == [(a.person["sheet"],) for a, _b in pairs]
    wait = f"median {median(times['submit']) / 1000:.1f} s, longest {max(times['submit']) / 1000:.1f} s"
    return [Note(f"{len(pairs)} teams submitted in a minute, each twice at once: each is stored once ({wait}).")]


async def typesetting(site, students, times):
    """Each team's own report, for the first time."""
    submissions = dict(site.rows("SELECT sheet_id, id FROM results_submission"))
    for student in students[:60:2]:
        path = f"/submissions/{submissions[student.person['sheet']]}/report.pdf"
        assert (await student.ask("report", path)).startswith(b"%PDF")
    return [Note(f"A report’s PDF, its figures drawn too, took a median {median(times['report']):.0f} ms.")]


def deadline():
    async def measured(site):
        async with browsers(site, record) as (students, _instructor):
            return await all_submitting(site, students, record.times) + await typesetting(site, students, record.times)

    record = Record()
    with serving(TEAMS) as site:
        yield from asyncio.run(measured(site))
        assert (record.failures, site.log) == ([], ""), (record.failures, site.log)


BENCHMARKS = [deadline]
