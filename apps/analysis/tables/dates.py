"""A column's dates as days. Whether the day or the month comes first is told from the whole column."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from itertools import pairwise
from math import gcd

from apps.analysis.language import gettext as _
from apps.analysis.tables.questions import Notes

_ORDERS = {"dmy": ("%d", "%m", "%y"), "mdy": ("%m", "%d", "%y"), "ymd": ("%y", "%m", "%d")}
NAMES_DATE = re.compile("date|day|datum|fecha|dia|día", re.I)
_COMPACT = re.compile("20[0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])")

# Each date as it is written, with the day that it stands for.
Days = dict[str, date]


def read_dates(written: Sequence[str], name: str, notes: Notes) -> Days | None:
    """Return the days of these dates, which are in the order of their rows. None if no order reads them all."""
    distinct = list(dict.fromkeys(written))
    readings = {order: days for order in _ORDERS if (days := _read(distinct, order))}
    # 26-03-02, 26-03-09, 26-03-16 are not seven years apart.
    readings = _preferring(readings, [o for o, days in readings.items() if not _is_yearly(days)])
    readings = _preferring(readings, [o for o, days in readings.items() if _is_sorted(days)])
    if len(written) > len(distinct):  # A log that runs through midnight goes on the next day, not a month later.
        daily = [o for o, days in readings.items() if set(map(abs, _steps(days))) == {1}]
        readings = _preferring(readings, daily) if len(written) > 2 * len(distinct) - 2 else readings
    if len({tuple(_steps(days)) for days in readings.values()}) < 2:
        return next(iter(readings.values()), None)
    sentences = {
        "dmy": _("The day comes first: from {first} to {last}."),
        "mdy": _("The month comes first: from {first} to {last}."),
        "ymd": _("The year comes first: from {first} to {last}."),
    }
    answers = {o: sentences[o].format(first=days[distinct[0]], last=days[distinct[-1]]) for o, days in readings.items()}
    text = _("The dates in “{name}”, such as {date}, can be read in more than one order.")
    return readings[notes.ask_of(name, "dates", text.format(name=name, date=distinct[0]), answers)]


def lacks_years(cells: Sequence[str], name: str) -> bool:
    """Return whether the cells are dates such as 02/03 or 3/9, which would pass for fractions that nobody writes so."""
    pairs = [re.fullmatch(r"([0-3]?[0-9])/([0-3]?[0-9])", cell) for cell in cells[:200] if cell]
    found = [(pair[1], pair[2]) for pair in pairs if pair and min(int(pair[1]), int(pair[2])) <= 12]
    if not found or len(found) < len(pairs):
        return False
    is_odd = any(int(top) > int(bottom) or gcd(int(top), int(bottom)) % 3 == 0 for top, bottom in found)
    return is_odd or any(part[0] == "0" for pair in found for part in pair) or bool(NAMES_DATE.fullmatch(name))


def with_dashes(cells: Sequence[str]) -> Sequence[str]:
    """Return a column of dates such as 20260316 as 2026-03-16, and any other column as it is."""
    filled = list(filter(None, cells))
    if len(filled) < 2 or not all(map(_COMPACT.fullmatch, filled)):
        return cells
    return [cell and f"{cell[:4]}-{cell[4:6]}-{cell[6:]}" for cell in cells]


def _read(written: list[str], order: str) -> Days | None:
    try:
        return {text: _day(text, order) for text in written}
    except ValueError:
        return None


def _day(text: str, order: str) -> date:
    parts = re.findall(r"[0-9]+|[A-Za-z]+", text)
    if order != "dmy" and "." in text and parts[1].isdigit() and len(parts[0]) < 4:
        raise ValueError("Between points, the day comes first.")
    if order == "ymd" and len(parts[0]) < 4 and parts[1].isalpha():
        raise ValueError("Before the name of a month stands the day.")
    codes = [
        "%b" if code == "%m" and part.isalpha() else "%Y" if code == "%y" and len(part) == 4 else code
        for code, part in zip(_ORDERS[order], parts, strict=True)
    ]
    return datetime.strptime(" ".join(part[:3] if part.isalpha() else part for part in parts), " ".join(codes)).date()


def _preferring(readings: dict[str, Days], orders: list[str]) -> dict[str, Days]:
    return {order: readings[order] for order in orders} or readings


def _steps(days: Days) -> list[int]:
    return [(after - before).days for before, after in pairwise(days.values())]


def _is_yearly(days: Days) -> bool:
    return len({day.year for day in days.values()}) == len(days) and all(abs(step) > 360 for step in _steps(days))


def _is_sorted(days: Days) -> bool:
    return len({step > 0 for step in _steps(days) if step}) < 2
