"""One header cell as a name, a unit, and perhaps an uncertainty for the whole column."""

import re
import unicodedata
from dataclasses import dataclass, replace

from apps.analysis.language import gettext as _
from apps.analysis.numbers.typed import normalised
from apps.analysis.tables.capitals import is_never_meant, milli_or_mega, spellings_of_capitals
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.unit_names import POWER_OF_TEN, is_lab_unit, is_spelled_unit, is_unit, split_power, tidy_unit

_COMMANDS = {"pm": "±", "circ": "°", "degree": "°", "cdot": "·", "times": "×", "micro": "µ", "lambda": "λ", "ohm": "Ω"}
# What stands in brackets after one of these is its argument: u(m), ln(V).
_FUNCTION = re.compile(r"(?:^|[^\w])(?:[Δ∆δσ]|sigma|delta|err|unc|sd|std|ln|lg|log\d*|exp|sin|cos|tan|sqrt|abs)$", re.I)
_NARROW = str.maketrans("（）［］【】／：％", "()[][]/:%")
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)")
_BEFORE_UNIT = re.compile(r" (?:in|en|w) |, ?| ?/ ?|[ _]", re.I)
_PLUS_MINUS = re.compile(r"(?:±|\+/?-) ?([0-9]*[.,]?[0-9]+(?:[eE][+-]?[0-9]+)?) ?([^\s()\[\]]*)")
_POWER_AFTER = re.compile(rf"(?: ?[×*·]| x) ?({POWER_OF_TEN})(?= ?[(\[/]|$)|[(\[][x×*·]? ?({POWER_OF_TEN})[)\]]")
_TIMES_THOUSAND = re.compile(r"(?:(?<=[(\[ ])x|×) ?1(0{2,9})(?![\w.,])")
_POWER_BEFORE = re.compile(rf"({POWER_OF_TEN})(?: ?[×*·] ?| x | )(?=[^\W\d])")
_ALSO_WORDS = {"min", "count", "counts", "bar", "in", "rev", "mil", "cc"}
# "Absorbance at 590.0 nm" and "A (590 nm)" name a condition of the readings, not their unit.
_ENDS_IN_A_NUMBER = re.compile(
    r"(?:@ ?|\b(?:at|bei|a|przy) )[0-9.,]+$|(?<![0-9.,])(?:[0-9]{2,}|[0-9]+[.,][0-9]+)$", re.I
)
CONDITION = re.compile(r"(?:at |@ ?|λ ?= ?)?(?!10*(?![0-9.,]))[0-9]+(?:[.,][0-9]+)? ?[^\W\d]{1,4}")
# In "[S] (mM)" and "1/[S]" the square brackets mean a concentration, and in "CFU/mL" the slash is part of the unit.
_CONCENTRATION = re.compile(r"(?i:1 ?/ ?|(?:ln|log(?:10)?|initial|final) ?)?\[([A-Z][^\[\]]*)\][0₀]?")
_COUNT_PER_UNIT = re.compile(r"(?:CFU|PFU|cells|counts|drops)/", re.I)
# Before these words % is their unit, even at the start of a line, where it is otherwise a comment sign.
_PERCENTAGE = re.compile(
    r"% ?(?=transm|reflect|absorption|humid|rel(?:ative|\.) |error|diff(?:erence)?\b|yield|recovery|change)", re.I
)
_TIME_NAMES = {"t", "time", "period", "zeit", "tiempo", "tempo", "temps", "czas"}


@dataclass(frozen=True)
class Heading:
    """`uncertainty` is as written after a ±, and holds for every row."""

    name: str = ""
    unit: str = ""
    uncertainty: str = ""
    # A power of ten after the unit may or may not have been applied to the numbers.
    power_is_guessed: bool = False


def folded(text: str) -> str:
    """Without case, accents and punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l").replace("ø", "o"))
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


def names_time(name: str) -> bool:
    return folded(name) in _TIME_NAMES or "time" in folded(name).split()


def unit_spellings(heading: Heading, name: str, notes: Notes) -> list[str]:
    """Return what the heading's unit may stand for, the likeliest first. The column that it goes into settles it."""
    unit = heading.unit
    if heading.power_is_guessed:
        power, bare = split_power(unit)
        meanings = {"multiply": unit, "divide": f"10^{-power} {bare}"}
        return [_chosen_unit(name, "power", meanings, notes)]
    if unit == "S" and names_time(heading.name):
        return ["s"]
    spellings = spellings_of_capitals(unit) or [unit]
    if len(unit) == 1 or (is_lab_unit(unit) and not _is_shouted(heading.name) and not is_never_meant(unit)):
        spellings.insert(0, unit)
    elif rivals := milli_or_mega(spellings):
        return [_chosen_unit(name, "unit", {rival: rival for rival in rivals}, notes)]
    elif spellings[0] != unit:
        message = _("The unit {written} of “{name}” was read as {unit}. If that is wrong, correct the unit.")
        notes.append(message.format(written=unit, name=name, unit=spellings[0]))
    return list(dict.fromkeys(spellings))


def _chosen_unit(name: str, topic: str, meanings: dict[str, str], notes: Notes) -> str:
    text = _("The unit of “{name}” can be read in two ways.").format(name=name)
    answers = {word: _("The numbers are in {unit}.").format(unit=unit) for word, unit in meanings.items()}
    return meanings[notes.ask_of(name, topic, text, answers)]


def _is_shouted(name: str) -> bool:
    """Whether it is a word in capitals, and no symbol such as U."""
    return name.isupper() and len(name) > 2


def plain_text(cell: str) -> str:
    """Without comment signs and LaTeX."""
    text = re.sub(
        r"^(?:#+|//|%(?!T\b|RH\b)(?= ?[^\W\d]))\s*(?=\S)", "", " ".join(cell[:300].translate(_NARROW).split())
    )
    if "\\" in text or "$" in text:
        text = re.sub(r"\\(?:math[a-z]+|text[a-z]{0,2}|si|left|right|rm)\b|\\[,;!]", "", text)
        text = re.sub(r"\\([A-Za-z]+) ?", lambda match: _command(match[1]), text).replace("\\%", "%")
        text = re.sub("[{}$]", "", text).replace("^°", "°")
    return text.strip()


def read_heading(cell: str, may_be_comment: bool = True) -> Heading:
    """Return a cell's name and unit. A leading % is the unit, unless it may be the sign that begins a comment."""
    heading, text = _heading(cell), cell[:300].translate(_NARROW).strip()
    is_percentage = _PERCENTAGE.match(text) or (not may_be_comment and re.match(r"% ?[^\W\d]", text))
    return replace(heading, unit="%") if is_percentage and not heading.unit else heading


def _heading(cell: str) -> Heading:
    # CASSY writes DEF="long name" symbol / unit.
    text = re.sub(r'^(?:DEF=)?"[^"]*" (?=[^\s/])|^DEF=|"', "", plain_text(cell), flags=re.I)
    text = re.sub(r"(?<=\w\w)_([ck]?m|rad)_(?:per_)?(s2?|h)$", r" [\1/\2]", text)
    text = _TIMES_THOUSAND.sub(lambda factor: f"×10^{len(factor[1])}", text)
    uncertainty = unit = ""
    if stated := _PLUS_MINUS.search(text):
        unit = stated[2] if is_lab_unit(stated[2]) else ""
        uncertainty = f"{stated[1]} {unit}".strip()
        text = text[: stated.start()] + text[stated.end() if unit else stated.end(1) :]
        text = re.sub(r"\( *\)|\[ *\]", "", text).strip()
    name, own_unit = _name_and_unit(text)
    if not all(split_power(own_unit)) and (scaled := _scaled_heading(normalised(text))):
        return replace(scaled, uncertainty=uncertainty)
    if not own_unit and (is_spelled_unit(text) or text in ("%T", "%RH")):
        own_unit = text
    name = " ".join(name.split()).strip(" ,/:_") or ("" if own_unit else text)
    return Heading(name, tidy_unit(own_unit or ("" if unit == "%" else unit)), uncertainty)


def _scaled_heading(text: str) -> Heading | None:
    """With a power of ten moved into the unit: `I (A) ×10^-8` multiplies the numbers, and `10^3 c / M` divides them."""
    if before := _POWER_BEFORE.match(text):
        power, rest = -split_power(before[1])[0], text[before.end() :]
    elif after := _POWER_AFTER.search(text):
        power, rest = split_power(after[1] or after[2])[0], f"{text[: after.start()]} {text[after.end() :]}"
    else:
        return None
    name, unit = _name_and_unit(" ".join(rest.split()))
    if before and not unit and is_lab_unit(name):
        return None
    return Heading(
        name.strip(" ,/:_"), f"10^{power} {tidy_unit(unit)}".strip(), power_is_guessed=bool(unit and not before)
    )


def _command(name: str) -> str:
    if name in _COMMANDS:
        return _COMMANDS[name]
    try:
        return unicodedata.lookup(
            f"GREEK {'CAPITAL' if name[0].isupper() else 'SMALL'} LETTER {name.removeprefix('var')}"
        )
    except KeyError:
        return name


def _name_and_unit(text: str) -> tuple[str, str]:
    if _COUNT_PER_UNIT.match(text) and is_unit(text):
        return text, text
    if concentration := _CONCENTRATION.match(text):
        rest, unit = _name_and_unit("name" + re.sub("^ M$", " (M)", text[concentration.end() :]))
        if unit or not text.startswith("[") or not is_unit(tidy_unit(concentration[1])):
            return concentration[0] + rest.removeprefix("name"), unit
    if square := list(re.finditer(r"[\[{]([^\[\]{}]*)[\]}]", text))[-1:]:
        before = text[: square[0].start()]
        if not square[0][1].isdigit() and not CONDITION.fullmatch(square[0][1]) and not before.endswith(("_", "^")):
            return f"{re.sub(r' (?:in|en) $', '', before)} {text[square[0].end() :]}", square[0][1]
    for mark in _BEFORE_UNIT.finditer(text):
        name, rest = text[: mark.start()], text[mark.end() :]
        if mark[0] in " _" and _ENDS_IN_A_NUMBER.search(name):
            continue
        if name and not name.isdigit() and name.count("(") == name.count(")") and _follows(name, mark[0], rest):
            return name, rest
    if clock := re.fullmatch(r"(.+?) ?[(/] ?((?:hh?:)?m(?:m|in)?(?::ss?)|hh?:mm)\)?", text, re.I):
        return clock[1], clock[2]
    for brackets in reversed(list(_BRACKETS.finditer(text))):
        before = text[: brackets.start()]
        if not _FUNCTION.search(before) and not CONDITION.fullmatch(brackets[1]) and is_unit(brackets[1].strip()):
            return f"{before} {text[brackets.end() :]}", brackets[1]
    return text, ""


def _follows(name: str, mark: str, rest: str) -> bool:
    """Whether `rest` is the unit. The weaker the mark, the more it must look like one: mass_A and T min have none."""
    if _is_shouted(name) and len(rest) > 1 and spellings_of_capitals(rest) and " " not in rest:
        rest = spellings_of_capitals(rest)[0]
    if mark not in (" ", "_"):
        # In T/T (K) the slash divides, and the unit comes later.
        return not re.search(r"\w ?\([^()]*\)$", rest) and (is_lab_unit(rest) or (mark != "/" and is_unit(rest)))
    if not is_lab_unit(rest) or rest[0] in "(/" or rest.lower() in _ALSO_WORDS:
        return False
    if " " in rest:
        return mark == " " and re.search(r"-[1-4]$", normalised(rest)) is not None
    if rest[0] in "°%" or "/" in rest:
        return True
    if mark == " " and len(rest) > 1 and rest != "cm":  # x cm may be the centre of mass.
        return True
    return len(name) > 3 and (len(rest) > 1 or (mark == "_" and rest in "smgVKN"))
