"""Finding the places where release 0.2 read a stored worksheet otherwise, so that an upgrade can write that out."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from apps.analysis.arrays import Reals
from apps.analysis.formulas.ambiguity.rewriting import Key, ambiguous
from apps.analysis.formulas.calls.catalogue import FUNCTION_NAMES
from apps.analysis.formulas.expressions import Expression
from apps.analysis.formulas.functions import FUNCTIONS
from apps.analysis.formulas.parser import IDENTIFIER, QUOTED, Callables
from apps.analysis.formulas.program import Lookup, Reduce, run
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Change, Interpretation, Problem, with_changes
from apps.analysis.units.bench import FORMERLY
from apps.analysis.units.open_cells import shows_decimal_comma
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value
from apps.analysis.units.unit import ONE, Unit
from apps.analysis.worksheet.compiling import compile_worksheet
from apps.analysis.worksheet.definitions import FitDefinition, Measurable, Worksheet
from apps.analysis.worksheet.doubts import NUMBER_KEYS, open_cell, refuse_open_cells, typed_numbers
from apps.analysis.worksheet.outline import callables_at
from apps.analysis.worksheet.questions import PrelabQuestion

# Before a bracket these were always called. Any other function gave way to a worksheet's own name.
_ALWAYS_CALLED = {*FUNCTIONS, "log", "mean", "weighted_mean", "midrange", "sd", "sum", "count", "correlation"}
_ALWAYS_CALLED = (_ALWAYS_CALLED | {"interpolate", "x_at"}) - {"in_kelvin"}
_BEFORE_A_BRACKET = re.compile(rf"{QUOTED}|\[[^\[\]]*\]|(?P<name>{IDENTIFIER}(?:\.{IDENTIFIER})*)(?P<gap>\s*)(?=\()")
_FORMULA_KEYS = ("formula", "model", "curve", "where")
# The e of the unit 1e-3 m was read as that.
_ELEMENTARY_CHARGE = re.compile(r"\b1e(?=-?[1-9])")
_CHANGED_UNIT = re.compile(rf"(?<![^\W\d])(?<!°)({'|'.join(map(re.escape, FORMERLY))})(?![a-zA-Z_°])")


def former_readings(keys: Mapping[str, Any]) -> list[Problem]:
    """Return places that release 0.2 read otherwise, each with its readings, of which one `is_former`.

    One place can hide another, so apply the former readings and ask again until none is left. This is for a worksheet
    that was written for that release: in a newer one it would question what is meant as it is read.
    """
    worksheet = compile_worksheet(keys)
    if found := list(_function_names(keys, worksheet)) or list(_changed_units(keys, worksheet)):
        return found
    problems = [*worksheet.problems, *worksheet.overruled, *_sample(keys, worksheet)]
    return [problem for problem in problems if any(reading.is_former for reading in problem.interpretations)]


def former_cells(definition: Measurable, cells: list[str]) -> list[str]:
    """Return a team's cells for one definition, with the former reading written out in those that have two."""
    has_comma = shows_decimal_comma(cells)
    cells = [found.former if (found := open_cell(cell, definition, has_comma)) else cell for cell in cells]
    return [_formerly(cell) if _has_changed(cell, definition.unit, definition.unit) else cell for cell in cells]


def former_answer(question: PrelabQuestion, answer: str) -> str:
    """Return a pre-lab answer written so that it has the number that it had, and so earns the same points."""
    if question.spec.kind != "number":
        return answer
    old = read_unit(_formerly(question.spec.unit))
    if not _has_changed(answer, old, question.unit):
        return answer
    if not _has_changed(former := _formerly(answer), old, question.unit):
        return former
    # The question keeps a unit such as Cal where its own numbers do not depend on the reading.
    return f"{read_value(former, old).value:.15g}"


def _has_changed(cell: str, old: Unit, new: Unit) -> bool:
    """Tell whether a cell that had a number in a place in `old` has another, or none, in a place in `new`."""
    if old is new and _formerly(cell) == cell:
        return False
    try:
        before = read_value(_formerly(cell), old).value
    except AnalysisError:
        return False
    with suppress(AnalysisError):
        return not math.isclose(before, read_value(cell, new).value)
    return True


def _texts(given: Any, path: Key = ()) -> Iterator[tuple[Key, str]]:
    if isinstance(given, str):
        yield path, given
    elif isinstance(given, Mapping | list):
        for name, inner in given.items() if isinstance(given, Mapping) else enumerate(given):
            if not isinstance(inner, float | int):
                yield from _texts(inner, (*path, name))


def _field(key: Key) -> str:
    return next(step for step in reversed(key) if isinstance(step, str))


def _place(key: Key) -> str:
    return ".".join(map(str, key[: 4 if key[0] == "tables" and key[2:3] == ("columns",) else 2]))


def _function_names(keys: Mapping[str, Any], worksheet: Worksheet) -> Iterator[Problem]:
    """Find an own name before a bracket that was a factor and is a call, or the reverse."""
    for key, text in _texts({group: keys.get(group) for group in ("quantities", "tables", "fits", "plots")}):
        if _field(key) not in _FORMULA_KEYS or len(key) < 3:
            continue
        place = _place(key)
        if _field(key) == "where":
            holder: Any = keys
            for step in key[: -1 if key[-1] == "where" else -2]:
                holder = holder[step]
            place = f"tables.{str(holder.get('y')).partition('.')[0]}"
        callables = callables_at(place, worksheet.spec)
        change = Change(key, _with_former_calls(text, callables))
        if change.value != text and not _is_wrong_at(_place(key), with_changes(keys, [change]), worksheet):
            cause = _("A name in this formula is both a function and one of the worksheet’s own.")
            yield _problem(_place(key), cause, [Change(key, text)], [change])


def _is_wrong_at(place: str, keys: Mapping[str, Any], present: Worksheet) -> bool:
    """Tell whether the former reading gave no number, so that there is nothing to keep."""
    problems = (p for p in compile_worksheet(keys).problems if p not in present.problems and not p.interpretations)
    return any(f"{problem.where}.".startswith(f"{place}.") for problem in problems)


def _with_former_calls(text: str, callables: Callables) -> str:
    def spelled(match: re.Match[str]) -> str:
        name = match["name"]
        if name not in callables.also_values & FUNCTION_NAMES:
            return match[0]
        return name if name in _ALWAYS_CALLED else match[0] if match["gap"] else f"{name} * "

    return _BEFORE_A_BRACKET.sub(spelled, text)


def _changed_units(keys: Mapping[str, Any], worksheet: Worksheet) -> Iterator[Problem]:
    """Find units that meant something else, such as px and Cal. All change together, since they may cancel."""
    changes, present, names = [], [], set()
    for key, text in _texts(keys):
        if _field(key) in _FORMULA_KEYS:
            former = re.sub(r"\[[^\[\]]*\]", lambda unit: _formerly(unit[0]), text)
        elif _field(key) == "unit":
            former = _ELEMENTARY_CHARGE.sub("1 e", _formerly(text))
        elif _unit_at(key, worksheet) and re.match(r"\W*\d", text):
            former = _formerly(text)
        else:
            continue
        if former != text:
            changes.append(Change(key, former))
            present.append(Change(key, text))
            names.update(_CHANGED_UNIT.findall(text) or [text])
    if changes and _differs(keys, worksheet, compile_worksheet(with_changes(keys, changes))):
        cause = _("“{units}” was read as another unit than a laboratory means by it.")
        yield _problem(_place(changes[0].key), cause.format(units=", ".join(sorted(names))), present, changes)


def _formerly(text: str) -> str:
    return _CHANGED_UNIT.sub(lambda name: FORMERLY[name[0]], text)


def _differs(keys: Mapping[str, Any], now: Worksheet, then: Worksheet) -> bool:
    """Tell whether anything that had a number gets another, or none. 200 px times 0.5 mm/px is 100 mm either way."""
    if any(problem.interpretations for problem in (*now.problems, *then.problems)):
        return True
    for key, old in then.definitions.items():
        if (new := now.definitions.get(key)) is None:
            return True
        for before, after in zip(_formulas(old), _formulas(new), strict=True):
            if not np.allclose(_probe(before), _probe(after), rtol=1e-9, atol=0, equal_nan=True):
                return True
    places = ((text, _unit_at(key, then), _unit_at(key, now)) for key, text in _texts(keys))
    return any(old and new and _has_changed(text, old, new) for text, old, new in places)


def _formulas(definition: object) -> list[Expression]:
    sizes = [component.formula for component in getattr(definition, "components", ())]
    curves = [series.formula for series in getattr(definition, "series", ())]
    found = [getattr(definition, "formula", None), *getattr(definition, "conditions", ()), *sizes, *curves]
    return list(filter(None, found))


def _probe(formula: Expression) -> float:
    """Return a formula's value for arbitrary inputs, which changes with any of its conversions."""

    def value(step: Any, stack: list[Reals]) -> Reals:
        if isinstance(step, Reduce):
            return np.float64(0.7 + sum(map(_probe, step.arguments)))
        return stack.pop() + 0.7 if isinstance(step, Lookup) else np.float64(0.3 + len(step.name) / 100)

    with np.errstate(all="ignore"):
        return float(run(formula.steps, value))


def _unit_at(key: Key, worksheet: Worksheet) -> Unit | None:
    """Return the unit of the number that a key holds, or None if it holds no number."""
    found: object
    if key[0] == "sample" and len(key) > 2:
        found = worksheet.quantities.get(str(key[2])) or worksheet.columns.get(str(key[2]))
    elif _field(key) not in NUMBER_KEYS:
        return None
    elif key[0] == "prelab":
        question = worksheet.prelab.get(str(key[1]))
        return question.unit if question and question.value is not None else None
    else:
        found = worksheet.definitions.get(_place(key))
    if isinstance(found, FitDefinition):
        return found.x.unit
    # A definition that does not compile yet may do so with its former unit.
    return ONE if found is None else found.unit if isinstance(found, Measurable) and not found.is_text else None


def _sample(keys: Mapping[str, Any], worksheet: Worksheet) -> Iterator[Problem]:
    """Find the sample's cells that have two readings. They are entries, so compiling does not look at them."""
    definitions = worksheet.quantities | worksheet.columns
    for name in worksheet.spec.sample.values.keys() & definitions.keys():
        cells = dict(typed_numbers(keys["sample"]["values"][name], ("sample", "values", name)))
        try:
            refuse_open_cells({} if definitions[name].is_text else cells, definitions[name], False)
        except AnalysisError as error:
            yield error.at(definitions[name].key)


def _problem(place: str, cause: str, present: list[Change], former: list[Change]) -> Problem:
    readings = [
        Interpretation(
            "; ".join(dict.fromkeys(change.value for change in changes[:3])), tuple(changes), changes is former
        )
        for changes in (present, former)
    ]
    return ambiguous(cause, readings).at(place)
