"""The one view that streams its heavy work from a real server's pool."""

import asyncio
import io
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.urls import reverse

from tests.load.labs import browsers
from tests.load.servers import serving
from tests.load.students import Record


@pytest.mark.slow
def test_all_reports_come_as_one_archive():
    async def download(site):
        async with browsers(site, Record()) as (students, instructor):
            for student in students[::2]:
                await student.ask("submit", f"{student.path}submit/", 302, data=await student.read_report())
            return await instructor.ask("archive", reverse("all-reports", args=[site.people["assignment"]]))

    with serving(2, postgres=False) as site, ThreadPoolExecutor() as other_thread:  # Playwright may have this loop.
        archive = zipfile.ZipFile(io.BytesIO(other_thread.submit(asyncio.run, download(site)).result()))
    assert [archive.read(name)[:4] for name in archive.namelist()] == [b"%PDF"] * 2
