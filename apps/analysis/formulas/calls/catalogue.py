"""Every function that a formula may call. The compiler, the report and the editor all read this list."""

from collections.abc import Collection, Iterable

from apps.analysis.formulas.calls.across_rows import ACROSS_ROWS
from apps.analysis.formulas.calls.definition import FormulaFunction
from apps.analysis.formulas.calls.elementary import ELEMENTARY
from apps.analysis.formulas.calls.picking import PICKING
from apps.analysis.formulas.calls.reading_off import FITTED, READING_OFF
from apps.analysis.formulas.calls.summaries import SUMMARIES
from apps.analysis.formulas.parser import Callables
from apps.analysis.formulas.tree import Call, Node, walk
from apps.analysis.language import gettext as _

CATALOGUE = {function.name: function for function in [*ELEMENTARY, *SUMMARIES, *PICKING, *ACROSS_ROWS, *READING_OFF]}
# `log` is there to be refused.
FUNCTION_NAMES = frozenset({"log", *CATALOGUE})


def groups() -> dict[str, list[FormulaFunction]]:
    """The functions under the headings of the editor's list."""
    return {
        _("Means and sums"): SUMMARIES,
        _("Picking rows"): PICKING,
        _("From row to row"): ACROSS_ROWS,
        _("Reading off tables and fits"): READING_OFF,
        _("Mathematics"): ELEMENTARY,
    }


def callables(fits: Collection[str], own_names: Iterable[str]) -> Callables:
    """Return the names that a bracket calls: `max(a, b)` always does, and `max (a + b)` unless max is an own name."""
    names = Callables(FUNCTION_NAMES.union(fits))
    names.also_values = FUNCTION_NAMES.intersection(own_names).difference(fits)
    return names


def function_of(call: Call, fits: Collection[str]) -> FormulaFunction:
    return FITTED if call.function in fits else CATALOGUE[call.function]


def fit_names(tree: Node, fits: Collection[str]) -> list[Node]:
    """The arguments that name a fit, as the first of x_at does."""
    calls = (node for node in walk(tree) if isinstance(node, Call) and node.function != "log")
    return [
        node for call in calls for node in call.arguments[: function_of(call, fits).fits_among(len(call.arguments))]
    ]


def explanations(names: Collection[str]) -> list[str]:
    """What the working says about the named functions, each sentence once."""
    used = (function for function in [*CATALOGUE.values(), FITTED] if function.name in names)
    return list(dict.fromkeys(function.explanation() for function in used if function.explanation))
