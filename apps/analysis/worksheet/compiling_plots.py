"""Checking a plot's definition: its columns, or its series and marks, with their conversions to its axes."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from apps.analysis.formulas.expressions import Expression
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt, suggestion
from apps.analysis.units.parsing import reading_conversion
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.compiling_runs import refuse_other_runs
from apps.analysis.worksheet.definitions import (
    ColumnDefinition,
    FitDefinition,
    Mark,
    NamedValue,
    PlotDefinition,
    Series,
)
from apps.analysis.worksheet.outline import Item
from apps.analysis.worksheet.schema import AxisName, PlotSpec, SeriesSpec
from apps.analysis.worksheet.scope import WorksheetScope


def compile_axes(key: str, item: Item, scope: WorksheetScope) -> PlotDefinition:
    """One column against another: a plain plot, or the points of a fit."""
    x, y = _columns(item.spec.x, item.spec.y, scope)
    needs = frozenset({x.key, y.key, f"tables.{x.table}"})
    return PlotDefinition(key=key, name=item.name, label=item.spec.label, needs=needs, spec=item.spec, x=x, y=y)


def compile_plot(key: str, item: Item, scope: WorksheetScope) -> PlotDefinition:
    """Each axis takes its unit from the first series that has points on it."""
    spec: PlotSpec = item.spec
    if not (spec.series or spec.marks or _column(spec.x, scope).per):
        return compile_axes(key, item, scope)
    parts = item.series or [Item(item.name, SeriesSpec(x=spec.x, y=spec.y))]
    series, units = _compile_series(parts, scope)
    x, y = next(one.columns for one in series if one.columns and one.spec.axis == "left")
    marks = tuple(_mark(name.strip(), units, scope) for name in spec.marks)
    needs = frozenset({mark.value.key for mark in marks}).union(*(one.needs for one in series))
    return PlotDefinition(
        key=key,
        name=item.name,
        label=spec.label,
        needs=needs,
        spec=spec,
        x=x,
        y=y,
        series=series,
        marks=marks,
        units=units,
    )


def compile_conditions(item: Item, table: str, scope: WorksheetScope) -> tuple[Expression, ...]:
    """The `where` of a fit or series on this table."""
    run_of = scope.definitions[f"tables.{table}"].per
    try:
        within = replace(scope, table=table, run_of=run_of)
        conditions = tuple(within.compiled(tree, None, is_test=True)[1] for tree in item.conditions)
        for condition in conditions:
            refuse_other_runs(condition.needs, scope.definitions, run_of)
            if condition.table not in (None, table):
                raise AnalysisError("mixed-tables", _("A condition may use the columns beside x and y, but no others."))
    except AnalysisError as error:
        message = _("In the condition: {message}").format(message=error.message)
        raise AnalysisError("bad-condition", message, interpretations=error.interpretations) from None
    return conditions


def needs_of(formula: Expression) -> frozenset[str]:
    """What it is computed from, with the tables whose exclusions bear on it."""
    needs = formula.needs - {""}
    return needs | {need.partition(".columns.")[0] for need in needs}


def _compile_series(parts: list[Item], scope: WorksheetScope) -> tuple[tuple[Series, ...], dict[AxisName, Unit]]:
    """The series in their order, and the axes' units. Curves come last, since they adapt to the axes."""
    found: dict[int, Series] = {}
    units: dict[AxisName, Unit] = {}
    for index, part in enumerate(parts):
        if part.tree is None:
            with _in_series(index):
                found[index] = _points(part, units, scope)
    if "left" not in units:
        message = _("A plot needs a fit or two columns on its left axis, to give the axes their units. Add one.")
        raise AnalysisError("bad-series", message)
    for index, part in enumerate(parts):
        if part.tree is not None:
            with _in_series(index):
                found[index] = _curve(part, units, scope)
    return tuple(found[index] for index in range(len(parts))), units


@contextmanager
def _in_series(index: int) -> Iterator[None]:
    try:
        yield
    except AnalysisError as error:
        message = _("Series {number}: {message}").format(number=index + 1, message=error.message)
        raise AnalysisError("bad-series", message, interpretations=error.interpretations) from None


def _points(part: Item, units: dict[AxisName, Unit], scope: WorksheetScope) -> Series:
    """Two columns, or a fit's. They give their units to the axes that have none yet."""
    spec: SeriesSpec = part.spec
    fit = None if spec.fit is None else _fit(spec.fit, scope)
    x, y = (fit.x, fit.y) if fit else _columns(spec.x or "", spec.y or "", scope)
    across, up = units.setdefault("x", x.unit), units.setdefault(spec.axis, y.unit)
    if x.unit.dimension != across.dimension:
        message = _("Its x is in {given}, but the plot’s is in {wanted}. Put it in a plot of its own.")
        raise AnalysisError("unit-mismatch", message.format(given=x.unit.described(), wanted=across.described()))
    if y.unit.dimension != up.dimension:
        message = _("Its y is in {given}, but its axis is in {wanted}. Put it on the other axis.")
        raise AnalysisError("unit-mismatch", message.format(given=y.unit.described(), wanted=up.described()))
    needs = frozenset({x.key, y.key, f"tables.{x.table}", *([fit.key] if fit else [])})
    conditions, by = compile_conditions(part, x.table, scope), _splitting_column(spec.by, x.table, scope)
    needs = needs.union(*map(needs_of, conditions), [by.key] if by else [])
    return Series(spec, needs, (x, y), fit, conditions=conditions, by=by)


def _splitting_column(name: str | None, table: str, scope: WorksheetScope) -> ColumnDefinition | None:
    if name is None:
        return None
    found = scope.definitions.get(scope.outline.owner(name, table) or "")
    if not (isinstance(found, ColumnDefinition) and found.is_text and found.table == table):
        message = _("“{name}” is not a text column of this table, so it cannot split the points.")
        raise AnalysisError("unknown-name", message.format(name=excerpt(name)))
    return found


def _curve(part: Item, units: dict[AxisName, Unit], scope: WorksheetScope) -> Series:
    """A formula in x. Alone on the right axis, it gives that its unit in SI."""
    assert part.tree
    _tree, formula = replace(scope, local={"x": units["x"]}).compiled(part.tree, units.get(part.spec.axis))
    if formula.table or any("" in getattr(step, "needs", ()) for step in formula.steps):
        message = _("A curve may use x, quantities and fits, but no whole column, and x in no function over columns.")
        raise AnalysisError("invalid", message)
    units.setdefault(part.spec.axis, formula.unit)
    refuse_other_runs(formula.needs, scope.definitions, None)
    return Series(part.spec, needs_of(formula), formula=formula)


def _mark(name: str, units: Mapping[AxisName, Unit], scope: WorksheetScope) -> Mark:
    """On the axis of its dimension. Among several, on one in its own unit, and then on the first of x, left, right."""
    symbol = scope.symbol(name)
    owner = scope.definitions.get(symbol.owner) if symbol else None
    is_other_figure = isinstance(owner, FitDefinition) and name.partition(".")[2] not in owner.parameters
    refuse_other_runs([symbol.owner] if symbol else [], scope.definitions, None)
    if symbol is None or symbol.table or symbol.is_text or is_other_figure:
        message = _("“{name}” is neither a quantity nor a fit’s parameter.").format(name=excerpt(name))
        raise AnalysisError("bad-mark", message + ("" if symbol else suggestion(name, scope.names())))
    axes = [axis for axis, unit in units.items() if unit.dimension == symbol.unit.dimension]
    if not axes:
        message = _("“{name}” cannot be marked: it is in {unit}, and no axis has that kind of unit.")
        raise AnalysisError("bad-mark", message.format(name=name, unit=symbol.unit.described()))
    axis = min(axes, key=lambda axis: (units[axis].label != symbol.unit.label, ("x", "left", "right").index(axis)))
    return Mark(NamedValue(name, symbol.owner, *reading_conversion(symbol.unit, units[axis])), axis)


def _fit(name: str, scope: WorksheetScope) -> FitDefinition:
    found = scope.definitions.get(f"fits.{name}")
    if not isinstance(found, FitDefinition):
        fits = [item.name for key, item in scope.outline.items.items() if key.startswith("fits.")]
        message = _("“{name}” is not a fit.").format(name=excerpt(name))
        raise AnalysisError("unknown-name", message + suggestion(name, fits))
    return found


def _columns(x_name: str, y_name: str, scope: WorksheetScope) -> tuple[ColumnDefinition, ColumnDefinition]:
    x, y = _column(x_name, scope), _column(y_name, scope)
    if x.table != y.table:
        raise AnalysisError("mixed-tables", _("x and y must be columns of one table."))
    return x, y


def _column(name: str, scope: WorksheetScope) -> ColumnDefinition:
    found = scope.definitions.get(scope.outline.owner(name) or "")
    if not isinstance(found, ColumnDefinition):
        columns = [item.name for item in scope.outline.items.values() if item.table]
        message = _("“{name}” is not a column. Write table.column.").format(name=excerpt(name))
        raise AnalysisError("unknown-name", message + suggestion(name, columns))
    if found.is_text:
        raise AnalysisError("text", _("“{name}” holds text, so it cannot be plotted or fitted.").format(name=name))
    return found
