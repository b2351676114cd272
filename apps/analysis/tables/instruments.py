"""What oscilloscopes say about their columns outside the header: names, units, and the time between samples."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.tables.kinds import NUMBER, TEXT
from apps.analysis.tables.layout import Layout
from apps.analysis.tables.model import FileColumn
from apps.analysis.tables.names import Heading, folded, names_time, read_heading
from apps.analysis.tables.unit_names import tidy_unit
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value

_SETTINGS_ROWS, _SETTINGS_COLUMNS = 60, 60
_CHANNEL_KEYS = ("horizontal units", "vertical units", "source")
_INTERVAL = re.compile(r"(?:sampl(?:e|ing)|time) ?(?:interval|period|step|increment)|[xt] ?inc(?:r|rement)?|dt|delta t")
_RATE = re.compile(r"sampl(?:e|ing) ?(?:rate|frequency)")
_START = re.compile(r"[xt] ?(?:0|zero|origin|start)")


@dataclass(frozen=True)
class _Sampling:
    """In seconds."""

    start: Decimal
    interval: Decimal


def with_scope_settings(layout: Layout, columns: list[int]) -> list[Heading]:
    """The headings, completed from the settings above or beside the data.

    Channels that were saved side by side each have their own settings, which hold up to the next channel's.
    """
    headings, groups = list(layout.headings), _channel_settings(layout)
    for left, right in pairwise([*sorted(groups), len(headings)]):
        settings, own = groups[left], [c for c in columns if c < right and (c >= left or left == min(groups))]
        if not own or not settings.keys() & {"horizontal units", "vertical units"}:
            continue
        if len(own) > 1 and _rises(layout, own[0]):
            headings[own[0]] = _completed(headings[own[0]], _("Time"), _for_channel(settings, "horizontal units", 0, 1))
            own = own[1:]
        for index, column in enumerate(own):
            name, unit = (_for_channel(settings, key, index, len(own)) for key in ("source", "vertical units"))
            headings[column] = _completed(headings[column], name, unit)
    return headings


def computed_times(layout: Layout, columns: list[FileColumn], notes: list[str]) -> FileColumn | None:
    """The time of each sample, if the file has no such column but says how often it sampled."""
    sampling = _sampling(layout)
    if sampling is None or any(_holds_times(column, sampling) for column in columns):
        return None
    name, first = _("Time"), columns[0]
    if len(columns) > 1 and not first.unit and _steps_by(first, 1) and None not in first.values:
        counts = [Decimal(repr(value)) for value in first.values]
        # A count from 1 still begins at the start.
        offset = 1 if counts[0] == 1 and not _readings_above(layout) else 0
        counts = [count - offset for count in counts]
    else:
        counts = [Decimal(_readings_above(layout) + index) for index in range(len(first.values))]
    texts = [f"{(sampling.start + count * sampling.interval).normalize():f}" for count in counts]
    message = _("The file has no column of times. “{name}” was computed from {start:g} s in steps of {interval:g} s.")
    notes.append(message.format(name=name, start=float(sampling.start), interval=float(sampling.interval)))
    return FileColumn(name, "s", [float(text) for text in texts], [None] * len(texts), None, texts)


def _channel_settings(layout: Layout) -> dict[int, dict[str, list[str]]]:
    """By the column in which their keys stand. A key above the data may have a value for each channel."""
    region = layout.block.region
    groups: dict[int, dict[str, list[str]]] = {}
    for index, row in enumerate(region.rows[:_SETTINGS_ROWS]):
        keys = [c for c, cell in enumerate(row[:_SETTINGS_COLUMNS]) if folded(cell[:40]) in _CHANNEL_KEYS]
        for left, right in pairwise([*keys, len(row)]):
            values = row[left + 1 : right if index < layout.block.rows[0] else left + 2]
            groups.setdefault(left, {})[folded(row[left])] = [value.rpartition(":")[2] for value in values if value]
    return groups


def _for_channel(settings: dict[str, list[str]], key: str, index: int, channels: int) -> str:
    values = settings.get(key, [])
    return values[index] if len(values) == channels else values[0] if len(set(values)) == 1 else ""


def _completed(heading: Heading, name: str, unit: str) -> Heading:
    return replace(heading, name=heading.name or name, unit=heading.unit or tidy_unit("s" if unit == "S" else unit))


def _rises(layout: Layout, column: int) -> bool:
    try:
        values = [float(layout.block.region.rows[row][column].replace(",", ".")) for row in layout.block.rows[:200]]
    except ValueError:
        return True
    return values == sorted(values)


def _readings_above(layout: Layout) -> int:
    """How many samples a chosen range leaves out at its top."""
    block, row = layout.block, layout.block.rows[0]
    while row and set(block.kinds_in(row - 1)) == {NUMBER} and block.region.numeric[row - 1]:
        row -= 1
    return block.rows[0] - row


def _settings(layout: Layout) -> list[tuple[str, str]]:
    """Keys with their values, which stand in the same cell, in the next one, or under a name in the header."""
    region, pairs = layout.block.region, []
    for index, row in enumerate(region.rows[:_SETTINGS_ROWS]):
        cells = [*row[:_SETTINGS_COLUMNS], "", ""]
        for column, shape in enumerate(region.shapes[index][:_SETTINGS_COLUMNS]):
            if shape != TEXT:
                continue
            key, *value = re.split(r"[=:]", cells[column][:100], maxsplit=1)
            if "".join(value).strip():
                pairs.append((key, value[0]))
            elif index != layout.header:
                unit = cells[column + 2] if region.shapes[index][column + 2 : column + 3] == TEXT else ""
                pairs += [(key, f"{cells[column + 1]} {unit}"), (key, cells[column + 1])]
    if layout.header is not None:
        names, below = region.rows[layout.header : layout.header + 2]
        single = {folded(names[c]): below[c] for c in range(len(names)) if layout.block.counts[c][NUMBER] <= 1}
        if "start" in single and "increment" in single:
            pairs = [("x start", single["start"]), ("time increment", single["increment"]), *pairs]
    return pairs


def _sampling(layout: Layout) -> _Sampling | None:
    pairs = _settings(layout)
    if any(folded(key) == "horizontal units" and tidy_unit(value.strip()) == "Hz" for key, value in pairs):
        return None
    interval, rate = _setting(pairs, _INTERVAL, "s"), _setting(pairs, _RATE, "Hz")
    if not interval and rate:
        interval = Decimal(f"{1 / rate:.15g}")
    if not interval or interval < 0:
        return None
    start = _setting(pairs, _START, "s")
    if start is None:
        start = -(_setting(pairs, re.compile("trigger point"), "") or 0) * interval
    return _Sampling(start, interval)


def _setting(pairs: list[tuple[str, str]], wanted: re.Pattern[str], unit: str) -> Decimal | None:
    """The first readable value of that key, in `unit`."""
    for key, value in pairs:
        if not wanted.match(folded(key)) or not wanted.fullmatch(folded((heading := read_heading(key)).name)):
            continue
        text = re.sub(r"(?:Sa?|[sS]amples)/s$|SPS$", "Hz", f"{value.strip()} {heading.unit}".strip())
        try:
            number = read_value(re.sub(r"(?<=[0-9 mun])S$", "s", text), read_unit(unit)).value
        except AnalysisError:
            continue
        if not number or 1e-20 < abs(number) < 1e20:
            return Decimal(f"{number:.15g}")
    return None


def _holds_times(column: FileColumn, sampling: _Sampling) -> bool:
    if names_time(column.name) and column.name != "T":
        return True
    if column.unit:
        return column.unit in ("s", "ms", "us", "µs", "μs", "ns", "min", "h")
    return _steps_by(column, float(sampling.interval))


def _steps_by(column: FileColumn, step: float) -> bool:
    values = [value for value in column.values[:200] if value is not None]
    return len(values) > 1 and all(abs(after - before - step) < 0.1 * step for before, after in pairwise(values))
