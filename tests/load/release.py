"""The release that the benchmark compares with: its source, and what its pages did."""

import asyncio
import html
import re
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.load.students import Student

COMMIT = "6056f36"
FIGURE_PAUSE, FIGURE_PATIENCE = 0.6, 60


@contextmanager
def exported_release():
    """A temporary folder with its source, or None where git or the commit is missing."""
    try:
        archive = subprocess.run(["git", "archive", COMMIT], cwd=Path(__file__).parents[2], capture_output=True).stdout
    except FileNotFoundError:
        archive = b""
    with tempfile.TemporaryDirectory(prefix="labsite-release-") as folder:
        if archive:
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder if archive else None


class ReleaseStudent(Student):
    """Fetches each new figure as an image. While the server says that it is busy, figures wait and polls halve."""

    poll_seconds, pause_per_wait = 3, 0

    def __init__(self, person, addresses, record):
        super().__init__(person, addresses, record)
        self.figures, self.has_new_figures, self.server_is_idle = [], asyncio.Event(), asyncio.Event()

    def background(self):
        self.has_new_figures.clear()  # The page came with them.
        return [*super().background(), self.keep_fetching_figures()]

    def hear(self, kind, headers):
        if kind != "figure":
            (self.server_is_idle.clear if "Labsite-Busy" in headers else self.server_is_idle.set)()

    async def poll_and_wait(self):
        await super().poll_and_wait()
        if not self.server_is_idle.is_set():
            await asyncio.sleep(self.poll_seconds)

    async def keep_fetching_figures(self):
        while await self.has_new_figures.wait():
            await asyncio.sleep(FIGURE_PAUSE)
            with suppress(TimeoutError):
                async with asyncio.timeout(FIGURE_PATIENCE):  # Python 3.11's wait_for can swallow a cancellation.
                    await self.server_is_idle.wait()
            self.has_new_figures.clear()
            for path in self.figures:
                await self.ask("figure", path)

    def show_plots(self, results):
        figures = [html.unescape(path) for path in re.findall(r'<img src="([^"]+)"', results["html"])]
        if figures != self.figures:
            self.figures = figures
            self.has_new_figures.set()
