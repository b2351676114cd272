"""The places at which an upgrade wrote out a worksheet's former reading, and choosing another reading for one."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis.editing.keys import Keys
from apps.analysis.editing.upgrading import Step, contents, written_out
from apps.analysis.editing.writing import written
from apps.analysis.formulas.ambiguity.rewriting import Key
from apps.analysis.problems import Interpretation, Problem
from apps.analysis.worksheet import compile_worksheet
from apps.analysis.worksheet.former_readings import former_readings
from apps.analysis.worksheet.loading import parse_toml
from apps.experiments.models import Assignment, Clarification, Experiment
from apps.experiments.services import adopt_version
from apps.web.http import RefusedError


@dataclass(frozen=True)
class Place:
    """A place as it is shown. It `waits` while an earlier one in the same formula is open, which may rewrite it."""

    clarification: Clarification
    title: str
    step: Step
    waits: bool


def open_clarifications(assignment: Assignment) -> list[Clarification]:
    """Return those whose keys nobody has edited since."""
    if not (recorded := list(assignment.clarifications.defer("source"))):
        return []
    keys = parse_toml(assignment.version.source)
    return [one for one in recorded if contents(keys, _keys_of(one)) == one.written]


def open_places(assignment: Assignment) -> list[Place]:
    """Return the open places, with their readings in the reader's language."""
    places, earlier, steps = [], set[Key](), dict[str, list[Step]]()
    for one in open_clarifications(assignment):
        if one.source not in steps:
            before = parse_toml(one.source)
            steps[one.source] = [Step(problem, before) for problem in former_readings(before)]
        if step := next((step for step in steps[one.source] if step.keys == _keys_of(one)), None):
            places.append(Place(one, _title(assignment, one.place), step, not earlier.isdisjoint(step.keys)))
            earlier.update(step.keys)
    return places


@transaction.atomic
def choose_reading(assignment: Assignment, clarification_id: int, index: int, by: User) -> None:
    """Settle a place with its reading of this index. A place that is settled or edited already is left as it is."""
    Experiment.objects.select_for_update().get(pk=assignment.version.experiment_id)
    assignment.refresh_from_db(fields=["version"])
    places = open_places(assignment)
    place = next((one for one in places if one.clarification.pk == clarification_id and not one.waits), None)
    if place is None or index not in range(len(readings := place.step.problem.interpretations)):
        return
    if not readings[index].is_former:
        waiting = [one for one in places if one is not place and set(one.step.keys) & set(place.step.keys)]
        _adopt(assignment, place.step, readings[index], waiting, by)
    place.clarification.delete()


def _adopt(assignment: Assignment, step: Step, reading: Interpretation, waiting: list[Place], by: User) -> None:
    """Make a version with the reading. It takes back the `waiting` places, so they are written out and listed anew."""
    source, reopened = assignment.version.source, {key for place in waiting for key in place.step.keys}

    def still_open(keys: Keys) -> Iterator[Problem]:
        worksheet = compile_worksheet(keys)
        overruled = (problem for problem in worksheet.overruled if reopened.intersection(Step(problem, keys).keys))
        for problem in (*worksheet.problems, *overruled):
            if any(one.is_former for one in problem.interpretations):
                yield problem

    keys, steps = written_out(step.read_as(reading, parse_toml(source)), still_open)
    known = {problem.where for problem in assignment.worksheet.problems if problem.level == "error"}
    for problem in compile_worksheet(keys).problems:
        if problem.level == "error" and problem.where not in known:
            message = _("With this reading, “{name}” has an error: {error} Change both in the editor.")
            raise RefusedError(message.format(name=_title(assignment, problem.where), error=problem.message))
    adopt_version(assignment, written(source, keys), by, clarifies=True)
    assignment.clarifications.filter(pk__in=[place.clarification.pk for place in waiting]).delete()
    for new in steps:
        assignment.clarifications.create(
            place=new.problem.where, source=written(source, new.before), written=contents(keys, new.keys)
        )


def _keys_of(clarification: Clarification) -> list[Key]:
    return [tuple(key) for key, _text in clarification.written]


def _title(assignment: Assignment, place: str) -> str:
    """Return the title of the definition that holds a place, or else the place's last name."""
    definitions, parts = assignment.worksheet.definitions, place.split(".")
    found = definitions.get(".".join(parts[:4])) or definitions.get(".".join(parts[:2]))
    return found.title if found else parts[-1].replace("_", " ")
