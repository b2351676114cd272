"""Worksheets and readings as release 0.2 stored them keep their numbers, which are worked out here in plain Python."""

from datetime import UTC, datetime
from math import pi, sin

import pytest
from django.db.migrations.loader import MigrationLoader

from apps.analysis.worksheet import compile_worksheet, evaluate
from apps.datasets.models import FrozenClass, Sheet
from apps.datasets.selectors import entries_of
from apps.experiments.models import Assignment, Version
from apps.results.frozen import frozen_analysis
from apps.results.models import Submission
from labsite.database import schema
from tests.site.databases import KINDS, empty_database

# The number of each app's last migration in that release.
RELEASED = {"accounts": 2, "api": 1, "courses": 7, "datasets": 5, "experiments": 2, "lti": 1, "outbox": 1}
RELEASED |= {"prelabs": 1, "results": 2, "reviews": 3, "timetable": 2, "auth": 99, "contenttypes": 99}
WORKSHEET = """format = 1
title = "Wheel"
[quantities]
w = { unit = "rad/s" }
t = { unit = "s" }
m = { unit = "g" }
E = { unit = "Cal" }
# From the lecture.
f = { formula = "w/2pi", unit = "1/s" }
Q = { formula = "E", unit = "J" }
both = { formula = "sin(30) + 1/2pi" }
[tables.drops.columns]
x = { unit = "m" }
y = { unit = "m", repeat = 2 }
"""
SUBMITTED = WORKSHEET.replace('w = { unit = "rad/s" }', 'w = { unit = "rad/s", value = "1,500" }')
ADDITIONS = 'format = 1\n[quantities.half]\nformula = "1/2t"\n'
OWN = 'format = 1\n[quantities]\nx = { value = 9 }\nroot = { formula = "x^1/2" }\n'
PLAIN = "format=1   # As typed.\r\n[quantities]\r\nx = {unit='m'}\r\n"
BROKEN = ["[[[", "format = 1\nquantities = 3", 'format = 1\n[quantities.z]\nformula = "1 +"']
CELLS = [
    ["w", 0, "value", "100"],
    ["t", 0, "value", "00:12:45"],
    ["m", 0, "value", "1,234"],
    ["E", 0, "value", "2 Cal"],
    ["drops.x", 0, "value", "1,234"],
    ["drops.x", 1, "value", "1,5"],
    ["drops.y", 0, "value", "1,234"],
    ["drops.y", 0, "value#2", "1,236"],
    ["drops.y", 1, "value", "1,5"],
    ["drops.y", 1, "value#2", "1,502"],
    ["method", 0, "text", "1,234"],
]
DUE = datetime(2030, 1, 10, tzinfo=UTC)


def store_old_course(models):
    def new(label, **fields):
        return models[label].objects.create(**fields)

    def assigned(title, *sources, **fields):
        experiment = new("experiments.experiment", course=course)
        for number, source in enumerate(sources, 1):
            version = new("experiments.version", experiment=experiment, number=number, title=title, source=source)
        assignment = new("experiments.assignment", course=course, version=version, due_at=DUE, **fields)
        return new("datasets.sheet", assignment=assignment, team=team, revision=1, is_begun=True)

    course = new("courses.course", title="Old")
    team = new("courses.team", course=course, number=1)
    sheet = assigned("Wheel", OWN, WORKSHEET)
    sheet.additions = ADDITIONS
    sheet.save()
    for name, row, part, text in CELLS:
        new("datasets.cell", sheet=sheet, name=name, row=row, part=part, text=text, revision=1)
    new("datasets.frozenclass", assignment=sheet.assignment, rows={sheet.pk: {"cells": CELLS, "excluded": ""}})
    contents = {"cells": CELLS, "shared_cells": [], "results": {}, "report": {}, "worksheet": SUBMITTED}
    new("results.submission", sheet=sheet, version=sheet.assignment.version, submitted_at=DUE, **contents)
    assigned("Own", OWN, team=team)
    assigned("Plain", PLAIN)
    for source in BROKEN:
        assigned("Broken", source)


def values(analysis, *names):
    return [analysis.quantities[name].value for name in names]


@pytest.mark.parametrize("kind", KINDS)
def test_what_was_stored_keeps_its_numbers(kind, tmp_path, django_db_blocker):
    with django_db_blocker.unblock(), empty_database(kind, tmp_path) as database, database.in_use():
        released = {key for key in MigrationLoader(None).disk_migrations if int(key[1][:4]) <= RELEASED.get(key[0], 0)}
        schema.migrate_empty_database_to(released)
        store_old_course(models := schema.models_at(released))
        submitted = models["results.submission"].objects.values().get()
        schema.migrate()

        sheet = Sheet.objects.get(assignment__version__title="Wheel")
        analysis = evaluate(sheet.worksheet, entries_of(sheet, None))
        assert not analysis.has_errors
        seconds = 12 * 60 + 45
        assert values(analysis, "f", "t", "m", "Q", "half", "both") == pytest.approx(
            [100 / 2 * pi, seconds, 1.234, 2 * 4.184, seconds / 2, sin(30) + pi / 2]
        )
        assert "# From the lecture." in sheet.assignment.version.source
        cells = [list(cell) for cell in sheet.cells.order_by("pk").values_list("name", "row", "part", "text")]
        assert [cell[3] for cell in cells[4:]] == ["1,234", "1,5", "1.234", "1.236", "1,5", "1,502", "1,234"]
        assert FrozenClass.objects.get().rows[str(sheet.pk)]["cells"] == cells

        for version in Version.objects.filter(number=1, title__in=("Wheel", "Own")):
            assert values(evaluate(compile_worksheet(version.source)), "root") == [4.5]
        untouched = Version.objects.filter(title__in=("Plain", "Broken")).order_by("pk")
        assert [version.source for version in untouched] == [PLAIN, *BROKEN]

        assert Submission.objects.values(*submitted).get() == submitted
        assert values(frozen_analysis(Submission.objects.get(), ()), "f") == pytest.approx([1.5 / 2 * pi])

        places = {str(a): sorted(map(str, a.clarifications.all())) for a in Assignment.objects.all()}
        assert places == {
            "Wheel": ["quantities.E", "quantities.both", "quantities.both", "quantities.f"],
            "Own": ["quantities.root"],
            "Plain": [],
            "Broken": [],
        }
