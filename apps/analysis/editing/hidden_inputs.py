"""Warning an instructor of results that students are asked for, but cannot work out from what they are shown.

Students can do arithmetic on what they see, and a checked result that they find is revealed with all that it hid.
They cannot redo a fit, know a secret, or know the other teams' results.
"""

import re
from collections.abc import Collection, Iterator

from apps.analysis.checking.concealing import conceal, with_dependents
from apps.analysis.language import gettext as _
from apps.analysis.problems import Problem
from apps.analysis.worksheet import Analysis, Worksheet
from apps.analysis.worksheet.definitions import (
    CLASS,
    ColumnDefinition,
    Definition,
    FitDefinition,
    QuantityDefinition,
    TableDefinition,
)

MOST_FOR_A_RESULT = 3
# A formula that is one name, but for its sign.
_BARE_NAME = re.compile(r"[\s(+−-]*(?:abs\s*\([\s(+−-]*)?(?P<head>\w+)(?:\.(?P<part>\w+))?[\s)]*")


def hidden_inputs(trial: Analysis) -> Iterator[Problem]:
    """A warning for each thing that an asked result needs, and that stays hidden in whatever order students work."""
    worksheet = trial.worksheet
    asked = [quantity for quantity in worksheet.quantities.values() if quantity.spec.mode != "computed"]
    hides = {quantity: _hidden_by(trial, quantity) for quantity in asked}
    from_secrets = set(with_dependents(worksheet, dict.fromkeys(worksheet.secrets, "")))
    while True:
        hidden = from_secrets.union(*hides.values())
        lacking = {quantity: _out_of_reach(worksheet, quantity, hidden) for quantity in hides}
        found = [quantity for quantity in hides if quantity.spec.mode == "checked" and not lacking[quantity]]
        if not found:
            break
        hides = {quantity: keys for quantity, keys in hides.items() if quantity not in found}
    for result, needs in lacking.items():
        for need in needs[:MOST_FOR_A_RESULT]:
            causes = [quantity for quantity, keys in hides.items() if need.key in keys]
            if need.key in from_secrets:
                message = _about_a_secret(is_secret=need.key in worksheet.secrets)
            else:
                cause = result if result in causes else causes[0]
                message = _about_a_result(result, cause, is_workable=not lacking[cause])
                causes = [cause]
            names = {"result": result.title, "hidden": _title(need), "other": causes[0].title if causes else ""}
            yield Problem(f"{result.key}.reveal", "warning", "hidden-input", message.format(**names))


def _hidden_by(trial: Analysis, result: QuantityDefinition) -> set[str]:
    """The keys that concealing this result hides. Its twins are also read off the formula, for lack of trial data."""
    twins = dict.fromkeys(_stands_for(trial.worksheet, result), result.name)
    return {*conceal(trial, [result.name]).concealed, *with_dependents(trial.worksheet, twins)}


def _stands_for(worksheet: Worksheet, quantity: QuantityDefinition) -> Iterator[str]:
    """Its own key, and that of the fit or the result of which its formula is just the name."""
    yield quantity.key
    if not (bare := _BARE_NAME.fullmatch(quantity.spec.formula or "")):
        return
    fit, other = worksheet.fits.get(bare["head"]), worksheet.quantities.get(bare["head"])
    if fit and bare["part"] in (*fit.parameters, "residual_sd", "chi2", "r2"):
        yield fit.key
    elif other and other.formula and other.key in quantity.needs and not bare["part"]:
        yield from _stands_for(worksheet, other)


def _out_of_reach(worksheet: Worksheet, result: QuantityDefinition, hidden: Collection[str]) -> list[Definition]:
    """What the result needs that is hidden, and that no arithmetic on what is shown would give."""
    seen, waiting, lacking = set[str](), sorted(result.needs), []
    while waiting:
        key = waiting.pop(0)
        if key in seen or key not in hidden:
            continue
        seen.add(key)
        if _must_be_shown(worksheet, definition := worksheet.definitions[key]):
            lacking.append(definition)
        else:
            waiting += sorted(definition.needs)
    return lacking


def _must_be_shown(worksheet: Worksheet, definition: Definition) -> bool:
    if isinstance(definition, TableDefinition):  # Its columns speak for it.
        return False
    if isinstance(definition, FitDefinition) or definition.key in worksheet.secrets:
        return True
    if isinstance(definition, QuantityDefinition):
        spec = definition.spec
        is_their_own = spec.is_entered and spec.filled_by == "students"
        return not (definition.formula or spec.is_repeated or is_their_own)
    return isinstance(definition, ColumnDefinition) and definition.table == CLASS


def _title(definition: Definition) -> str:
    if isinstance(definition, FitDefinition) and not definition.label:
        return _("{y} against {x}").format(y=definition.y.title, x=definition.x.title)
    if isinstance(definition, ColumnDefinition) and definition.table == CLASS:
        return _("{name}, of every team").format(name=definition.title)
    return definition.title


def _about_a_secret(is_secret: bool) -> str:
    if is_secret:
        return _(
            "Students cannot work out “{result}”: it needs “{hidden}”, which is secret. "
            "Have “{result}” computed for the students, or give up the secret."
        )
    return _(
        "Students cannot work out “{result}”: it needs “{hidden}”, which uses a secret and so is hidden until marking. "
        "Have “{result}” computed for the students, or give up the secret."
    )


def _about_a_result(result: QuantityDefinition, cause: QuantityDefinition, is_workable: bool) -> str:
    if cause is result:
        return _(
            "Students cannot work out “{result}”: it needs “{hidden}”, which is hidden since it would give the answer "
            "away. Have “{result}” computed for the students, and ask for a result that is worked out from it."
        )
    if is_workable:
        return _(
            "Students cannot work out “{result}”: it needs “{hidden}”, which is hidden until marking since “{other}” "
            "is withheld. Have “{other}” checked, or computed for the students."
        )
    return _(
        "Students cannot work out “{result}”: it needs “{hidden}”, which is hidden as long as “{other}” is, and they "
        "cannot work that out either. Have “{other}” computed for the students."
    )
