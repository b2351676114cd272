"""Fills the database that the environment names with a simulated class, and prints who is in it, as JSON."""

import json
import os
import sys

import django
import numpy as np

os.environ["DJANGO_SETTINGS_MODULE"] = "labsite.settings"
django.setup()

from django.conf import settings
from django.core.management import call_command
from django.db import transaction
from django.test import Client

from apps.datasets.cells import Write
from apps.datasets.services import open_sheet, save_cells
from labsite.demo.simulation import simulated_pairs
from tests import factories

HEAVY_ROWS = 20_000
HEAVY = """
format = 1
title = "Simulated damped oscillation"
[tables.run.columns]
t = { unit = "s", u = 0.001 }
x = { unit = "m", u = 0.01 }
[fits.damped]
x = "run.t"
y = "run.x"
model = "a exp(-x / tau) cos(w x)"
parameters = { a = { start = 1, unit = "m" }, tau = { start = 9, unit = "s" }, w = { start = 2, unit = "1/s" } }
[quantities]
period = { formula = "2 pi / damped.w", monte_carlo = true }
"""


def person(user, sheet=None):
    client = Client()
    client.force_login(user)
    cells = [list(cell) for cell in sheet.cells.values_list("name", "row", "part", "text")[:50]] if sheet else []
    place = {"sheet": sheet.pk, "revision": sheet.revision} if sheet else {}
    return {"user": user.pk, "session": client.session.session_key, "cells": cells, **place}


def heavy_team(course):
    (member,) = factories.team(course, "Simulated heavy")
    sheet, t = open_sheet(factories.assignment(course, HEAVY), member.team), np.linspace(0, 20, HEAVY_ROWS)
    x = np.exp(-t / 8) * np.cos(2.02 * t) + np.random.default_rng(1).normal(0, 0.01, HEAVY_ROWS)
    factories.enter(sheet, **{"run.t": t.round(4).tolist(), "run.x": x.round(3).tolist()})
    return person(member.user, sheet)


@transaction.atomic
def simulated_class(teams, with_heavy_team):
    course = factories.course("Simulated class")
    assignment, students = factories.assignment(course), []
    for number, (readings, _other) in enumerate(simulated_pairs(teams), 1):
        pair = factories.team(course, f"Simulated {number}A", f"Simulated {number}B")
        sheet = open_sheet(assignment, pair[0].team)
        save_cells(sheet, pair[0].user, [Write(address, "", text) for address, text in readings.items()])
        # Each partner types in a row of their own.
        students += [person(member.user, sheet) | {"row": row} for row, member in enumerate(pair)]
    return {
        "assignment": assignment.pk,
        "instructor": person(factories.instructor_of(course)),
        "students": students,
        "heavy": heavy_team(factories.course("Other simulated class")) if with_heavy_team else None,
    }


settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
call_command("migrate", verbosity=0)
print(json.dumps(simulated_class(int(sys.argv[1]), "heavy" in sys.argv)))
