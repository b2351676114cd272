"""What a column's name says about its quantity, where the header gives no unit that is beyond doubt."""

import re

from apps.analysis.tables.names import CONDITION, folded
from apps.analysis.tables.unit_names import is_lab_unit, is_unit, tidy_unit

# Words that name one kind of quantity, without accents, by a unit of that kind.
_WORDS = {
    "s": "time period duration date timestamp zeit dauer tiempo periodo temps periode tempo czas okres",
    "m": "length distance height position displacement extension diameter radius wavelength lange hohe strecke "
    "longitud longueur distancia altura alcada posicion posicio dlugosc wysokosc odleglosc",
    "kg": "mass masse masa massa",
    "K": "temperature temp temperatur temperatura",
    "A": "current strom stromstarke corriente corrent courant corrente prad",
    "V": "voltage spannung voltaje voltatge napiecie",
    "ohm": "resistance widerstand resistencia opor rezystancja",
    "N": "force kraft fuerza forca forza sila",
    "Pa": "pressure druck presion pressio pression pressione cisnienie",
    "L": "volume volumen volum objetosc",
    "Hz": "frequency frequenz frecuencia frequencia frequence czestotliwosc",
    "m/s": "speed velocity geschwindigkeit velocidad velocitat vitesse predkosc",
    "m/s^2": "acceleration beschleunigung aceleracion acceleracio przyspieszenie",
    "W": "power leistung potencia puissance moc",
    "J": "energy energie energia",
}
_UNIT_OF_WORD = {word: unit for unit, words in _WORDS.items() for word in words.split()}
_UNIT_OF_SYMBOL = {"U": "V"}
_RUN = re.compile(r"^[^:]+: ?| (?:run|data set) ?#? ?[0-9]+$| \([0-9]+\)$", re.I)
_DERIVED = re.compile(
    r"\b(?:ln|lg|log\d*|sqrt|sin|cos|tan|delta|change|difference|diff|step|squared|inverse|fit|residuals?)\b"
    r"|\b(?:tolerance|accuracy|precision|resolution|spread|noise|offset|drift|expected|predicted|theor\w+)\b"
    r"|[Δ∆²³^√]|\b1 ?/|(?-i:^(?:[dsuδ] ?[A-Z]|u [a-z]|d[a-z])$)",
    re.I,
)
_PREFIX = "(?:mill?i|mi[ck]ro|nano|centi|kilo|mega)"
_SIZES_OF_MOLECULES = ("Da", "kDa", "bp", "kb")
_SAYS_NOTHING = re.compile(r"(?:values?|readings?|data|signal|measurement|ch|channel|sensor|y) ?[0-9]*|[0-9]*")
_COUNTS_ROWS = re.compile(r"(?:trial|run|no|nr|n|number|index|sample|row|point|measurement)s?(?: no| number)?|")


def without_run(name: str) -> str:
    """Return the name without its run's title or number, as Time for "Run 2: Time"."""
    return _RUN.sub("", name)


def usual_unit(name: str) -> str:
    """Return a unit of the quantity that the name is a word for, or "" if it is none."""
    name = without_run(name)
    return _UNIT_OF_SYMBOL.get(name) or _UNIT_OF_WORD.get(folded(name).rstrip(" 0123456789"), "")


def is_derived(name: str) -> bool:
    """Return whether the name is that of something worked out from the readings, such as ln V or ΔT."""
    return _DERIVED.search(name.replace("_", " ")) is not None


def says_nothing(name: str) -> bool:
    return _SAYS_NOTHING.fullmatch(folded(name)) is not None


def may_count_rows(name: str) -> bool:
    return _COUNTS_ROWS.fullmatch(folded(name)) is not None


def trailing_unit(name: str) -> tuple[str, str]:
    """Split a name such as "m g", "t_min" or "c mmol per L" before what may be its unit, which is "" without one."""
    name = without_run(name)
    if days := re.fullmatch(r"(.+?) ?[(/] ?d\)?", name):
        return days[1], "d"
    for gap in re.finditer(r"(?<=[^\W_])(?:[ _]+|-(?=[^\W\d]))", name):
        stem, unit = name[: gap.start()], tidy_unit(name[gap.end() :].replace(" per ", "/"))
        is_known = unit == "d" or is_lab_unit(unit) or (len(unit) > 4 and "(" not in unit and is_unit(unit))
        if (is_known or unit in (*_SIZES_OF_MOLECULES, "M")) and not re.search(r"\b[0-9][0-9.,]*$", stem):
            return stem, unit
    return name, ""


def is_surely_unit(stem: str, gap: str, unit: str) -> bool:
    """Return whether a name's end can only be its unit. In I_A, t_min, "x in" and "Length chain" it may be a label."""
    if unit == "in" or (gap == "_" and len(stem) < 3 and (unit.isupper() or unit in ("min", "cm"))):
        return False
    return (
        unit in (*_SIZES_OF_MOLECULES, "d") or is_lab_unit(unit) or re.search(f"^{_PREFIX}|/|-[1-4]", unit) is not None
    )


def has_unknown_unit(name: str) -> bool:
    """Return whether the name has brackets, a slash, a power or a prefix, where an unknown unit may stand."""
    rest = re.sub(r"\((?:CH ?[0-9]|[0-9]+)\)", "", name, flags=re.I)
    rest = re.sub(rf"[(\[]{CONDITION.pattern}[)\]]", "", rest)
    return re.search(rf"[(\[/^]|[ _]{_PREFIX}", rest, re.I) is not None
