"""A worksheet's keys, and their form in JSON, where a number is `{"#": "40.40"}` so that it keeps its last digit."""

from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from typing import Any

from apps.analysis.fitting.catalogue import named_model
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.worksheet.loading import parse_toml

Keys = dict[str, Any]
GROUPS = ("instruments", "quantities", "tables", "fits", "plots", "sections", "rubric", "prelab")
# What students never get, since it says how they are marked.
FOR_MARKING = ("rubric", "prelab")
PARTS = {"tables": "columns", "fits": "parameters"}
DEEPEST = 12


def literal(value: int | Decimal | date | time) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    return str(value).replace("Infinity", "inf").replace("NaN", "nan")


def to_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: to_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [to_json(item) for item in value]
    return value if isinstance(value, str | bool) else {"#": literal(value)}


def from_json(value: Any, depth: int = 0) -> Any:
    if depth > DEEPEST:
        raise _misshapen("…")
    if isinstance(value, dict):
        if value.keys() == {"#"} and isinstance(value["#"], str):
            return parse_toml(f"value = {value['#']}")["value"]
        return {key: from_json(item, depth + 1) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [from_json("" if item is None else item, depth + 1) for item in value]
    return Decimal(str(value)) if isinstance(value, float) else value


def editable(keys: Keys) -> Keys:
    """The keys, if they are nested as a worksheet's are. Whatever else is wrong with them, an editor can show."""

    def table(holder: Keys, key: str) -> Keys:
        if not isinstance(found := holder.get(key, {}), dict):
            raise _misshapen(key)
        return found

    for group in GROUPS:
        for name in table(keys, group):
            definition = table(keys[group], name)
            for part in table(definition, PARTS[group]) if group in PARTS else ():
                table(definition[PARTS[group]], part)
    table(keys, "conventions")
    table(keys, "report")
    for key in ("values", "uncertainties"):
        table(table(keys, "sample"), key)
    pairs = keys.get("correlations", [])
    if not (isinstance(pairs, list) and all(isinstance(pair, dict) for pair in pairs)):
        raise _misshapen("correlations")
    return keys


def definitions_in(keys: Keys) -> Iterator[tuple[str, Keys]]:
    """Everything that has a name, under its place: `quantities.g`, `tables.t.columns.x`, `fits.f.parameters.tau`."""
    for group in GROUPS:
        for name, definition in keys.get(group, {}).items():
            yield f"{group}.{name}", definition
            if group in PARTS and isinstance(definition, dict):
                for part, given in definition.get(PARTS[group], {}).items():
                    yield f"{group}.{name}.{PARTS[group]}.{part}", given


def has_formula_model(fit: Keys) -> bool:
    """Whether a fit's `model` is a formula, and not a model's name."""
    model, parameters = fit.get("model", "line"), fit.get("parameters")
    return isinstance(model, str) and not named_model(model, parameters if isinstance(parameters, dict) else ())


def listed(given: Any) -> list[Any]:
    """A key's items, or none if it does not hold the list that it should."""
    return given if isinstance(given, list) else []


def series_in(plot: Keys) -> dict[int, Keys]:
    """A plot's series by their places in its list, less any that is not a table of keys."""
    return _tables_in(plot.get("series"))


def slips_in(quantity: Keys) -> dict[int, Keys]:
    """A quantity's slips, in the same way."""
    return _tables_in(quantity.get("slips"))


def _tables_in(given: Any) -> dict[int, Keys]:
    return {index: item for index, item in enumerate(listed(given)) if isinstance(item, dict)}


def places_in(keys: Keys) -> set[str]:
    return {place for place, _definition in definitions_in(keys)}


def name_at(place: str) -> str:
    """As formulas and cells call it: `tables.t.columns.x` is `t.x`."""
    return ".".join(place.split(".")[1::2])


def _misshapen(key: str) -> AnalysisError:
    message = _("“{key}” is not laid out as a worksheet has it, so it cannot be edited here.")
    return AnalysisError("invalid", message.format(key=excerpt(key)))
