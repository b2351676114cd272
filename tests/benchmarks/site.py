"""The instructor's pages for a large class, beside the same for a tenth of it; and a report's PDF."""

import re
import time
from collections import defaultdict
from functools import partial
from statistics import median

from django.core.management import call_command
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.datasets.cells import Write
from apps.datasets.models import Sheet
from apps.datasets.services import open_sheet, save_cells
from apps.results.services import submit_report
from labsite.demo.simulation import simulated_pairs
from tests import factories
from tests.benchmarks.timing import Outcome, side_by_side
from tests.terms import simulated_term


@transaction.atomic
def simulated_class(teams):
    """Every second team has submitted, and every fourth is marked."""
    course = factories.course()
    assignment, instructor = factories.assignment(course), factories.instructor_of(course)
    assignment.shows_class = False  # Or each submission would evaluate the whole class.
    for number, (readings, _other) in enumerate(simulated_pairs(teams)):
        sheet = open_sheet(assignment, factories.team(course, "Simulated A", "Simulated B")[0].team)
        sheet.assignment = assignment
        save_cells(sheet, instructor, [Write(address, "", text) for address, text in readings.items()])
        submission = None if number % 2 else submit_report(sheet, instructor)
        if number % 4 == 0:
            factories.mark(submission, instructor)
    client = Client(SERVER_NAME="localhost")
    client.force_login(instructor)
    return client, assignment


def queries_for(route, client, owner, _data=None):
    with CaptureQueriesContext(connection) as queries:
        assert client.get(reverse(route, args=[owner.pk])).status_code == 200
    return len(queries)


def same(large, small):
    assert large == small, f"{large} queries against {small}"


def large_class():
    call_command("migrate", verbosity=0)
    classes = [simulated_class(teams) for teams in (500, 50)]
    for route, name in (("board", "the board"), ("class", "the class dataset")):
        times = side_by_side(
            lambda _generator: None, *(partial(queries_for, route, *made) for made in classes), same, repeats=5
        )
        yield Outcome(f"{name} for 500 teams, in as many queries", "the same for 50", *times, at_most=12)


def large_term():
    call_command("migrate", verbosity=0)
    terms = []
    for students in (1000, 100):
        course, assignments = simulated_term(students)
        client = Client(SERVER_NAME="localhost")
        client.force_login(factories.instructor_of(course))
        terms.append((client, course, assignments[0]))
    for route, name in (("gradebook", "the gradebook"), ("timetable", "the timetable"), ("assignment", "the queue")):
        pages = (
            partial(queries_for, route, client, first if route == "assignment" else course)
            for client, course, first in terms
        )
        times = side_by_side(lambda _generator: None, *pages, same, repeats=5)
        yield Outcome(
            f"{name} of a term for 1,000 students, in as many queries", "the same for 100", *times, at_most=12
        )


def pdf_beside_figure():
    """Each team's own report, typeset for the first time, in the process that has just drawn its figures."""

    def timed(kind, path):
        start = time.process_time()
        assert client.get(path).status_code == 200
        times[kind].append(1000 * (time.process_time() - start))

    call_command("migrate", verbosity=0)
    (client, assignment), times = simulated_class(150), defaultdict(list)
    for sheet in Sheet.objects.filter(assignment=assignment, is_frozen=False)[:25]:  # These show the class.
        path = reverse("submission", args=[submit_report(sheet, factories.instructor_of(assignment.course)).pk])
        for figure in re.findall(r'<img src="(/submissions/[^"]+)"', client.get(path).text):
            timed("teams" if "teams-" in figure else "other", figure)
        timed("pdf", f"{path}report.pdf")
    work, beside = "the column report’s PDF, its figures cached", "drawing its figure of the teams"
    yield Outcome(work, beside, median(times["pdf"]), median(times["teams"]), at_most=1.5)


BENCHMARKS = [large_class, large_term, pdf_beside_figure]
