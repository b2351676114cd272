"""From Python's own kinds of data to an evaluated worksheet."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from apps.analysis import limits
from apps.analysis.language import gettext as _
from apps.analysis.problems import excerpt, suggestion
from apps.analysis.tables import ReadOptions
from apps.analysis.tables.filling import Assignments, with_files
from apps.analysis.worksheet import Entry, Worksheet, compile_worksheet, evaluate
from apps.analysis.worksheet.entries import as_list, sample_entries
from apps.analysis.worksheet.schema import FORMAT
from apps.experiments.library import library, library_names, library_source
from labsite.notebooks.results import Results

Source = str | PathLike[str] | Mapping[str, Any]


def analyse(
    worksheet: Source,
    data: Any = None,
    *,
    sample: bool = False,
    columns: Mapping[str, str | int] | None = None,
    units: Mapping[str, str] | None = None,
    **reading: Any,
) -> Results:
    """Evaluate a worksheet with these readings.

    `worksheet` is a file's path, TOML text, a dict of its keys, or the name or title of an experiment of the library.
    `data` holds, by name, a quantity's value or list of readings; and for a table a DataFrame, a dict of columns or a
    data file's path. One DataFrame alone will do too, with its columns matched by name. A value is a number in the
    worksheet's unit, or text such as "1.73 ± 0.05 m". With `sample`, the worksheet's sample data fill in the rest.

    For a data file, `columns` and `units` say which of its columns fills a table's column, and in which unit. The other
    keywords are those of `ReadOptions`, such as `sheet` or `answers`.

    A name that the worksheet does not ask for raises `ValueError`. Bad readings raise nothing: see `Results.problems`.

    >>> analyse("pendulum-swings", {"l": 92.3, "t": [96.33, 96.37, 96.30]})["g"].unit
    'm/s^2'
    """
    compiled = compile_worksheet(_source_of(worksheet))
    if not compiled.declared:
        return Results(evaluate(compiled))
    given = _columns_of(compiled, data) if _is_frame(data) else dict(data or {})
    files = [(name, Path(path)) for name in compiled.tables for path in _paths_in(given.get(name))]
    typed = {name: values for name, values in given.items() if name not in dict(files)}
    entries = sample_entries(compiled.spec.sample) if sample else {}
    entries |= {name: _entry(compiled, name, values) for name, values in _by_full_name(compiled, typed)}
    said = Assignments({name: str(header) for name, header in (columns or {}).items()}, units or {})
    return Results(evaluate(with_files(compiled, files, ReadOptions(**reading), said, entries), entries))


def _source_of(worksheet: Source) -> str | bytes | Mapping[str, Any]:
    if isinstance(worksheet, Mapping):
        return {"format": FORMAT, **worksheet}
    if isinstance(worksheet, str) and "\n" in worksheet:
        return worksheet
    if not isinstance(worksheet, str | PathLike):
        raise TypeError(_('Give the worksheet first and the data second, as in analyse("ohms-law", data).'))
    path = Path(worksheet)
    if not path.is_file():
        return library_source(_library_name(str(worksheet)))
    with path.open("rb") as file:
        return file.read(limits.WORKSHEET_BYTES + 1)


def _library_name(asked: str) -> str:
    if asked in library_names():
        return asked
    if name := next((name for name, worksheet in library().items() if worksheet.title == asked), None):
        return name
    message = _("“{name}” is neither a file nor an experiment of the library.").format(name=asked)
    raise FileNotFoundError(f"{message}{suggestion(asked, library_names())}\n{', '.join(library_names())}")


def _is_frame(given: object) -> bool:
    return hasattr(given, "columns") and hasattr(given, "items")


def _columns_of(worksheet: Worksheet, frame: Any) -> dict[str, Any]:
    """A lone DataFrame's columns by the full names of what they fill. A quantity takes the cells that are not empty."""
    short_names = {name: name.rpartition(".")[2] for name in _asked_for(worksheet)}
    uses = Counter(short_names.values())  # A name that two tables have could be meant for either.
    found = {name: frame[short] for name, short in short_names.items() if short in frame.columns and uses[short] == 1}
    for name in found.keys() & worksheet.quantities.keys():
        cells = found[name].dropna()
        found[name] = cells if worksheet.quantities[name].spec.is_repeated else cells.drop_duplicates()
    return found or {str(column): values for column, values in frame.items()}


def _paths_in(given: object) -> list[Any]:
    """A table's file, or those of its runs."""
    paths = as_list(given)
    return paths if all(isinstance(path, str | PathLike) for path in paths) else []


def _by_full_name(worksheet: Worksheet, data: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each quantity's and column's values. A DataFrame may have further columns, as long as it has a wanted one."""
    asked = _asked_for(worksheet)
    for name, given in data.items():
        if name not in worksheet.tables:
            yield name, _one_column(name, given) if _is_frame(given) else given
            continue
        if not hasattr(given, "items"):
            message = _("Give the table “{name}” a DataFrame, a dict of columns or a file’s path.")
            raise ValueError(message.format(name=name))
        columns = {f"{name}.{column}": values for column, values in given.items()}
        wanted = {key: values for key, values in columns.items() if key in asked}
        yield from (columns if isinstance(given, Mapping) or not wanted else wanted).items()


def _one_column(name: str, frame: Any) -> Any:
    """The column of a DataFrame that is given for one quantity or column: the one of that name, or the only one."""
    if (short := name.rpartition(".")[2]) in frame.columns:
        return frame[short]
    if len(frame.columns) != 1:
        raise ValueError(_("“{name}” takes one column. Pick it out of the DataFrame.").format(name=name))
    return frame.iloc[:, 0]


def _asked_for(worksheet: Worksheet) -> list[str]:
    quantities = [name for name, quantity in worksheet.quantities.items() if quantity.spec.is_entered]
    return quantities + [
        name for name, column in worksheet.columns.items() if column.spec.is_entered and not column.pools
    ]


def _entry(worksheet: Worksheet, name: str, values: Any) -> Entry:
    if name not in (asked := _asked_for(worksheet)):
        message = _("The worksheet does not ask for “{name}”. It asks for: {known}.")
        raise ValueError(message.format(name=excerpt(name), known=", ".join(asked) or "–"))
    return Entry(as_list(_as_cells(values)))


def _as_cells(values: Any) -> Any:
    """Text as one would type it, in lists nested like the values. Whatever is missing becomes an empty cell."""
    if hasattr(values, "to_numpy"):  # pandas has several ways to say that something is missing.
        values = values.astype(object).where(values.notna(), None).to_numpy()
    if values is None or (isinstance(values, float | np.floating) and math.isnan(values)):
        return ""
    is_nested = np.iterable(values) and not isinstance(values, str)
    return [_as_cells(value) for value in values] if is_nested else str(values)
