"""Checking a fit's or a plot's definition, and finding its parameters' units."""

from dataclasses import replace

from apps.analysis.fitting.catalogue import NAMED_MODELS, named_model
from apps.analysis.formulas.compiler import compile_formula
from apps.analysis.formulas.parser import is_identifier
from apps.analysis.formulas.program import Lookup
from apps.analysis.formulas.tree import Name, walk
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt, suggestion
from apps.analysis.units.parsing import read_unit
from apps.analysis.worksheet.definitions import ColumnDefinition, FitDefinition, PlotDefinition
from apps.analysis.worksheet.outline import Item
from apps.analysis.worksheet.schema import FitSpec
from apps.analysis.worksheet.scope import WorksheetScope


def compile_plot(key: str, item: Item, scope: WorksheetScope) -> PlotDefinition:
    x, y = _column(item.spec.x, scope), _column(item.spec.y, scope)
    if x.table != y.table:
        raise AnalysisError("mixed-tables", _("x and y must be columns of one table."))
    needs = frozenset({x.key, y.key, f"tables.{x.table}"})
    return PlotDefinition(key=key, name=item.name, label=item.spec.label, needs=needs, spec=item.spec, x=x, y=y)


def compile_fit(key: str, item: Item, scope: WorksheetScope) -> FitDefinition:
    spec: FitSpec = item.spec
    plot = compile_plot(key, item, scope)
    model = named_model(spec.model, spec.parameters)
    if bool(model and model.takes_degree) != (spec.degree is not None):
        raise AnalysisError("invalid", _('degree goes with model = "polynomial", and a polynomial needs one.'))
    if model:
        if spec.parameters:
            raise AnalysisError("invalid", _("A named model finds its own parameters. Remove “parameters”."))
        return FitDefinition(
            **vars(plot), parameters=model.parameters(plot.x.unit, plot.y.unit, spec.degree or 0), model=model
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
    formula = compile_formula(item.tree, replace(scope, local={"x": plot.x.unit, **parameters}), plot.y.unit)
    hides_local = any("" in getattr(step, "needs", ()) or isinstance(step, Lookup) for step in formula.steps)
    if formula.table or hides_local:
        raise AnalysisError(
            "invalid", _("A model may use x, its parameters and quantities, but no columns or other curves.")
        )
    plot = replace(plot, needs=plot.needs | formula.needs - {""})
    return FitDefinition(**vars(plot), parameters=parameters, tree=item.tree, formula=formula)


def _column(name: str, scope: WorksheetScope) -> ColumnDefinition:
    found = scope.definitions.get(scope.outline.owner(name) or "")
    if not isinstance(found, ColumnDefinition):
        columns = [item.name for item in scope.outline.items.values() if item.table]
        message = _("“{name}” is not a column. Write table.column.").format(name=excerpt(name))
        raise AnalysisError("unknown-name", message + suggestion(name, columns))
    return found
