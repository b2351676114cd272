"""Which results a report is about, and which formulas only repeat another."""

import re
from collections.abc import Hashable, Iterable
from typing import TypeVar

from apps.analysis.formulas.tree import Name, walk
from apps.analysis.report.phrases import is_secret
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Measurable, QuantityDefinition, Reach, Worksheet, quantity_key

Computed = TypeVar("Computed", bound=Measurable)
# So many results of one formula are a series of samples, which share a table.
FEWEST_SAMPLES = 3


def has_own_result(quantity: QuantityDefinition) -> bool:
    """A plain reading needs no more than its line in the table of measurements."""
    spec = quantity.spec
    return bool(quantity.formula or spec.is_repeated or len(spec.u) > 1 or is_judged(quantity))


def is_judged(quantity: QuantityDefinition) -> bool:
    """Whether it is asked for, compared or simulated, and so has a verdict."""
    spec = quantity.spec
    return spec.mode != "computed" or spec.reference is not None or bool(spec.monte_carlo)


def final_results(analysis: Analysis) -> list[QuantityDefinition]:
    """What is judged or marked, and what nothing else is computed from, whether or not it has a value yet."""
    worksheet = analysis.worksheet
    marked = {item.result for item in worksheet.rubric.values()}
    references = {str(one.spec.reference).strip() for one in worksheet.quantities.values()}
    # A result that a plot marks is no less final for it.
    users = (one for one in worksheet.definitions.values() if not one.key.startswith("plots."))
    used = {key for user in users for key in user.needs}
    if any(is_judged(one) and one.reach < Reach.CLASS for one in worksheet.quantities.values()):
        used |= {quantity_key(column.pools) for column in worksheet.columns.values() if column.pools}
    return [
        quantity
        for quantity in worksheet.quantities.values()
        if has_own_result(quantity) and not is_secret(analysis, quantity.key)
        if is_judged(quantity)
        or quantity.name in marked
        or (quantity.key not in used and quantity.name not in references)
    ]


def alike(worksheet: Worksheet, definitions: Iterable[Computed]) -> list[list[Computed]]:
    """Group those whose formulas differ only in which inputs they take, unit for unit."""
    groups: dict[Hashable, list[Computed]] = {}
    for definition in definitions:
        groups.setdefault(_shape(worksheet, definition), []).append(definition)
    return list(groups.values())


def _shape(worksheet: Worksheet, definition: Measurable) -> Hashable:
    if definition.tree is None:
        return definition.key
    table = definition.name.rpartition(".")[0]
    names = [node.text for node in walk(definition.tree) if isinstance(node, Name)]

    def stand_in(word: re.Match[str]) -> str:
        known = worksheet.columns.get(f"{table}.{word[0]}") or worksheet.columns.get(word[0])
        if word[0] in names and (one := known or worksheet.quantities.get(word[0])):
            return f"<{names.index(word[0])}:{one.unit.label}>"
        return word[0]

    formula = re.sub(r"[^\W\d][\w.]*", stand_in, definition.tree.text)
    return definition.reach, definition.unit.label, table, "".join(formula.split())
