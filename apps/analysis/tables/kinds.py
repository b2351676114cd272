"""What a cell looks like, as one letter, so that a row's shape is a short string."""

import re
from functools import lru_cache

from apps.analysis import limits
from apps.analysis.numbers.typed import normalised, read_number
from apps.analysis.problems import AnalysisError
from apps.analysis.tables.model import Grid
from apps.analysis.tables.unit_names import is_lab_unit

EMPTY, MISSING, TEXT, DATE, NUMBER, WITH_UNIT, PLUS_MINUS = " -tdnue"

CLOCK = re.compile(r"([0-9]{1,3}):([0-9]{2})(:[0-9]{2})?([.,][0-9]{1,9})?( ?[ap]\.?m\.?)?", re.I)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
STAMP = re.compile(
    r"(?P<date>[0-9]{4}([-/.])[0-9]{1,2}\2[0-9]{1,2}|[0-9]{1,2}([-/.])[0-9]{1,2}\3[0-9]{2,4}"
    rf"|[0-9]{{1,2}}[- ]{_MONTH}[- ][0-9]{{2,4}}|{_MONTH} [0-9]{{1,2}},? [0-9]{{4}})"
    rf"(?:(?:T|,? )(?P<time>{CLOCK.pattern})(?: ?(?:Z|UTC))?"
    r"(?: ?(?P<hours>[+-][0-9]{2}):?(?P<minutes>[0-9]{2}))?)?",
    re.I,
)
# A spreadsheet's failed formula: it stands where a number should, and is reported.
FAILED = re.compile(r"#[A-Z/01]{2,12}[!?]|#{3,}|Err:[0-9]+|[+-]?(?:inf|infinity|∞)", re.I)
_MISSING = re.compile(r"[-_.?*/]{1,5}|[+-]?nan|#?n[./]? ?[adv]\.?|null|none|nil|missing|k\. ?a\.", re.I)
_PLAIN = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*(?<!,)|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_ONES = bytes.maketrans(b"0123456789", b"1" * 10)


def cleaned(cell: str) -> str:
    """Without the dress that spreadsheets, LaTeX and Fortran put on a number."""
    text = re.sub(r"^'|^=?\"(.*)\"$|^=(?=[-0-9])", lambda match: match[1] or "", cell.replace("$", ""))
    return re.sub(r"(?<=[0-9])[dD](?=[+-][0-9])", "e", normalised(text))


def kind(cell: str) -> str:
    return _kind(cell.encode().translate(_ONES).decode())


def shapes(rows: Grid) -> list[str]:
    """With 1 for every digit a long file has few different rows, and each is looked at once."""
    patterns = ["\0".join(row).encode().translate(_ONES) for row in rows]
    known = {pattern: "".join(map(_kind, pattern.decode().split("\0"))) for pattern in set(patterns)}
    return [known[pattern] for pattern in patterns]


def numbers_in(shape: str) -> int:
    return shape.count(NUMBER) + shape.count(WITH_UNIT)


@lru_cache(maxsize=8192)
def _kind(cell: str) -> str:
    if not cell:
        return EMPTY
    if len(cell) > limits.NUMBER_CHARACTERS:
        return TEXT
    if _PLAIN.fullmatch(cell):
        return NUMBER
    text = cleaned(cell)
    if _MISSING.fullmatch(text) or FAILED.fullmatch(text):
        return MISSING
    if text.startswith("±"):
        return PLUS_MINUS if "1" in text else TEXT
    if stamp := STAMP.fullmatch(text):
        return NUMBER if stamp["time"] else DATE
    if CLOCK.fullmatch(text):
        return NUMBER
    # (5) is a label, or an accountant's minus five. "1.5," has only been cut in the wrong place.
    if re.fullmatch(r"\([^±]*\)|.*,", text):
        return TEXT
    text = re.sub(r"^(-?1{1,2})(?:,11)+,111", r"\1", text)  # Indian grouping, which read_number does not know.
    text = re.sub(r"(?<=[ -])1+/1+", "1/2", text)  # The mask has made the fraction of 2 3/4 a whole.
    try:
        typed = read_number(re.sub(r"11(?= ?(?:\^|\*\*))", "10", text))
    except AnalysisError:
        return TEXT
    units = [unit for unit in (typed.unit, typed.error_unit) if unit]
    if not units or typed.notation not in ("decimal", "fraction"):
        return NUMBER
    # The mask has turned m/s^2 into m/s^1, which is as good a unit.
    return WITH_UNIT if all(is_lab_unit(unit) and unit[0] not in "/*·." for unit in units) else TEXT
