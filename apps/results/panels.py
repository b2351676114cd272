"""The fields and grids of a sheet's page, from its worksheet."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from apps.analysis.markup.html import to_html
from apps.analysis.report.phrases import symbol
from apps.analysis.worksheet import Analysis, Worksheet
from apps.analysis.worksheet.definitions import ColumnDefinition, FitDefinition, Measurable, QuantityDefinition
from apps.analysis.worksheet.runs import run_title
from apps.datasets.cells import Part, Slot, most_rows, open_cells

USUAL_ROWS = 5


@dataclass(frozen=True)
class Panel:
    """One quantity's field, or a grid: a table, or one quantity's repeated readings.

    `stated` lists the quantities and columns whose uncertainty the students estimate themselves. With `fit`, it
    has the two ends of that fit's range instead.
    """

    key: str
    title: str
    quantity: QuantityDefinition | None
    grid: dict[str, Any] | None
    stated: list[Measurable]
    fit: FitDefinition | None = None


def panels(worksheet: Worksheet, for_team: bool, run: int = 0) -> list[Panel]:
    """A table with runs gets the grid of this `run`, or of its last."""
    extents, found = open_cells(worksheet, for_team), []
    for quantity in worksheet.quantities.values():
        if rows := extents.get((quantity.name, Part.VALUE)):
            grid = _grid(quantity.name, quantity.title, [_column(quantity)], quantity.spec.repeat or 1, rows, True)
            stated: list[Measurable] = [quantity] if quantity.asks_uncertainty else []
            found.append(
                Panel(quantity.key, quantity.title, quantity, grid if quantity.spec.is_repeated else None, stated)
            )
    for table in worksheet.tables.values():
        if rows := extents.get((table.key, Part.EXCLUDED)):
            columns = worksheet.columns_of(table.name)
            shown = min(run, most_rows(worksheet, table.per) - 1) if table.per else 0
            described = [part for column in columns for part in _columns(column, shown)]
            wanted = worksheet.given_rows(table.name) or table.spec.rows
            grid = _grid(table.key, table.title, described, wanted or USUAL_ROWS, rows, grows=not wanted)
            grid |= {"per": table.per, "run": shown, "exclusions": Slot(Part.EXCLUDED, shown).stored}
            stated = [column for column in columns if column.asks_uncertainty and column.spec.is_entered]
            found.append(Panel(table.key, table.title, None, grid, stated))
    ranges = [fit for fit in worksheet.fits.values() if (fit.key, Part.VALUE) in extents]
    return found + [Panel(fit.key, fit.title, None, None, [], fit) for fit in ranges]


def run_titles(analysis: Analysis) -> dict[str, list[str]]:
    """For each table of runs, the runs to offer: those that it has or asks for, and one more if there is room."""
    worksheet, titles = analysis.worksheet, {}
    for name in {table.per for table in worksheet.tables.values() if table.per}:
        wanted = max(len(analysis.runs(name)) + 1, worksheet.tables[name].spec.rows or 0)
        titles[name] = [run_title(analysis.state, name, run) for run in range(min(wanted, most_rows(worksheet, name)))]
    return titles


def _grid(
    name: str, title: str, columns: list[dict[str, Any]], rows: int, most_rows: int, grows: bool
) -> dict[str, Any]:
    return {"name": name, "title": title, "columns": columns, "rows": rows, "mostRows": most_rows, "grows": grows}


def _column(definition: Measurable, computed: bool = False) -> dict[str, Any]:
    return {
        "name": definition.name,
        "part": Part.VALUE,
        "label": definition.label,
        "title": definition.title,
        "symbol": to_html([symbol(definition)]),
        "unit": _("hh:mm") if definition.clock else definition.unit.label,
        "clock": definition.clock,
        "computed": computed,
        "text": definition.is_text,
    }


def _columns(column: ColumnDefinition, run: int) -> list[dict[str, Any]]:
    value = _column(column, computed=not column.spec.is_entered)
    value |= {"part": Slot(Part.VALUE, run).stored, "choices": column.spec.choices}
    if not column.spec.is_entered:
        return [value]
    values = [_reading(value, Slot(Part.VALUE, run, index)) for index in range(column.spec.repeat or 0)] or [value]
    mean = [value | {"computed": True, "label": _("Mean")}] if column.spec.repeat else []
    if not column.asks_uncertainty:
        return [*values, *mean]
    title = _("Uncertainty of “{name}”").format(name=column.title)
    beside = {
        "part": Slot(Part.UNCERTAINTY, run).stored,
        "label": _("Uncertainty"),
        "title": title,
        "unit": column.unit.label,
        "clock": False,
    }
    return [*values, value | beside | {"symbol": f"± {value['symbol']}"}, *mean]


def _reading(value: dict[str, Any], slot: Slot) -> dict[str, Any]:
    title = _("{name}, reading {number}").format(name=value["title"], number=slot.reading + 1)
    return value | {"part": slot.stored, "reading": slot.reading, "title": title, "label": title}
