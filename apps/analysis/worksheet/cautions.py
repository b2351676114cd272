"""Warnings about results whose uncertainty is missing, or was not found by the usual rule."""

import math
from collections.abc import Iterator, Mapping

from apps.analysis.language import gettext as _
from apps.analysis.problems import Problem
from apps.analysis.propagation.curvature import Flatness
from apps.analysis.worksheet.results import Result
from apps.analysis.worksheet.state import State


def cautions(state: State, results: Mapping[str, Result]) -> Iterator[Problem]:
    for name, result in results.items():
        key = state.worksheet.quantities[name].key
        if caution := _first_order_caution(result):
            yield Problem(key, "warning", "first-order", caution)
        elif not result.u and (result.readings or (result.reduction and result.reduction.account)):
            message = _(
                "There is no scatter to go by, so the uncertainty comes out as 0. Add the instrument’s resolution."
            )
            yield Problem(key, "warning", "no-uncertainty", message)


def _first_order_caution(result: Result) -> str | None:
    if not math.isfinite(result.u):
        return _("The formula is infinitely steep here, so the usual rule gives no uncertainty. Use Monte Carlo.")
    for item in result.derivation.inputs if result.derivation else ():
        if isinstance(item.account, Flatness):
            message = _(
                "The formula is flat in “{names}” near this point, so the uncertainty includes the second order, "
                "which the usual rule misses. Monte Carlo shows how the result is distributed."
            )
            return message.format(names=", ".join(item.account.names))
    return None
