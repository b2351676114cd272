"""What a browser does on a sheet's page, as static/js/sync.js, results.js and figures.js do it."""

import asyncio
import html
import itertools
import json
import random
import re
import time
import uuid
from collections import defaultdict
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field

import aiohttp

POLL, BOARD_POLL = 3, 5
FIGURE_PAUSE, FIGURE_PATIENCE = 0.6, 60
CSRF = "x" * 32


@dataclass
class Record:
    """Milliseconds by kind of request, every failure, and the key of every acknowledged save."""

    times: dict = field(default_factory=lambda: defaultdict(list))
    failures: list = field(default_factory=list)
    acknowledged: list = field(default_factory=list)


class Browser:
    """With several `addresses`, each request goes to the next, as behind a balancer."""

    def __init__(self, person, addresses, record):
        self.person, self.addresses, self.record = person, itertools.cycle(addresses), record
        self.server_is_idle = asyncio.Event()
        cookies = f"labsite_session={person['session']}; labsite_csrf={CSRF}"
        self.session = aiohttp.ClientSession(
            headers={"Cookie": cookies, "X-CSRFToken": CSRF},
            cookie_jar=aiohttp.DummyCookieJar(),
            timeout=aiohttp.ClientTimeout(total=120),
        )

    async def ask(self, kind, path, expected=200, **body):
        """The answer's bytes, or None after a failure."""
        start, url = time.perf_counter(), next(self.addresses) + path
        try:
            async with self.session.request("POST" if body else "GET", url, allow_redirects=False, **body) as response:
                content = await response.read()
        except (aiohttp.ClientError, TimeoutError) as error:
            self.record.failures.append(f"{kind}: {type(error).__name__}")
            return None
        if kind != "figure":
            (self.server_is_idle.clear if "Labsite-Busy" in response.headers else self.server_is_idle.set)()
        if response.status != expected:
            self.record.failures.append(f"{kind}: {response.status}")
            return None
        self.record.times[kind].append(1000 * (time.perf_counter() - start))
        return content

    async def watch_board(self, assignment):
        while True:
            await self.ask("board", f"/assignments/{assignment}/board/?tiles")
            await asyncio.sleep(BOARD_POLL)


class Student(Browser):
    """Has the results' figure in sight all the time, and its working folded."""

    def __init__(self, person, addresses, record):
        super().__init__(person, addresses, record)
        self.path, self.revision, self.stamp = f"/sheets/{person['sheet']}/", person["revision"], ""
        self.ticket = ""
        self.cells = {tuple(cell[:3]): cell[3] for cell in person["cells"]}
        self.own_cell = ("people.a", person.get("row"), "value")
        self.random, self.figures, self.has_new_figures = random.Random(person["user"]), [], asyncio.Event()

    async def save(self, kind="save", unfolded=""):
        """A new reading, sent again under its key until it is acknowledged."""
        text = f"{self.random.uniform(1.6, 1.8):.5f}"
        writes = [[*self.own_cell, self.cells[self.own_cell], text]]
        edit = {"key": str(uuid.uuid4()), "user": self.person["user"], "layout": 0, "writes": writes}
        path = f"{self.path}edits/?results&open={unfolded}"
        while (content := await self.ask(kind, path, json=edit)) is None:
            await asyncio.sleep(POLL)
        answer = json.loads(content)
        assert answer["conflicts"] == []
        self.cells[self.own_cell] = text
        self.record.acknowledged.append(edit["key"])
        self.revision += answer["revision"] == self.revision + 1
        if "results" in answer:
            self._show(answer["results"])
        else:  # The database went away just after the commit.
            self.record.failures.append(f"{kind}: no results")

    async def poll(self):
        known = f"since={self.revision}&stamp={self.stamp}&ticket={self.ticket}"
        content = await self.ask("poll", f"{self.path}changes/?{known}&results&open=")
        if content is not None and "unchanged" not in (answer := json.loads(content)):
            self.ticket = answer["ticket"]
            self.cells |= {tuple(cell[:3]): cell[3] for cell in answer["cells"] if tuple(cell[:3]) != self.own_cell}
            self.revision = max(self.revision, answer["revision"])
            if "results" in answer:
                self._show(answer["results"])

    async def keep_saving(self, interval, until):
        due = time.monotonic() + self.random.uniform(0, interval)
        while due < until:
            await asyncio.sleep(due - time.monotonic())
            await self.save()
            due = max(due + interval, time.monotonic())

    async def keep_polling(self):
        await asyncio.sleep(self.random.uniform(0, POLL))
        while True:
            await asyncio.gather(self.poll(), asyncio.sleep(POLL))
            if not self.server_is_idle.is_set():
                await asyncio.sleep(POLL)

    async def keep_figures_current(self):
        while await self.has_new_figures.wait():
            start = time.perf_counter()
            await asyncio.sleep(FIGURE_PAUSE)
            with suppress(TimeoutError):
                async with asyncio.timeout(FIGURE_PATIENCE):  # Python 3.11's wait_for can swallow a cancellation.
                    await self.server_is_idle.wait()
            self.has_new_figures.clear()
            for path in self.figures:
                await self.ask("figure", path)
            self.record.times["faded"].append(1000 * (time.perf_counter() - start))

    def _show(self, results):
        self.stamp = results["stamp"]
        figures = [html.unescape(path) for path in re.findall(r'<img src="([^"]+)"', results["html"])]
        if figures != self.figures:
            self.figures = figures
            self.has_new_figures.set()


@asynccontextmanager
async def browsers(site, record):
    """The students, and the instructor."""
    students = [Student(person, site.addresses, record) for person in site.people["students"]]
    instructor = Browser(site.people["instructor"], site.addresses, record)
    try:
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
    """Everyone saves every `interval` seconds, with polls, figures and the board. It ends by itself."""
    for student in students:  # As a page that has loaded.
        await student.poll()
        student.has_new_figures.clear()
    until = time.monotonic() + seconds
    background = [work for s in students for work in (s.keep_polling(), s.keep_figures_current())]
    background.append(instructor.watch_board(site.people["assignment"]))
    async with asyncio.timeout(seconds + 120), meanwhile(*background):
        await asyncio.gather(*(student.keep_saving(interval, until) for student in students))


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
