"""Checking a fit's definition, and finding its parameters' units."""

import math
from dataclasses import replace

from apps.analysis.fitting.catalogue import NAMED_MODELS, named_model
from apps.analysis.formulas.ambiguity.rewriting import ambiguous
from apps.analysis.formulas.parser import is_identifier
from apps.analysis.formulas.program import Lookup
from apps.analysis.formulas.tree import Name, walk
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Change, Interpretation, excerpt, suggestion
from apps.analysis.units.parsing import read_unit, reading_conversion
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet.compiling_plots import compile_axes, compile_conditions, needs_of
from apps.analysis.worksheet.definitions import (
    CLASS,
    ColumnDefinition,
    FitDefinition,
    NamedValue,
    QuantityDefinition,
    Reach,
)
from apps.analysis.worksheet.entries import is_blank
from apps.analysis.worksheet.outline import Item, as_name
from apps.analysis.worksheet.schema import FitSpec
from apps.analysis.worksheet.scope import WorksheetScope


def compile_fit(key: str, item: Item, scope: WorksheetScope) -> FitDefinition:
    spec: FitSpec = item.spec
    plot = compile_axes(key, item, scope)
    if spec.excluded and plot.x.table == CLASS and scope.outline.server_has_class:
        raise AnalysisError(
            "bad-exclusion", _("The class’s rows are teams. Exclude a team on the class’s page instead.")
        )
    ends = _range_end(spec.ends[0], -math.inf, plot.x, scope), _range_end(spec.ends[1], math.inf, plot.x, scope)
    if isinstance(ends[0], float) and isinstance(ends[1], float) and ends[0] > ends[1]:
        raise AnalysisError("bad-range", _("A range takes the lower end first, then the higher."))
    plot = replace(plot, needs=plot.needs | {end.key for end in ends if isinstance(end, NamedValue)})
    conditions = compile_conditions(item, plot.x.table, scope)
    reach = Reach.TEAM if spec.range_is_chosen else Reach.SHARED
    plot = replace(plot, needs=plot.needs.union(*map(needs_of, conditions)), per=plot.x.per, reach=reach)
    model = named_model(spec.model, spec.parameters)
    if bool(model and model.takes_degree) != (spec.degree is not None):
        raise AnalysisError("invalid", _('degree goes with model = "polynomial", and a polynomial needs one.'))
    if model:
        if spec.parameters:
            raise AnalysisError("invalid", _("A named model finds its own parameters. Remove “parameters”."))
        _refuse_open_zero(key, spec.model, plot.x, plot.y, scope)
        return FitDefinition(
            **vars(plot),
            parameters=model.parameters(plot.x.unit, plot.y.unit, spec.degree or 0),
            range=ends,
            model=model,
            conditions=conditions,
        )
    assert item.tree
    if not spec.parameters:
        message = _("“{model}” is not a named model, and a formula needs “parameters”.").format(
            model=excerpt(spec.model)
        )
        raise AnalysisError("invalid", message + suggestion(spec.model, NAMED_MODELS))
    mentioned = {node.name for node in walk(item.tree) if isinstance(node, Name)}
    for name in spec.parameters:
        if name == "x" or not is_identifier(name) or name not in mentioned:
            message = _("The parameter “{name}” must appear in the model, and cannot be x.")
            raise AnalysisError("fit-undetermined", message.format(name=excerpt(name)))
    parameters = {name: read_unit(parameter.unit) for name, parameter in spec.parameters.items()}
    tree, formula = replace(scope, local={"x": plot.x.unit, **parameters}).compiled(item.tree, plot.y.unit)
    hides_local = any("" in getattr(step, "needs", ()) or isinstance(step, Lookup) for step in formula.steps)
    if formula.table or hides_local:
        raise AnalysisError(
            "invalid", _("A model may use x, its parameters and quantities, but no columns or other curves.")
        )
    plot = replace(plot, needs=plot.needs | formula.needs - {""})
    return FitDefinition(
        **vars(plot), parameters=parameters, range=ends, tree=tree, formula=formula, conditions=conditions
    )


def _refuse_open_zero(key: str, model: str, x: ColumnDefinition, y: ColumnDefinition, scope: WorksheetScope) -> None:
    """Refuse a power law of a temperature in °C, or a gas law through 0 °C. Both usually start at absolute zero.

    A column whose formula ends in `+ 0[°C]` says that it counts from there.
    """
    is_gas = y.unit.dimension in (read_unit("Pa").dimension, read_unit("L").dimension)
    if not (x.unit.offset and x.unit.level == 1 and (model == "power" or (model == "proportional" and is_gas))):
        return
    name, scale = x.name.rpartition(".")[2], x.unit.label
    if (scope.outline.items[x.key].spec.formula or "").endswith(f"+ 0[{scale}]"):
        return

    def reading(ending: str, formula: str, unit: str, is_former: bool) -> Interpretation:
        new = f"{name}_{ending}"
        while (place := f"tables.{x.table}.columns.{new}") in scope.outline.items:
            if scope.outline.items[place].spec.formula == formula:
                break
            new += "_"
        column = ("tables", x.table, "columns", new)
        changes = (
            Change((*column, "formula"), formula),
            Change((*column, "unit"), unit),
            Change((*key.split("."), "x"), f"{x.table}.{new}"),
        )
        meaning = _("It is taken in {unit}").format(unit=unit)
        text = _("{meaning}: {formula}").format(meaning=meaning, formula=f"x = {formula}")
        return Interpretation(text, changes, is_former)

    cause = _("“{text}” may be a temperature, which counts from absolute zero here, or a difference of two.")
    readings = [
        reading("K", f"in_kelvin({name})", "K", False),
        reading(scale.removeprefix("°"), f"{name} - 0[{scale}] + 0[{scale}]", scale, True),
    ]
    raise ambiguous(cause.format(text=name), readings)


def _range_end(cell: object, when_open: float, x: ColumnDefinition, scope: WorksheetScope) -> float | NamedValue:
    if is_blank(cell):
        return when_open
    try:
        if (name := as_name(cell)) is None:
            return float(read_value(cell, x.unit, x.clock).value)
        quantity = scope.definitions.get(scope.outline.owner(name) or "")
        if not isinstance(quantity, QuantityDefinition) or quantity.is_text:
            known = [item.name for key, item in scope.outline.items.items() if key.startswith("quantities.")]
            message = _("“{name}” is not a quantity.").format(name=excerpt(name))
            raise AnalysisError("unknown-name", message + suggestion(name, known))
        return NamedValue(name, quantity.key, *reading_conversion(quantity.unit, x.unit))
    except AnalysisError as error:
        raise AnalysisError("bad-range", _("In the range: {message}").format(message=error.message)) from None
