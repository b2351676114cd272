"""A simulated class at work, and the check that nothing of its work is lost."""

import asyncio
import time
from collections import defaultdict
from contextlib import asynccontextmanager

from tests.load.students import Browser, Student


@asynccontextmanager
async def browsers(site, record, student=Student):
    """The students, each with their sheet's page loaded, and the instructor."""
    students = [student(person, site.addresses, record) for person in site.people["students"]]
    instructor = Browser(site.people["instructor"], site.addresses, record)
    instructor.pause_per_wait = student.pause_per_wait
    try:
        for one in students:
            await one.poll()
        yield students, instructor
    finally:
        await asyncio.gather(*(browser.session.close() for browser in (*students, instructor)))


@asynccontextmanager
async def meanwhile(*endless):
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(work) for work in endless]
        yield
        for task in tasks:
            task.cancel()


async def hold_lab(site, students, instructor, seconds, interval):
    """Everyone saves every `interval` seconds and polls, while the board is watched. Returns the lab's own times."""
    record, until = instructor.record, time.monotonic() + seconds
    record.times.clear()
    record.unseen.clear()
    background = [work for student in students for work in student.background()]
    async with (
        asyncio.timeout(seconds + 120),
        meanwhile(*background, instructor.watch_board(site.people["assignment"])),
    ):
        await asyncio.gather(*(student.keep_saving(interval, until) for student in students))
    times, record.times = record.times, defaultdict(list)
    return times


async def assert_nothing_lost(site, students, record):
    """Each acknowledged save is stored once, each cell holds the last one, and each partner has seen it."""
    keys = [str(key).replace("-", "") for (key,) in site.rows('SELECT "key" FROM datasets_edit')]
    assert len(keys) == len(set(keys))
    assert record.acknowledged
    assert {key.replace("-", "") for key in record.acknowledged} <= set(keys)
    stored = defaultdict(dict)
    for sheet, name, row, part, text in site.rows('SELECT sheet_id, name, "row", part, text FROM datasets_cell'):
        stored[sheet][name, row, part] = text
    for student in students:
        await student.poll()
        assert student.cells == stored[student.person["sheet"]]
