"""Reading a number as a person typed it."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from decimal import Decimal

from apps.analysis import limits
from apps.analysis.language import gettext as _
from apps.analysis.numbers.notations import Notation, Primes, read_notation
from apps.analysis.numbers.scripts import with_carets
from apps.analysis.problems import AnalysisError, excerpt

_DIGITS = r"(?:[0-9]|[.,][0-9])(?:[0-9.,']| (?=[0-9])(?!1/))*"
_POWER = r"10 ?(?:\^|\*\*) ?[({]?[+-]?[0-9]{1,4}[)}]?"
_EXPONENT = rf" ?(?:[eE][+-]?[0-9]{{1,4}}(?![0-9])|[·⋅∙•×xX*] ?{_POWER})"
_UNIT = r"(?:[^0-9 .,±()+-]|1/)[^±]*?"
_VALUE = rf"(?P<sign>[+-]?) ?(?P<value>{_DIGITS})(?P<exponent>{_EXPONENT})?"
_ERROR = rf"± ?(?P<error_sign>[+-]?)(?P<error>{_DIGITS})(?P<error_exponent>{_EXPONENT})?"
_TAIL = rf"(?P<common>{_EXPONENT})? ?(?P<unit>{_UNIT})?"
_FORMS = [
    re.compile(rf"{_VALUE} ?\((?P<concise>[0-9]+|[0-9]*[.,][0-9]+)\){_TAIL}"),
    re.compile(rf"\( ?{_VALUE} ?(?:{_ERROR} ?(?P<error_unit>%)? ?)?\){_TAIL}"),
    re.compile(rf"{_VALUE} ?(?P<unit>{_UNIT})?(?: ?{_ERROR} ?(?P<error_unit>{_UNIT})?)?"),
]
_GROUPED = re.compile(
    r"(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<group>[ '.,])[0-9]{3}(?:(?P=group)[0-9]{3})*)"
    r"(?:(?P<mark>[.,])(?P<fraction>[0-9]*|(?:[0-9]{3} )+[0-9]{1,4}))?"
)
_CLOCK = re.compile(r"([0-9]{1,2}) ?[:h] ?([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))? ?(?:([ap])\.?m\.?|h)?", re.I)
_SPELLINGS = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("’‘´′", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("\u200b\ufeff", "")
    | {"⁄": "/", "∕": "/"}
)


@dataclass(frozen=True)
class Typed:
    """A typed number before its units are looked at. `error_unit` may be `%`: of the value, or the unit itself."""

    value: float
    last_digit: float
    unit: str = ""
    error: float | None = None
    error_unit: str = ""
    error_last_digit: float = 1.0
    # Typed without a decimal mark, so that trailing zeros may be placeholders.
    is_whole: bool = False
    error_is_whole: bool = False
    notation: Notation = "decimal"


def normalised(text: str) -> str:
    text = re.sub(r"(?<=[0-9])(?=[¼-¾⅐-⅞])", " ", text)  # Or 1½ would become 11/2.
    text = unicodedata.normalize("NFKC", with_carets(text.translate(_SPELLINGS))).translate(_SPELLINGS)
    return re.sub(r"\+ ?/? ?-|\\pm", "±", " ".join(text.split()))


def read_number(text: str, primes: Primes = "angle") -> Typed:
    """Read `1,73`, `1.73(5)`, `(3,03 ± 0,06)·10^-4 m`, `12°30'`, `1:23.45`, `2 3/4` and their like.

    A lone comma or point is the decimal mark. `primes` says what ' and " stand for where the text does not.
    """
    if len(text) > limits.NUMBER_CHARACTERS:
        raise _unreadable(text)
    clean = _in_standard_form(normalised(text))
    return _read_with_notation(clean, primes, text) or _read_decimal(clean, text)


def _read_with_notation(clean: str, primes: Primes, text: str) -> Typed | None:
    """None unless the value or its uncertainty is an angle in minutes, a stopwatch's time or a fraction."""
    if bracketed := re.fullmatch(r"\(([^()]*)\)( ?[^\W\d][^±]*)", clean):
        clean = bracketed[1] + bracketed[2]
    sides = [side.strip() for side in clean.split("±", 1)]
    shown = [read_notation(side, primes) for side in sides]
    if not any(shown):
        return None
    value, *errors = (
        Typed(found.value, found.step, found.unit, notation=found.notation) if found else _read_decimal(side, text)
        for side, found in zip(sides, shown, strict=True)
    )
    if not errors:
        return value
    (error,) = errors
    if value.error is not None or error.error is not None:
        raise _unreadable(text)
    if error.value < 0:
        raise _negative_uncertainty()
    return replace(
        value,
        error=error.value,
        error_unit=error.unit,
        error_last_digit=error.last_digit,
        error_is_whole=error.is_whole,
    )


def _read_decimal(clean: str, text: str) -> Typed:
    match = next((match for form in _FORMS if (match := form.fullmatch(clean))), None)
    if match is None:
        raise _unreadable(text)
    part = {key: found or "" for key, found in match.groupdict().items()}
    if _power_is_for_both(part):
        part["common"], part["error_exponent"] = part["error_exponent"], ""
    common = _exponent(part.get("common", ""))
    exponent = _exponent(part["exponent"]) + common
    value = _decimal(part["sign"], part["value"], exponent, text)
    last_place = int(value.as_tuple().exponent)
    error = None
    if concise := part.get("concise"):
        error = _decimal("", concise, last_place if concise.isdigit() else exponent, text)
    elif part.get("error"):
        if part["error_sign"] == "-":
            raise _negative_uncertainty()
        scale = 0 if part["error_unit"] == "%" else common
        error = _decimal("", part["error"], _exponent(part["error_exponent"]) + scale, text)
    return Typed(
        _in_range(value, text),
        _last_digit(value),
        part["unit"].strip(),
        None if error is None else _in_range(error, text),
        part.get("error_unit", "").strip(),
        1.0 if error is None else _last_digit(error),
        last_place == exponent,
        error is not None and not concise and not re.search("[.,]", part["error"]),
    )


def read_clock(text: str) -> Typed | None:
    """A time of day in seconds from midnight, or None if the text is an ordinary number."""
    time, _plus_minus, error = (part.strip() for part in normalised(text[: limits.NUMBER_CHARACTERS]).partition("±"))
    match = _CLOCK.fullmatch(time)
    if match is None:
        # 13.05 would pass for thirteen minutes after midnight.
        if ":" in time or re.fullmatch(r"(?:[01]?[0-9]|2[0-3])[.,][0-5][0-9]", time):
            raise _not_a_time(text)
        return None
    hours, minutes, seconds = int(match[1]), int(match[2]), Decimal((match[3] or "0").replace(",", "."))
    if hours > (12 if match[4] else 23 + (minutes == seconds == 0)) or minutes > 59 or seconds >= 60:
        raise _not_a_time(text)
    if match[4]:
        hours = hours % 12 + (12 if match[4].lower() == "p" else 0)
    last_digit = 10.0 ** int(seconds.as_tuple().exponent) if match[3] else 60.0
    stated = read_number(f"0 ± {error}") if error else Typed(0, 1)
    if error and not stated.error_unit:
        raise AnalysisError("not-a-time", _("Give the uncertainty of a time its unit, as in 13:05 ± 30 s."))
    return Typed(hours * 3600 + minutes * 60 + float(seconds), last_digit, "s", stated.error, stated.error_unit)


def without_name(text: str) -> str:
    """An answer without the `R =` or `R = V/I =` in front of it."""
    return re.sub(r"^(?:\s*(?:[^\W\d][^=≈±]{0,60})?[=≈])+\s*", "", text[: limits.NUMBER_CHARACTERS + 1])


def could_be_thousands(text: str) -> bool:
    """Whether a reader who groups digits with commas may have meant `1,234` as a whole number."""
    return re.match(r"\s*[+−-]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9.,])", text) is not None


def _in_standard_form(text: str) -> str:
    """Rewrites 10^3, 2.5 x 10-3, 1.73 (± 0.05) and (1.73 m ± 5 cm)."""
    text = re.sub(r"([0-9)] ?[·⋅∙•×xX*] ?10)(?=[+-][0-9])", r"\1^", text)
    text = re.sub(rf"(^[+-]?|± ?)(?={_POWER})", r"\g<1>1·", text)
    text = re.sub(r"\( ?(±[^()]*)\)", r"\1", text)
    return re.sub(r"^\(([^()]*±[^()]*)\)$", r"\1", text).strip()


def _power_is_for_both(part: dict[str, str]) -> bool:
    """In 3,03 ± 0,06·10^-4 both numbers end at the same decimal, so only the brackets were left out."""
    if "10" not in part.get("error_exponent", "")[:6] or part["exponent"] or "common" in part or part["unit"]:
        return False
    value, error = (len(re.split("[.,]", f"{part[name]}.")[1]) for name in ("value", "error"))
    return value == error > 0 and part["error_exponent"].strip()[0] not in "eE"


def _decimal(sign: str, digits: str, exponent: int, text: str) -> Decimal:
    match = _GROUPED.fullmatch(digits)
    if match is None or (match["mark"] and match["mark"] == match["group"]):
        match = _GROUPED.fullmatch(digits + ("," if "." in digits else "."))  # 1,234,567 has no decimal mark
        if match is None or match["mark"] == match["group"]:
            raise _unreadable(text)
    whole, fraction = (re.sub(r"\D", "", match[name] or "") for name in ("whole", "fraction"))
    return Decimal(f"{sign}{whole}{fraction}e{exponent - len(fraction)}")


def _exponent(text: str) -> int:
    return int(re.findall(r"[+-]?[0-9]+", text)[-1]) if text else 0


def _last_digit(number: Decimal) -> float:
    return 10.0 ** min(max(int(number.as_tuple().exponent), -323), 308)


def _in_range(number: Decimal, text: str) -> float:
    result = float(number)
    if not math.isfinite(result) or (number and not result):
        message = _("“{text}” is too large or too small to compute with. Check its power of ten.")
        raise AnalysisError("out-of-range", message.format(text=excerpt(text)))
    return result


def _unreadable(text: str) -> AnalysisError:
    message = _("“{text}” is not a number. Type digits with one decimal comma or point, as in 1,73 or 1.73.")
    return AnalysisError("not-a-number", message.format(text=excerpt(text)))


def _negative_uncertainty() -> AnalysisError:
    return AnalysisError("negative-uncertainty", _("An uncertainty cannot be negative. Remove its minus sign."))


def _not_a_time(text: str) -> AnalysisError:
    message = _("“{text}” is not a time of day. Type hours and minutes with a colon, as in 13:05.")
    return AnalysisError("not-a-time", message.format(text=excerpt(text)))
