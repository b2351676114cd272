"""What a microcontroller prints: lines behind the monitor's time stamps, and readings that each carry a label."""

import re
from collections import Counter

from apps.analysis.language import gettext as _
from apps.analysis.problems import excerpt
from apps.analysis.tables import bounds
from apps.analysis.tables.kinds import TEXT, numbers_in, shapes
from apps.analysis.tables.model import Grid
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.splitting import split
from apps.analysis.tables.unit_names import is_lab_unit

_TIME = r"(?:[0-9]{4}-[0-9]{2}-[0-9]{2}[ T])?[0-9]{1,2}:[0-9]{2}:[0-9]{2}(?:[.,:][0-9]{1,6})?"
_STAMP = re.compile(rf'\s*("?)(?:({_TIME}) ?(?:-?>|→)|\[({_TIME})\]) ?')
_VALUE = re.compile(r"[:=][ \t]*([-+]?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?|(?i:nan|inf|ovf)\b)")
_LABEL = re.compile(r"[^\W\d][^:=,;|\t]{0,60}")
_SAMPLED_LINES = 200
_LONGEST_LINE = 2000


def serial_log(text: str, separator: str | None, notes: Notes) -> tuple[Grid, str | None] | None:
    """The cells and their separator; None if the text has neither stamps nor labels."""
    sample = [line for line in text[:200_000].split("\n") if line.strip()][:_SAMPLED_LINES]
    stamped = 2 * sum(_STAMP.match(line) is not None for line in sample) > len(sample)
    labelled = not separator and _is_labelled([_without_stamp(line)[1] for line in sample])
    if not stamped and not labelled:
        return None
    text = text.rstrip()
    bounds.check_extent(text.count("\n") + 1, 1)
    stamps, lines = zip(*map(_without_stamp, text.split("\n")), strict=True)
    if labelled:
        return _by_label(stamps, lines, notes), None
    grid, separator = split("\n".join(lines), separator, notes)
    return _with_stamps(grid, stamps[lines[0].lower().startswith("sep=") :]), separator


def _without_stamp(line: str) -> tuple[str, str]:
    if (stamp := _STAMP.match(line)) is None:
        return "", line
    # Some monitors put a colon before the milliseconds.
    return re.sub(r"(:[0-9]{2}:[0-9]{2})[:,]", r"\1.", stamp[2] or stamp[3]), stamp[1] + line[stamp.end() :]


def _with_stamps(grid: Grid, stamps: tuple[str, ...]) -> Grid:
    """The stamps as a first column, beside the readings only: a greeting's stamp would make a reading of it."""
    rows, in_table = [], False
    row_shapes = shapes(grid)
    width = max((len(shape) for shape in row_shapes if numbers_in(shape) > shape.count(TEXT)), default=0)
    for row, shape, stamp in zip(grid, row_shapes, stamps, strict=False):
        if numbers_in(shape):
            rows.append([stamp, *row])
            in_table = True
        elif not in_table and len(row) == width and any(row):
            rows.append([_("Received"), *row])
        else:
            rows.append(row if in_table else [" ".join(row)])
    return rows


def _readings(line: str) -> list[tuple[str, str]]:
    """Each label with its number and unit. Empty unless that is all the line holds."""
    if len(line) > _LONGEST_LINE:
        return []
    parts = _VALUE.split(line)
    label = parts[0].strip(" \t>{\"'")
    readings: list[tuple[str, str]] = []
    for number, after in zip(parts[1::2], parts[2::2], strict=True):
        is_last = 2 * len(readings) + 3 == len(parts)
        unit, following = _unit_and_label(after, is_last)
        if not _LABEL.fullmatch(label) or (is_last and following):
            return []
        readings.append((label, f"{number} {unit}".strip()))
        label = following
    return readings


def _unit_and_label(between: str, is_last: bool) -> tuple[str, str]:
    """What stands between a number and the next colon, cut into that number's unit and the next one's label."""
    between = re.sub(r"\*(?=[CF]\b)", "°", between)
    unit, *rest = re.split(r"[,;|\t}]", between.lstrip(" "), maxsplit=1)
    if not rest and not is_last:
        unit, _space, label = between.strip().partition(" ")
        return (unit, label.strip()) if label and is_lab_unit(unit) else ("", between.strip())
    return unit.strip(), "".join(rest).strip(" \t,;|>\"'}")


def _is_labelled(lines: list[str]) -> bool:
    """Whether most lines with digits are labelled readings. Unlike those of settings, their labels come again."""
    found = [_readings(line) for line in lines if re.search("[0-9]", line)]
    times = Counter(label for readings in found for label in dict(readings))
    return 2 * sum(any(times[label] > 1 for label, _cell in readings) for readings in found) > len(found)


def _by_label(stamps: tuple[str, ...], lines: tuple[str, ...], notes: Notes) -> Grid:
    """A column for each label. A row ends when a label comes again, so it may span several lines."""
    found = list(map(_readings, lines))
    times = Counter(label for readings in found for label, _cell in readings)
    rows: list[dict[str, str]] = []
    left_out, spans_lines = [], False
    for number, (stamp, line, readings) in enumerate(zip(stamps, lines, found, strict=True), 1):
        if not any(times[label] > 1 for label, _cell in readings):
            left_out += [number] if re.search(r"\w", line) else []
            continue
        if not rows or any(label in rows[-1] for label, _cell in readings):
            rows.append({_("Received"): stamp} if stamp else {})
        else:
            spans_lines = True
        repeats: Counter[str] = Counter()
        for label, cell in readings:
            repeats[label] += 1
            rows[-1][label if repeats[label] == 1 else f"{label} {repeats[label]}"] = cell
    names = list(dict.fromkeys(label for row in rows for label in row))
    bounds.check_extent(len(rows), len(names))
    if left_out:
        message = _(
            "Lines without labelled readings were left out, {count} in all. The first is line {line}: “{text}”."
        )
        notes.append(message.format(count=len(left_out), line=left_out[0], text=excerpt(lines[left_out[0] - 1])))
    if spans_lines and any(len(row) < len(names) for row in rows):
        text = _("Some rows lack a label that others have. Check that each row’s readings belong together.")
        notes.ask("rows", text, {"keep": _("They do.")})
    return [names, *([row.get(name, "") for name in names] for row in rows)]
