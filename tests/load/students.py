"""What a browser does on a sheet's page, as static/js/sync.js and results.js do it."""

import asyncio
import itertools
import json
import random
import re
import time
import uuid
from collections import defaultdict
from dataclasses import dataclass, field

import aiohttp

from tests.load.plots import plot_agrees_with_numbers

BOARD_POLL = 5
CSRF = "x" * 32


@dataclass
class Record:
    """Milliseconds by kind of request, every failure, and the key of every acknowledged save.

    `unseen` has when each reading was sent, until the partner has it. That wait is among the `times`, as "partner".
    """

    times: dict = field(default_factory=lambda: defaultdict(list))
    failures: list = field(default_factory=list)
    acknowledged: list = field(default_factory=list)
    unseen: dict = field(default_factory=dict)
    plots: int = 0


class Browser:
    """With several `addresses`, each request goes to the next, as behind a balancer."""

    # How many times as long as the board took to come the page then waits, if that is more than `BOARD_POLL`.
    pause_per_wait = 20

    def __init__(self, person, addresses, record):
        self.person, self.addresses, self.record = person, itertools.cycle(addresses), record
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
        self.hear(kind, response.headers)
        if response.status != expected:
            self.record.failures.append(f"{kind}: {response.status}")
            return None
        self.record.times[kind].append(1000 * (time.perf_counter() - start))
        return content

    def hear(self, kind, headers):
        """Today's pages read no headers."""

    async def watch_board(self, assignment):
        while True:
            start = time.monotonic()
            await self.ask("board", f"/assignments/{assignment}/board/?tiles")
            await asyncio.sleep(min(max(BOARD_POLL, self.pause_per_wait * (time.monotonic() - start)), 60))


class Student(Browser):
    """Has the results' plot in sight all the time, and its working folded."""

    poll_seconds = 2

    def __init__(self, person, addresses, record):
        super().__init__(person, addresses, record)
        self.path, self.revision, self.stamp = f"/sheets/{person['sheet']}/", person["revision"], ""
        self.ticket = ""
        self.cells = {tuple(cell[:3]): cell[3] for cell in person["cells"]}
        self.own_cell = ("people.a", person.get("row"), "value")
        self.random = random.Random(person["user"])

    async def read_report(self):
        """Open the page for submitting, and return its form's fields."""
        page = await self.ask("reading", f"{self.path}submit/")
        return {"revision": re.search(rb'name="revision" value="(\d+)"', page)[1].decode()}

    async def save(self, kind="save", unfolded=""):
        """A new reading, sent again under its key until it is acknowledged."""
        text = f"{self.random.uniform(1.6, 1.8):.5f}"
        writes = [[*self.own_cell, self.cells[self.own_cell], text]]
        edit = {"key": str(uuid.uuid4()), "user": self.person["user"], "layout": 0, "writes": writes}
        path = f"{self.path}edits/?results&open={unfolded}"
        self.record.unseen[self.path, *self.own_cell, text] = time.perf_counter()
        while (content := await self.ask(kind, path, json=edit)) is None:
            await asyncio.sleep(self.poll_seconds)
        answer = json.loads(content)
        assert answer["conflicts"] == []
        self.cells[self.own_cell] = text
        self.record.acknowledged.append(edit["key"])
        self.revision += answer["revision"] == self.revision + 1
        if "results" in answer:
            self.show(answer["results"])
        else:  # The database went away just after the commit.
            self.record.failures.append(f"{kind}: no results")

    async def poll(self):
        known = f"since={self.revision}&stamp={self.stamp}&ticket={self.ticket}"
        content = await self.ask("poll", f"{self.path}changes/?{known}&results&open=")
        if content is not None and "unchanged" not in (answer := json.loads(content)):
            self.ticket = answer["ticket"]
            for cell in answer["cells"]:
                if tuple(cell[:3]) != self.own_cell:
                    self.receive(*cell)
            self.revision = max(self.revision, answer["revision"])
            if "results" in answer:
                self.show(answer["results"])

    def receive(self, name, row, part, text):
        self.cells[name, row, part] = text
        if sent := self.record.unseen.pop((self.path, name, row, part, text), None):
            self.record.times["partner"].append(1000 * (time.perf_counter() - sent))

    async def keep_saving(self, interval, until):
        due = time.monotonic() + self.random.uniform(0, interval)
        while due < until:
            await asyncio.sleep(due - time.monotonic())
            await self.save()
            due = max(due + interval, time.monotonic())

    def background(self):
        """What the page keeps doing by itself."""
        return [self.keep_polling()]

    async def keep_polling(self):
        await asyncio.sleep(self.random.uniform(0, self.poll_seconds))
        while True:
            await self.poll_and_wait()

    async def poll_and_wait(self):
        await asyncio.gather(self.poll(), asyncio.sleep(self.poll_seconds))

    def show(self, results):
        self.stamp = results["stamp"]
        self.show_plots(results)

    def show_plots(self, results):
        """Count a failure unless the plots are as current as the numbers."""
        self.record.plots += 1
        if not plot_agrees_with_numbers(results):
            self.record.failures.append(f"plot: not as current as its numbers in {results}")
