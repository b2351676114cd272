"""What oscilloscopes say about their columns outside the header."""

from dataclasses import replace
from itertools import pairwise

from apps.analysis.language import gettext as _
from apps.analysis.problems import excerpt
from apps.analysis.tables.layout import Layout
from apps.analysis.tables.names import Heading, folded
from apps.analysis.tables.unit_names import is_lab_unit, tidy_unit

_SETTINGS_ROWS = 60


def with_scope_settings(layout: Layout, columns: list[int], notes: list[str]) -> list[Heading]:
    """The headings, completed from the settings above or beside the data. The first of `columns` is the time."""
    headings, rows = list(layout.headings), layout.block.region.rows
    settings: dict[str, set[str]] = {}
    for row in rows[:_SETTINGS_ROWS]:
        for index, (key, value) in enumerate(pairwise(row[:20])):
            if value and (name := folded(key[:40])) in ("horizontal units", "vertical units", "source"):
                # Channels may differ, and are then listed side by side.
                others = row[index + 2 :] if row is not rows[layout.block.rows[0]] and name != "source" else []
                settings.setdefault(name, set()).update([value, *filter(is_lab_unit, others)])
    agreed = {name: values.pop() for name, values in settings.items() if len(values) == 1}
    if "horizontal units" in agreed:
        for column in columns:
            unit = tidy_unit(agreed.get("horizontal units" if column == columns[0] else "vertical units", ""))
            name = _("Time") if column == columns[0] else agreed.get("source", "")
            heading = headings[column]
            unit = heading.unit or ("s" if unit == "S" else unit)
            headings[column] = replace(heading, name=heading.name or name, unit=unit)
    _note_sample_numbers(layout, columns, notes)
    return headings


def _note_sample_numbers(layout: Layout, columns: list[int], notes: list[str]) -> None:
    if layout.header is None or not columns:
        return
    names, below = layout.block.region.rows[layout.header : layout.header + 2]
    given = {folded(name): excerpt(value) for name, value in zip(names, below, strict=True) if value}
    if "start" in given and "increment" in given:
        message = _("“{name}” counts the samples. The time in seconds is {start} + {name} × {increment}.")
        name = layout.headings[columns[0]].name
        notes.append(message.format(name=name, start=given["start"], increment=given["increment"]))
