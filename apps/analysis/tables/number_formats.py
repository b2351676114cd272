"""Numbers as a workbook shows them: 12.5 %, 3.00, 4.0 cm. Calamine gives only their values, 0.125, 3 and 4."""

import re
from dataclasses import dataclass
from decimal import Decimal

from apps.analysis.tables.model import Stored
from apps.analysis.tables.unit_names import is_lab_unit

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_WHOLE_MINUTES = re.compile(r"([0-9]{2}:[0-9]{2}):00")


@dataclass(frozen=True)
class NumberFormat:
    """A `percentage` is shown a hundred times as large. A `unit` is only written after the number.

    A time that `hides_seconds` shows as 1:23, which its author may have meant as minutes and seconds.
    """

    decimals: int = 0
    scientific: bool = False
    percentage: bool = False
    unit: str = ""
    hides_seconds: bool = False

    def applied_to(self, stored: str) -> str:
        """Return the cell with zeros added as the format shows them. Digits that it hides are kept."""
        if self.hides_seconds and (time := _WHOLE_MINUTES.fullmatch(stored)):
            return time[1]
        if type(stored) is not Stored or " " in stored:
            return stored
        number = Decimal(f"{float(stored):.15g}").scaleb(2 * self.percentage)
        place = (number.adjusted() if self.scientific and number else 0) - self.decimals
        if number.adjusted() - 20 < place < int(number.normalize().as_tuple().exponent):
            number = number.quantize(Decimal(1).scaleb(place))
        digits = f"{number:E}" if self.scientific or abs(number.adjusted()) > 20 else f"{number:f}"
        return Stored(f"{digits} {'%' if self.percentage else self.unit}".strip())


def read_format_code(code: str) -> NumberFormat:
    """Excel's code, such as 0.00, 0.0% or 0.0" cm". Its first section, for positive numbers, stands for all."""
    code = code[:255].partition(";")[0]
    digits = _LITERAL.sub("", code)
    tail = re.split(r'[0#?](?=(?:[^"]*"[^"]*")*[^"]*$)|General', code)[-1]
    unit = _LITERAL.sub(lambda literal: literal[1] or literal[2] or "", tail).strip()
    decimals = re.search(r"\.(0+)", digits)
    return NumberFormat(
        len(decimals[1]) if decimals else 0,
        re.search(r"[eE][-+]", digits) is not None,
        "%" in digits,
        unit if is_lab_unit(unit) else "",
        re.fullmatch("hh?:mm", digits, re.I) is not None,
    )
