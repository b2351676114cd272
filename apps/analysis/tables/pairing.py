"""Which column holds the uncertainties of which."""

import math
import re
from itertools import pairwise
from statistics import median

from apps.analysis.language import gettext as _
from apps.analysis.tables.model import FileColumn
from apps.analysis.tables.names import folded
from apps.analysis.tables.questions import Notes

_WORD = (
    r"(?:(?:abs|absolute|rel|relative|std|standard) )?"
    r"(?:uncertainty|uncertainties|uncert|unc|errors?|err|errore|erreur|erro|sigma|σ|sd|sem|stdev|std ?dev|std"
    r"|(?:mess)?unsicherheit|fehler|incertidumbre|incertesa|incerteza|incertezza|incertitude|niepewnosc|blad"
    r"|onzekerheid|fout|nejistota|chyba|погрешность)"
)
# On the folded name. Nothing else is called this.
_CERTAIN = (re.compile(rf"{_WORD}(?: (?:of|in|on|de|del|di|von|sur))? (.+)"), re.compile(rf"(.+) {_WORD}"))
_CERTAIN_SIGN = re.compile(r"(?:[uU] ?\((.+)\)|(?:±|\+/?-|σ)[ _]?\(?(.+?)\)?|(.+?) ?(?:±|\+/?-)|(.+)[eE]rr(?:or)?)")
# These may also be differences, or other quantities.
_POSSIBLE = re.compile(r"(?i:[Δ∆]|delta|[dsue])[ _-]?(?:\((.+)\)|(.+))|(.+)_[ues]")
_ROWS_COMPARED = 500


def find_owners(names: dict[int, str], columns: dict[int, FileColumn], notes: Notes) -> dict[int, int]:
    """For each column of uncertainties, the column of its values. All are keyed by their place in the file."""
    owners: dict[int, int] = {}
    plain = {place: folded(name) for place, name in names.items()}
    for place, name in names.items():
        owner, certain = _named_owner(place, names, plain) if name else (None, False)
        if owner is None and names_uncertainties(name):
            owner, certain = _owner_by_unit(place, names, columns), True
        if owner is None or owner in owners:
            continue
        verdict = owner not in owners.values() and _could_be(columns[place], columns[owner], certain)
        if verdict is None:
            about = {"name": columns[place].name, "owner": columns[owner].name}
            text = _("“{name}” is named like the uncertainty of “{owner}”, but is large for one.").format(**about)
            answers = {"no": _("It is another quantity."), "yes": _("It is that uncertainty.")}
            verdict = notes.ask_of(columns[owner].name, "uncertainty", text, answers) == "yes"
            if verdict:
                owners[place] = owner
        elif verdict:
            owners[place] = owner
        else:
            message = _("“{name}” was not taken as the uncertainty of “{owner}”. If it is, choose it as such.")
            notes.append(message.format(name=columns[place].name, owner=columns[owner].name))
    return owners


def names_uncertainties(name: str) -> bool:
    """Return whether the name says that its column holds uncertainties, whether or not their readings are found."""
    plain = folded(name)
    is_worded = re.fullmatch(_WORD, plain) or any(pattern.fullmatch(plain) for pattern in _CERTAIN)
    return bool(is_worded or re.match(r"u ?\(|±|\+/?-", name) or name.endswith("±"))


def _owner_by_unit(place: int, names: dict[int, str], columns: dict[int, FileColumn]) -> int | None:
    """Return the only column of readings in the same unit, as Amps is for "Current uncertainty (A)"."""
    unit = columns[place].unit
    same = [other for other in names if unit and columns[other].unit == unit and not names_uncertainties(names[other])]
    return same[0] if len(same) == 1 else None


def _named_owner(place: int, names: dict[int, str], plain: dict[int, str]) -> tuple[int | None, bool]:
    name = names[place]
    # The nearest first, and the left before the right, for runs that repeat their names.
    others = sorted((other for other in names if other != place), key=lambda other: (other > place, abs(other - place)))
    left = place - 1 if place - 1 in names else None
    if re.fullmatch(_WORD, plain[place]) or name in ("±", "+-", "+/-"):
        return left, True
    # Tried on the whole name, and then after a run's title, as in "Run 1: Δx".
    title, _colon, own = name.rpartition(":")
    for pattern, certain in ((_CERTAIN_SIGN, True), (_POSSIBLE, False)):
        if match := pattern.fullmatch(own.strip()):
            base = next(filter(None, match.groups()))
            wanted = f"{title}:{base}".replace(" ", "") if title else base.replace(" ", "")
            same = [other for other in others if names[other].replace(" ", "") == wanted]
            if certain or len(base) > 2 or name.isupper():
                same += [other for other in others if plain[other] == folded(wanted)]
            if same:
                return same[0], certain
    for pattern in _CERTAIN:
        if match := pattern.fullmatch(plain[place]):
            same = [other for other in others if plain[other] == match[1]]
            # T_err belongs to T rather than to t.
            same.sort(key=lambda other: names[other] not in re.split(r"[\W_]+", name))
            shortened = [other for other in others if len(match[1]) > 2 and plain[other].startswith(match[1])]
            if same or shortened:
                return (same or shortened)[0], True
    return None, False


def _could_be(column: FileColumn, owner: FileColumn, certain: bool) -> bool | None:
    """Return whether the column holds the owner's uncertainties, or None if its numbers leave that open."""
    rows = zip(owner.values[:_ROWS_COMPARED], column.values, strict=False)
    pairs = [(value, size) for value, size in rows if value is not None and size is not None]
    if not pairs or any(size < 0 for _value, size in pairs):
        return False
    if certain:
        return True
    steps = [(abs(after[0] - before[0]), before[1], after[1]) for before, after in pairwise(pairs)]
    if len(steps) > 1 and any(all(math.isclose(s[0], s[side], rel_tol=1e-6) for s in steps) for side in (1, 2)):
        return False
    # Beside a unit of its own, the size of a number says nothing.
    if column.unit not in ("", owner.unit):
        return True
    values, sizes = zip(*pairs, strict=True)
    # A rise from the first value, such as ΔT, varies as much as the values do.
    if 0 < max(values) - min(values) < 1.5 * (max(sizes) - min(sizes)):
        return False
    share = median(sizes) / (max(map(abs, values)) or 1)
    return True if share <= 1 / 3 else None if share <= 1 else False
