"""Displayed numbers and their units as siunitx commands.

Only what siunitx prints back digit for digit is given to it. Anything else stays text.
"""

import re
import unicodedata

from apps.analysis.language import decimal_mark

_DIGITS = r"(?:0|[1-9][0-9]{0,14})(?:[.,][0-9]{1,15})?"
_POWER = "⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3}"
_QUANTITY = re.compile(
    rf"(?P<open>\()?(?P<value>−?{_DIGITS})(?:\s±\s(?P<u>{_DIGITS}))?(?(open)\))(?:·10(?P<power>{_POWER}))?"
    rf"(?:[ \u00a0](?P<unit>(?:[A-Za-zµμΩ°%/·()]{_POWER}|[A-Za-zµμΩ°%/·()]){{1,24}}))?"
)
_UNIT_SIGNS = {"°C": r"\degreeCelsius ", "°": r"\degree ", "µ": r"\micro ", "μ": r"\micro ", "Ω": r"\ohm "}
_UNIT_SIGNS |= {"%": r"\percent ", "·": "."}


def plain_number(text: str) -> str:
    """Return a number with no uncertainty, power or unit as siunitx reads it, and otherwise nothing."""
    return _number(text) if re.fullmatch(f"−?{_DIGITS}", text) else ""


def quantity(text: str) -> str:
    r"""Return `\num` or `\qty` for a displayed quantity, or nothing if the text is not one."""
    found = _QUANTITY.fullmatch(text)
    if not found or not (digits := _number(found["value"])):
        return ""
    if bool(found["open"]) != bool(found["u"] and found["power"]) or (found["power"] or "").lstrip("⁻")[:1] == "⁰":
        return ""
    if found["u"]:
        u = _number(found["u"])
        if not u or not float(u) or len(u.partition(".")[2]) != len(digits.partition(".")[2]):
            return ""
        digits += f" +- {u}"
    digits += f"e{_lowered(found['power'])}" if found["power"] else ""
    # With the unit said once, siunitx would drop the brackets too, and the power would seem to be the uncertainty's.
    option = "[separate-uncertainty-units = bracket]" if found["open"] else ""
    return rf"\qty{option}{{{digits}}}{{{_unit(found['unit'])}}}" if found["unit"] else rf"\num{{{digits}}}"


def _number(text: str) -> str:
    digits = text.replace("−", "-").replace(",", ".")
    has_other_mark = {".": ",", ",": "."}[decimal_mark()] in text
    return "" if has_other_mark or (digits.startswith("-") and not float(digits)) else digits


def _lowered(power: str) -> str:
    return unicodedata.normalize("NFKC", power).replace("−", "-")


def _unit(text: str) -> str:
    text = re.sub("|".join(_UNIT_SIGNS), lambda sign: _UNIT_SIGNS[sign[0]], text)
    return re.sub(_POWER, lambda power: f"^{{{_lowered(power[0])}}}", text).strip()
