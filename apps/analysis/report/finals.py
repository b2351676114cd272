"""Which results a report is about, and which formulas only repeat another."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

from apps.analysis.formulas.tree import Name, walk
from apps.analysis.report.phrases import is_secret
from apps.analysis.report.quantities import is_final
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Measurable, QuantityDefinition, Worksheet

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
    return [
        quantity
        for quantity in worksheet.quantities.values()
        if has_own_result(quantity) and not is_secret(analysis, quantity.key)
        if is_judged(quantity)
        or quantity.name in marked
        or (is_final(analysis, quantity) and quantity.name not in references)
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
    names: dict[str, int] = {}
    shape: list[Hashable] = [definition.reach, definition.unit.label, table]
    for node in walk(definition.tree):
        own = worksheet.columns.get(f"{table}.{node.text}") or worksheet.columns.get(node.text)
        if isinstance(node, Name) and (known := own or worksheet.quantities.get(node.text)):
            shape.append((names.setdefault(node.text, len(names)), known.unit.label))
        else:
            between = node.text
            for child in node.children:
                between = between.replace(child.text, "_", 1)
            shape.append("".join(between.split()))
    return tuple(shape)
