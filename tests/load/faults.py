"""Labs in which something breaks, or is unusual. Each asserts that nothing is lost, and returns its record."""

import asyncio
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.load.servers import serving
from tests.load.students import Record, assert_nothing_lost, browsers, hold_lab


def lab(site, seconds, interval, trouble=None):
    async def held():
        async with browsers(site, record) as (students, instructor):
            await asyncio.gather(hold_lab(site, students, instructor, seconds, interval), *filter(None, [trouble]))
            troubled = len(record.failures)
            await asyncio.gather(*(student.save() for student in students[:20]))
            assert await instructor.ask("board", f"/assignments/{site.people['assignment']}/board/")
            await assert_nothing_lost(site, students, record)
            assert record.failures[troubled:] == []

    record = Record()
    with ThreadPoolExecutor() as other_thread:  # Playwright may be running a loop in this one.
        other_thread.submit(asyncio.run, held()).result()
    return record


def undisturbed(teams, seconds, interval, **options):
    with serving(teams, **options) as site:
        at_the_start, record = site.log, lab(site, seconds, interval)
        assert (record.failures, site.log) == ([], at_the_start), (record.failures, site.log)
    return record


def with_kills_and_a_crash(teams, seconds, interval):
    async def trouble(site):
        await asyncio.sleep(seconds / 5)
        for lane in site.workers():
            os.kill(lane[0], signal.SIGKILL)
        await asyncio.sleep(seconds / 5)
        await asyncio.to_thread(site.postgres.crash)
        await asyncio.sleep(2)
        await asyncio.to_thread(site.postgres.start)

    with serving(teams) as site:
        record = lab(site, seconds, interval, trouble(site))
        assert [len(lane) for lane in site.workers()] == [2, 2]
        assert "SIGKILL" in site.log
        assert "automatic recovery" in Path(site.postgres.folder, "log").read_text()
    return record
