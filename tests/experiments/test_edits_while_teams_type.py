"""Two instructors edit an experiment at random while teams type, and take their edits back.

The model knows each reading in metres, under its definition's label. It shares no code with the product: it reads the
saved TOML with tomllib, and a cell with a regular expression.
"""

import random
import re
import tomllib
import uuid
from collections import Counter
from itertools import count, product

import pytest
from django.test import Client
from django.urls import reverse

from apps.datasets.selectors import entries_of
from apps.datasets.services import open_sheet
from tests import factories
from tests.experiments.editing import Page

METRES = {"m": 1, "cm": 0.01, "mm": 0.001, "km": 1000, "in": 0.0254}
NAMES = ["a", "b", "c", "d", "f"]
EDITS = ["unit", "unit", "unit", "name", "name", "add", "remove", "table", "runs", "who", "text", "repeat", "stated"]
EDITS += ["source", "reference", "trial"]
ROWS = RUNS = READINGS = 2
SOURCE = """format = 1
title = "Lengths"
[quantities]
a = { label = "A", unit = "m", u = "student" }
b = { label = "B", unit = "cm", repeat = 2 }
[tables.series]
label = "Series"
columns.name = { label = "Name", text = true, values = ["one", "two"] }
[tables.t]
label = "T"
per = "series"
columns.a = { label = "TA", unit = "mm", repeat = 2 }
columns.b = { label = "TB", unit = "m", u = "student" }
"""


def definitions(keys):
    """Yields each quantity and entered column as (place, cell name, its keys, its table's keys)."""
    for name, given in keys.get("quantities", {}).items():
        yield f"quantities.{name}", name, given, None
    for table_name, table in keys["tables"].items():
        for name, given in table["columns"].items() if table["label"] == "T" else ():
            yield f"tables.{table_name}.columns.{name}", f"{table_name}.{name}", given, table


def fields(keys, side):
    """The fields that a sheet offers, as {(label, part, row, run, reading): (cell name, unit)}. Text has no unit."""
    found = {}
    for _place, name, given, table in definitions(keys):
        if {"formula", "value"} & given.keys() or (table or given).get("filled_by", "students") != side:
            continue
        rows = ROWS if table or "repeat" in given else 1
        runs, readings = RUNS if table and "per" in table else 1, given.get("repeat", 1) if table else 1
        slots = list(product(["value"], range(rows), range(runs), range(min(readings, READINGS))))
        if given.get("u") == "student":
            slots += product(["u"], range(rows if table else 1), range(runs), [0])
        found |= {(given["label"], *slot): (name, given.get("unit")) for slot in slots}
    return found


def stored_part(field):
    _label, part, _row, run, reading = field
    return part + (f"#{reading + 1}" if reading else "") + (f"@{run + 1}" if run else "")


def in_metres(text, unit):
    number, own = re.fullmatch(r"([0-9.]+)(?: (\w+))?", str(text)).groups()
    return pytest.approx(float(number) * METRES[own or unit])


def evaluated_texts(sheet):
    """Every text that the engine is given, as {(cell name, part, row, run, reading): text}."""
    found = {}
    for name, entry in entries_of(sheet).items():
        for run, one in enumerate([entry, *entry.later_runs]):
            for part, cells in (("value", one.values), ("u", one.uncertainties)):
                for row, cell in enumerate(cells):
                    texts = enumerate(cell if isinstance(cell, tuple) else [cell])
                    found |= {(name, part, row, run, reading): text for reading, text in texts if text}
    return found


def client_for(user):
    client = Client()
    client.force_login(user)
    return client


class Bench:
    """A page for typing readings, which shows the worksheet as it was when it was loaded."""

    def __init__(self, world, sheet, user):
        self.world, self.sheet, self.user, self.client = world, sheet, user, client_for(user)
        self.side = "students" if sheet.team_id else "instructor"
        self.readings, self.last_edit = {}, None
        self.load()

    def load(self):
        self.layout, self.fields = factories.fresh(self.sheet).layout, fields(self.world.saved(), self.side)
        cells = {(cell.name, cell.row, cell.part): cell.text for cell in self.sheet.cells.all()}
        self.texts = {f: cells.get((name, f[2], stored_part(f)), "") for f, (name, _unit) in self.fields.items()}

    def type(self):
        numeric = [field for field, (_name, unit) in self.fields.items() if unit]
        chosen = self.world.random.sample(numeric, min(len(numeric), 5))
        texts = {field: self.world.number() + self.world.random.choice(["", "", "", " cm"]) for field in chosen}
        writes = [[self.fields[f][0], f[2], stored_part(f), self.texts[f], text] for f, text in texts.items()]
        edit = {"key": str(uuid.uuid4()), "user": self.user.pk, "layout": self.layout, "writes": writes}
        answer = self.client.post(reverse("sheet-edits", args=[self.sheet.pk]), edit, "application/json")
        assert answer.status_code == 200, answer.json()
        assert not answer.json()["conflicts"]
        self.world.seen["typed on a stale page"] += "moved" in answer.json()
        self.last_edit = answer.json()["revision"], {field: self.readings.get(field) for field in chosen}
        self.readings |= {field: in_metres(text, self.fields[field][1]) for field, text in texts.items()}
        self.texts |= texts

    def undo(self):
        """Takes back its latest edit in History, as far as the sheet still offers those fields."""
        if self.last_edit:
            (revision, before), self.last_edit = self.last_edit, None
            form = {"action": "undo", "first": revision, "last": revision}
            self.client.post(reverse("restore", args=[self.sheet.pk]), form)
            offered = fields(self.world.saved(), self.side)
            self.readings |= {field: earlier for field, earlier in before.items() if field in offered}
            self.load()

    def check(self):
        offered, found = fields(self.world.saved(), self.side), evaluated_texts(self.sheet)
        firsts = {(name, *field[1:]) for field, (name, _unit) in offered.items()}
        for field, (name, unit) in offered.items():
            text = found.pop((name, *field[1:]), None)
            assert (text and in_metres(text, unit).expected) == self.readings.get(field), (field, text, unit)
        # Of a quantity that takes one reading, the engine reads only the first.
        assert not [
            cell
            for cell in found
            if "." in cell[0] or cell[1:3] != ("value", 1) or (cell[0], "value", 0, 0, 0) not in firsts
        ]


class Desk:
    """An instructor's editor, which stays open while the other saves."""

    def __init__(self, world, user):
        self.world, self.random, self.client = world, world.random, client_for(user)
        self.load()

    def load(self):
        self.page = Page(self.client, reverse("edit-experiment", args=[self.world.assignment.pk]))

    def edit(self):
        present = list(definitions(self.page.state["keys"]))
        place, name, given, table = self.random.choice(present)
        kind = self.random.choice(EDITS)
        self.world.seen[kind] += 1
        siblings = self.page.at(holder := place.rpartition(".")[0])
        free = self.random.choice([one for one in (*NAMES, f"n{self.world.number()[:-2]}") if one not in siblings])
        is_entered = not {"formula", "value"} & given.keys()
        if kind == "name":
            self.page.rename(place, free)
        elif kind == "add":
            siblings[free] = {"label": f"New {self.world.number()}", "unit": self.random.choice([*METRES])}
        elif kind == "remove" and len(siblings) > 1:
            self.page.remove(place)
            self.page.state["keys"].get("sample", {}).get("values", {}).pop(name, None)
        elif kind == "table" and table:
            self.page.rename(".".join(holder.split(".")[:2]), "u" if name.startswith("t.") else "t")
        elif kind == "runs" and table:
            toggle(table, "per", "series")
        elif kind == "who":
            for holder in (table, self.page.at("tables.series")) if table else [given]:
                toggle(holder, "filled_by", "instructor")
        elif kind == "text" and is_entered:
            for key in ("unit", "u", "repeat", "reference"):
                given.pop(key, None)
            toggle(given, "text", True)
            given |= {} if "text" in given else {"unit": self.random.choice([*METRES])}
            self.page.take("units")
        elif "text" not in given:
            self.edit_number(kind, place, name, given, is_entered and not table)

    def edit_number(self, kind, place, name, given, is_single):
        if kind == "unit":
            self.page.set_unit(place, self.random.choice([*METRES]))
        elif kind == "repeat" and not {"formula", "value"} & given.keys():
            toggle(given, "repeat", {"#": "2"})
        elif kind == "stated" and not {"formula", "value"} & given.keys():
            toggle(given, "u", "student")
        elif kind == "source" and is_single:
            given.pop("repeat", None), given.pop("u", None)
            given |= self.random.choice([{"formula": "2 [m]"}, {"value": "2 m"}])
        elif kind == "source":
            given.pop("formula", None), given.pop("value", None)
        elif kind == "reference" and place.startswith("quantities."):
            given["reference"] = {"#": self.world.note(given)}
        elif kind == "trial":
            sample = self.page.state["keys"].setdefault("sample", {}).setdefault("values", {})
            sample[name] = [{"#": self.world.note(given)}]

    def go_back(self, version):
        self.page.take("earlier", version=version)
        self.world.seen["go back"] += 1

    def save(self):
        asked = self.page.ask("merge").json() if self.page.state["base"] != self.world.version() else {}
        choices = {}
        while "clashes" in asked:
            choices |= {clash["place"]: self.random.choice(["mine", "theirs"]) for clash in asked["clashes"]}
            asked = self.page.ask("merge", replacing=asked["state"], choices=choices).json()
        self.page.state |= asked
        before, answer = self.world.in_use(), self.page.ask("save")
        if digest := answer.json().get("digest"):
            answer = self.page.ask("save", confirmed=digest)
        # A merge can give what no worksheet may be, such as text with a unit. Its author then drops the draft.
        assert answer.status_code == 200 or (asked and answer.status_code == 400), self.page.ask("preview").json()[
            "problems"
        ]
        self.world.seen["merged"] += bool(asked) and answer.status_code == 200
        assert digest or before <= self.world.in_use(), "Readings went out of use without a word."
        self.load()


def toggle(holder, key, value):
    if holder.pop(key, None) is None:
        holder[key] = value


class World:
    def __init__(self, lab, seed):
        self.random, self.numbers, self.seen, self.noted = random.Random(seed), count(1), Counter(), {}
        self.assignment = factories.assignment(lab.course, SOURCE)
        colleague = factories.member(lab.course, "Carl Colleague", "instructor").user
        self.desks = [Desk(self, user) for user in (lab.instructor, colleague)]
        sheets = ((lab.sheet.team, lab.owner), (lab.other_sheet.team, lab.classmate), (None, lab.instructor))
        self.benches = [Bench(self, open_sheet(self.assignment, team), user) for team, user in sheets]

    def number(self):
        """No two are alike, so a reading cannot pass for another."""
        return f"{next(self.numbers)}.5"

    def note(self, given):
        """Returns a number that an instructor types into the editor, in the unit that they see."""
        number = self.number()
        self.noted[number] = (given["label"], in_metres(number, given["unit"]))
        return number

    def version(self):
        return factories.fresh(self.assignment).version.number

    def saved(self):
        return tomllib.loads(factories.fresh(self.assignment).version.source)

    def in_use(self):
        keys = self.saved()
        return {(b.sheet.pk, f) for b in self.benches for f in fields(keys, b.side) if b.readings.get(f) is not None}

    def check(self):
        for bench in self.benches:
            bench.check()
        keys = self.saved()
        for _place, name, given, _table in definitions(keys):
            for text in filter(None, [given.get("reference"), *keys.get("sample", {}).get("values", {}).get(name, [])]):
                label, meant = self.noted[str(text).split()[0]]
                assert label != given["label"] or in_metres(text, given.get("unit")).expected == meant, (name, text)

    def step(self):
        bench, desk = self.random.choice(self.benches), self.random.choice(self.desks)
        if self.random.random() < 0.4:
            bench.load()
        bench.undo() if self.random.random() < 0.15 else bench.type()
        if self.random.random() < 0.15:
            desk.go_back(self.random.randint(1, self.version()))
        for _edit in range(self.random.randint(1, 3)):
            desk.edit()
        if self.random.random() < 0.7:
            desk.save()
        self.check()

    def run(self, steps, returns):
        for bench in self.benches * 3:
            bench.type()
        for _step in range(steps):
            self.step()
        desk, versions = self.desks[0], range(2, self.version() + 1)
        for version in [*self.random.sample(versions, min(returns, len(versions))), 1]:
            desk.load()
            desk.go_back(version)
            desk.save()
            self.check()
        assert self.saved() == tomllib.loads(SOURCE)


def test_no_reading_is_lost_or_changes_its_meaning(lab):
    world = World(lab, seed=0)
    world.run(steps=14, returns=1)
    assert all(world.seen[kind] for kind in ("unit", "name", "remove", "who", "merged", "typed on a stale page"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [5, 6])
def test_nor_in_longer_runs(lab, seed):
    World(lab, seed).run(steps=40, returns=10)
