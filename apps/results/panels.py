"""The fields and grids of a sheet's page, from its worksheet."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from apps.analysis.markup.html import to_html
from apps.analysis.report.phrases import symbol
from apps.analysis.worksheet import Worksheet
from apps.analysis.worksheet.definitions import ColumnDefinition, Measurable, QuantityDefinition
from apps.datasets.cells import Part, open_cells

USUAL_ROWS = 5


@dataclass(frozen=True)
class Panel:
    """One quantity's field, or a grid: a table, or one quantity's repeated readings.

    `stated` lists the quantities and columns whose uncertainty the students estimate themselves.
    """

    key: str
    title: str
    quantity: QuantityDefinition | None
    grid: dict[str, Any] | None
    stated: list[Measurable]


def panels(worksheet: Worksheet, for_team: bool) -> list[Panel]:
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
            described = [part for column in columns for part in _columns(column)]
            wanted = rows if any(column.spec.values for column in columns) else table.spec.rows
            grid = _grid(table.key, table.title, described, wanted or USUAL_ROWS, rows, grows=not wanted)
            stated = [column for column in columns if column.asks_uncertainty and column.spec.is_entered]
            found.append(Panel(table.key, table.title, None, grid, stated))
    return found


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
        "symbol": to_html([symbol(definition.symbol)]),
        "unit": _("hh:mm") if definition.clock else definition.unit.label,
        "clock": definition.clock,
        "computed": computed,
    }


def _columns(column: ColumnDefinition) -> list[dict[str, Any]]:
    value = _column(column, computed=not column.spec.is_entered)
    if not (column.asks_uncertainty and column.spec.is_entered):
        return [value]
    title = _("Uncertainty of “{name}”").format(name=column.title)
    beside = {
        "part": Part.UNCERTAINTY,
        "label": _("Uncertainty"),
        "title": title,
        "unit": column.unit.label,
        "clock": False,
    }
    return [value, value | beside | {"symbol": f"± {value['symbol']}"}]
