"""Verdicts on results whose reference is still secret, for a report that has been marked."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from apps.analysis.checking.concealing import resting_on_secrets
from apps.analysis.language import gettext as _
from apps.analysis.report.blocks import Block, Report, Result
from apps.analysis.report.phrases import paragraph
from apps.analysis.worksheet.definitions import Worksheet, quantity_key


def with_verdicts(report: Report, worksheet: Worksheet, results: Mapping[str, Any]) -> Report:
    """Add a word on each result that is compared with a secret, from the JSON `results` of the whole analysis.

    The difference, z and p are left out, since the reference follows from any of them.
    """
    secret = resting_on_secrets(worksheet)
    sentences = {
        "compatible": _("Compatible with the value that your instructor keeps secret."),
        "doubtful": _("Doubtful against the value that your instructor keeps secret."),
        "incompatible": _("Incompatible with the value that your instructor keeps secret."),
    }

    def judged(block: Block) -> Block:
        if not isinstance(block, Result) or block.key not in worksheet.quantities:
            return block
        quantity, found = worksheet.quantities[block.key], results.get(block.key, {}).get("comparison", {})
        name = str(quantity.spec.reference).strip().partition(".")[0]
        if not found.get("verdict") or secret.isdisjoint({quantity.key, quantity_key(name), f"fits.{name}"}):
            return block
        is_good = found["verdict"] == "compatible" and not found.get("vague")
        said = paragraph(sentences[found["verdict"]], tone="good" if is_good else "warning")
        return replace(block, remarks=[*block.remarks, said])

    notice = _("Whatever follows from a secret value is shown once the experiment has closed for everyone.")
    return replace(report, blocks=[paragraph(notice, tone="note"), *map(judged, report.blocks)]) if secret else report
