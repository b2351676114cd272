"""What a column's name says about its quantity, where the header gives no unit that is beyond doubt."""

import re

from apps.analysis.tables.names import CONDITION, folded
from apps.analysis.tables.unit_names import is_lab_unit, tidy_unit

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
    r"|[Δ∆²³^√]|\b1 ?/",
    re.I,
)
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
    """Split a name such as "m g" or "t_min" before what may be its unit. The unit is "" if there is no such end."""
    found = re.fullmatch(r"(.*?[^\W_])(?:[ _-]+([^\s_]+)| ?[(/] ?(d)\)?)", without_run(name))
    unit = tidy_unit(found[2] or found[3]) if found else ""
    if found and (unit == "d" or is_lab_unit(unit)) and not re.search(r"\b[0-9][0-9.,]*$", found[1]):
        return found[1], unit
    return name, ""


def has_unknown_unit(name: str) -> bool:
    """Return whether the name has brackets, a slash or a power, where a unit that was not recognised may stand."""
    rest = re.sub(r"\((?:CH ?[0-9]|[0-9]+)\)", "", name, flags=re.I)
    return re.search(r"[(\[/^]", re.sub(rf"[(\[]{CONDITION.pattern}[)\]]", "", rest)) is not None
