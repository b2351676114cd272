"""What an editor shows beside its fields: problems, and formulas as they are read."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from apps.analysis.editing.keys import Keys, definitions_in, has_formula_model, series_in, slips_in
from apps.analysis.formulas.parser import parse
from apps.analysis.formulas.typesetting import typeset
from apps.analysis.language import gettext as _
from apps.analysis.markup import mathml
from apps.analysis.markup.html import to_html
from apps.analysis.problems import AnalysisError, Problem
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet import Worksheet
from apps.analysis.worksheet.definitions import Measurable
from apps.analysis.worksheet.notation import Notation
from apps.analysis.worksheet.outline import callables_at

_OF_COMPONENTS = ("unknown-instrument", "no-range", "negative-uncertainty")
_FIELDS_OF_CURVES = {
    "mixed-tables": "y",
    "bad-range": "range",
    "empty-range": "range",
    "bad-exclusion": "excluded",
    "bad-series": "series",
    "bad-mark": "marks",
    "bad-condition": "where",
}


def at_fields(problems: Iterable[Problem], keys: Keys, worksheet: Worksheet) -> Iterator[Problem]:
    """The compiler names the definition that failed; this narrows it to the key."""
    definitions = dict(definitions_in(keys))
    for problem in problems:
        definition = definitions.get(problem.where)
        if definition is None:
            yield _at_blank_hint(problem, definitions)
            continue
        field = _field(problem, definition, compiled=problem.where in worksheet.definitions)
        is_blank = field in ("formula", "model") and not str(definition[field]).strip()
        message = _("Type the formula.") if is_blank else problem.message
        yield replace(problem, where=f"{problem.where}.{field}".rstrip("."), message=message)


def _at_blank_hint(problem: Problem, definitions: dict[str, Keys]) -> Problem:
    """Narrow a problem with a quantity's hints to the first slip that has none. Any other is left as it is."""
    place, _slips, key = problem.where.rpartition(".slips.")
    blank = [index for index, slip in slips_in(definitions.get(place, {})).items() if not slip.get("hint")]
    return replace(problem, where=f"{place}.slips.{blank[0]}.hint") if key == "hint" and blank else problem


def typeset_formulas(keys: Keys, worksheet: Worksheet) -> dict[str, str]:
    """HTML by field. A formula is typeset as soon as it can be read, also while a name or a unit in it is wrong."""
    found = {}
    for place, field, symbol, text in _formulas(keys):
        if isinstance(text, str):
            with suppress(AnalysisError):
                tree = parse(text, callables_at(place, worksheet.spec))
                if isinstance(compiled := worksheet.definitions.get(place), Measurable):
                    sides = compiled.typeset_symbol, Notation(worksheet, compiled).typeset(tree)
                else:
                    sides = mathml.symbol(symbol), typeset(tree)
                equation = mathml.math(*mathml.equals(*sides), display=True)
                found[f"{place}.{field}"] = to_html([equation])
    return found


def _formulas(keys: Keys) -> Iterator[tuple[str, str, str, object]]:
    """Wherever one may stand: the definition's place, the field in it, the symbol that it defines, and its text."""
    for place, definition in definitions_in(keys):
        if not place.startswith("fits."):
            yield place, "formula", place.rpartition(".")[2] or "?", definition.get("formula")
        elif has_formula_model(definition):
            yield place, "model", "y", definition["model"]
        for index, series in series_in(definition).items():
            yield place, f"series.{index}.curve", "y", series.get("curve")
        for index, slip in slips_in(definition).items():
            yield place, f"slips.{index}.formula", place.rpartition(".")[2] or "?", slip.get("formula")


def usable_names(worksheet: Worksheet) -> list[str]:
    parameters = [f"{name}.{parameter}" for name, fit in worksheet.fits.items() for parameter in fit.parameters]
    return [*worksheet.quantities, *(c.name for c in worksheet.columns.values() if not c.pools), *parameters]


def _field(problem: Problem, definition: Keys, compiled: bool) -> str:
    if problem.code == "bad-name":
        return "name"
    if problem.code in ("bad-runs", "bad-secret"):
        return "per" if problem.code == "bad-runs" else "secret"
    if problem.where.startswith(("fits.", "plots.")):
        if problem.code in _FIELDS_OF_CURVES:
            return _FIELDS_OF_CURVES[problem.code]
        if "series" in definition:
            return "series"
        return "model" if has_formula_model(definition) else ""
    try:
        unit = read_unit(str(definition.get("unit", "")))
    except AnalysisError:
        return "unit"
    if not compiled and "plausible" in definition and ("unit" in definition or "formula" not in definition):
        try:
            low, high = (read_value(end, unit, bool(definition.get("clock"))).value for end in definition["plausible"])
        except (ValueError, TypeError):
            return "plausible"
        if low >= high:
            return "plausible"
    if problem.code in _OF_COMPONENTS:
        return "u"
    fields = ("formula", "value", "values", "readings") if compiled else ("formula", "u")
    return next((field for field in fields if field in definition), "")
