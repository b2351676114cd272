"""The wrong formulas that an instructor expects for a result."""

from dataclasses import replace

from apps.analysis.formulas.compiler import compile_formula
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Problem
from apps.analysis.worksheet.definitions import ExpectedSlip, QuantityDefinition
from apps.analysis.worksheet.outline import Outline


def with_slips(quantity: QuantityDefinition, outline: Outline, problems: list[Problem]) -> QuantityDefinition:
    """The quantity with its slips parsed and checked, but not for their unit. A bad one spoils nothing else."""
    assert quantity.scope
    slips = []
    for index, slip in enumerate(quantity.spec.slips):
        try:
            tree = outline.parsed(quantity.key, slip.formula, ("quantities", quantity.name, "slips", index, "formula"))
            if compile_formula(tree, quantity.scope, None).table:
                message = _("A slip’s formula must give one value, and this gives one for each row.")
                raise AnalysisError("column-as-quantity", message)
            slips.append(ExpectedSlip(tree, slip.hint))
        except AnalysisError as error:
            problems.append(error.at(f"{quantity.key}.slips.{index}.formula"))
    return replace(quantity, slips=tuple(slips))
