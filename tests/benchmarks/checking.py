"""A press of Check beside a save, in the library's experiments. The answer has no cause, so the whole search runs."""

import time
import uuid
from statistics import median

from django.core.management import call_command
from django.test import Client
from django.urls import reverse

from apps.analysis.worksheet.entries import sample_entries
from apps.datasets.services import open_sheet
from apps.experiments import library
from apps.results.selectors import own_analysis
from tests import factories
from tests.benchmarks.timing import Outcome


def times_in(name):
    """The median processor times of a check, and of a save with its new results."""
    course = factories.course()
    assignment = factories.assignment(
        course, library.library_source(name).replace("ask = true", "ask = true\ntries = 100")
    )
    worksheet, member = assignment.worksheet, factories.team(course, "Simulated A")[0]
    asked = next((q.name for q in worksheet.quantities.values() if q.spec.mode == "checked"), None)
    if asked is None or any(table.per for table in worksheet.tables.values()):
        return None
    sheet, client = open_sheet(assignment, member.team), Client(SERVER_NAME="localhost")
    client.force_login(member.user)
    for key, entry in sample_entries(worksheet.spec.sample).items():
        is_teams = any(key == cell for cell, _part in sheet.open_cells)
        holder = sheet if is_teams else open_sheet(assignment, None)
        factories.enter(holder, **{key: list(map(str, entry.values))})
        factories.enter(holder, part="u", **{key: list(map(str, entry.uncertainties))})
    right, was, checks, saves = own_analysis(sheet, ()).quantities[asked], "", [], []
    for turn in range(9):
        text = f"{right.value * (1.1371 + turn / 97):.6g} ± {right.u:.2g}"
        edit = {
            "key": str(uuid.uuid4()),
            "user": member.user_id,
            "layout": sheet.layout,
            "writes": [[asked, 0, "answer", was, text]],
        }
        start, was = time.process_time(), text
        saved = client.post(reverse("sheet-edits", args=[sheet.pk]) + "?results&open=", edit, "application/json").json()
        if "results" not in saved:
            client.get(reverse("sheet-results", args=[sheet.pk]) + "?open=")
        middle = time.process_time()
        assert client.post(reverse("check-answer", args=[sheet.pk, asked])).json()["right"] is False
        saves.append(middle - start)
        checks.append(time.process_time() - middle)
    return 1000 * median(checks), 1000 * median(saves)


def checks():
    call_command("migrate", verbosity=0)
    times = {name: found for name in library.library_names() if (found := times_in(name))}
    ordered = sorted(times, key=lambda name: times[name][0] / times[name][1])
    for place, name in (("median", ordered[len(ordered) // 2]), ("worst", ordered[-1])):
        work = f"checking an answer that has no cause, {place} of {len(times)} experiments ({name})"
        yield Outcome(work, "a save with its results", *times[name], at_most=10)


BENCHMARKS = [checks]
