"""Times and dates in a column, as one axis that goes on through midnight."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, pairwise

from apps.analysis.language import gettext as _
from apps.analysis.tables import kinds
from apps.analysis.tables.dates import NAMES_DATE, read_dates
from apps.analysis.tables.model import FileColumn
from apps.analysis.tables.names import folded
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.values import ColumnReader

_HOUR, _DAY = 3600, 86_400
_TWO_PARTS = re.compile(r"([0-9]{1,2}):([0-9]{2})")
_SURELY_STOPWATCH = re.compile(r"(?:^|\0)(?:[0-9]{1,3}:[0-9]{2}[.,][0-9]+|(?:2[5-9]|[3-9][0-9]):[0-5][0-9])(?:\0|$)")
_NAMES_CLOCK = re.compile(r"\b(?:clock|time of day|uhrzeit|hora|heure|ora|godzina)\b")
_PLAIN = re.compile(r"[0-9]+(?:[.,][0-9]+)?")


def is_in_minutes(cells: Sequence[str], name: str, unit: str, notes: Notes) -> bool:
    """Return whether 1:23 is a minute and 23 seconds in this column, rather than an hour and 23 minutes."""
    if re.match(r"m(?:m|in)? ?: ?s|min$|s$", unit, re.I):
        return True
    joined = "\0".join(cells)
    if ":" not in joined or "h" in unit.lower():
        return False
    if _SURELY_STOPWATCH.search(joined):
        return True
    example = next(filter(None, map(_TWO_PARTS.fullmatch, cells)), None)
    if example is None or _NAMES_CLOCK.search(folded(name)):
        return False
    parts = {"first": int(example[1]), "second": int(example[2])}
    answers = {
        "h:min": _("It is {first} h {second} min, or that time of day.").format(**parts),
        "min:s": _("It is {first} min {second} s.").format(**parts),
    }
    text = _("In “{name}”, {time} can be read in two ways.").format(name=name, time=example[0])
    return notes.ask_of(name, "times", text, answers) == "min:s"


def as_time_axis(column: FileColumn, cells: Sequence[str], reader: ColumnReader, notes: Notes) -> FileColumn | None:
    """Return a column of times in seconds from the first day's midnight, or one of dates in days from the first.

    None means that its dates cannot be read.
    """
    if reader.dates:
        return _with_dates(column, reader, notes)
    if not reader.times:
        return _from_serial_dates(column, notes) if NAMES_DATE.fullmatch(column.name) and not column.unit else column
    column = _with_plain_numbers(column, cells, reader, notes)
    return column if reader.in_minutes else _through_midnight(column, notes)


def _from_serial_dates(column: FileColumn, notes: Notes) -> FileColumn:
    """Count dates from the earliest, if a spreadsheet has saved them as its own days since 1900, such as 46083."""
    days = [value for value in column.values if value is not None]
    if not days or not 30_000 < min(days) <= max(days) < 70_000:
        return column
    notes.append(_("“{name}” counts from the start of {date}.").format(name=column.name, date=int(min(days))))
    return _shifted(replace(column, unit="d"), dict.fromkeys(range(len(column.values)), -int(min(days))))


def _with_dates(column: FileColumn, reader: ColumnReader, notes: Notes) -> FileColumn | None:
    days = read_dates(list(reader.dates.values()), column.name, notes)
    if days is None or len(reader.dates) < sum(map(bool, column.texts)):
        return None
    start = min(days.values())
    first_zone = next(iter(reader.zones.values()), 0)
    shifts = {
        row: (days[written] - start).days * (_DAY if reader.times else 1)
        + first_zone
        - reader.zones.get(row, first_zone)
        for row, written in reader.dates.items()
    }
    if any(shifts.values()):
        message = _("“{name}” counts from the start of {date}.")
        notes.append(message.format(name=column.name, date=reader.dates[min(shifts, key=shifts.__getitem__)]))
    return _shifted(column if reader.times else replace(column, unit="d"), shifts)


def _with_plain_numbers(column: FileColumn, cells: Sequence[str], reader: ColumnReader, notes: Notes) -> FileColumn:
    """Bring plain numbers among times to seconds. Below a minute, a stopwatch shows just those."""
    plain = {row: column.values[row] or 0 for row, cell in enumerate(cells) if _PLAIN.fullmatch(cell)}
    example = next((cells[row] for row, value in plain.items() if value), "")
    unit = reader.unit
    if example and unit not in ("s", "min", "h") and not (reader.in_minutes and re.search("[.,]", example)):
        text = _("“{name}” mixes times such as {time} with plain numbers such as {number}.")
        answers = {"s": _("They are seconds."), "min": _("They are minutes."), "h": _("They are hours.")}
        unit = notes.ask_of(
            column.name, "plain", text.format(name=column.name, time=reader.times[0], number=example), answers
        )
    factor = {"min": 60, "h": _HOUR}.get(unit, 1)
    return _shifted(column, {row: Decimal(column.texts[row]) * (factor - 1) for row in plain if column.texts[row]})


def _through_midnight(column: FileColumn, notes: Notes) -> FileColumn:
    """Add a day wherever a clock that otherwise runs forward jumps back, or half a day where 12:55 turns to 1:05."""
    times = [(row, value) for row, value in enumerate(column.values) if value is not None and ":" in column.texts[row]]
    steps = [after[1] - before[1] for before, after in pairwise(times)]
    if steps and -_DAY / 2 < min(steps) < 0 < _DAY / 2 < min((step for step in steps if step > 0), default=0):
        times, steps = times[::-1], [-step for step in reversed(steps)]  # The newest row comes first.
    falls = [index for index, step in enumerate(steps) if step < 0]
    if not falls:
        return column
    latest = max(value for _row, value in times)
    is_half = latest < 13 * _HOUR and all(times[i][1] >= 10 * _HOUR and steps[i] < -8 * _HOUR for i in falls)
    period = _DAY // 2 if is_half else _DAY
    turns = {index for index in falls if steps[index] < -_HOUR}
    if not turns:
        return column
    # The hours that would lie between the two readings tell a night from times that are merely in no order.
    if any(steps[index] + period > period / 3 for index in turns):
        row = times[min(turns) + 1][0]
        text = _("In “{name}”, the time goes back to {time}.").format(name=column.name, time=column.texts[row])
        answers = {"next": _("That is on the next day."), "same": _("All the times are on the same day.")}
        if notes.ask_of(column.name, "day", text, answers) == "same":
            return column
    else:
        notes.append(_("“{name}” goes on counting where the clock starts again.").format(name=column.name))
    passed = accumulate(index in turns for index in range(len(steps)))
    return _shifted(column, {row: count * period for (row, _value), count in zip(times[1:], passed, strict=True)})


def _shifted(column: FileColumn, shifts: dict[int, int] | dict[int, Decimal]) -> FileColumn:
    values, texts = list(column.values), list(column.texts)
    for row, shift in shifts.items():
        if shift and values[row] is not None:
            exact = Decimal(f"{values[row]:.15g}") + shift
            values[row], texts[row] = float(exact), f"{exact:f}"
    return replace(column, values=values, texts=texts)


def is_dated(cells: Sequence[str]) -> bool:
    """Return whether the cells hold more than one date, and so could be a time axis."""
    return len({cell for cell in set(cells) if kinds.kind(cell) == kinds.DATE}) > 1
