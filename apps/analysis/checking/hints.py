"""A judgement in words, in the reader's language. A hint names the slip, and never gives a number."""

from apps.analysis.checking.causes import CARRIED, UNEXPLAINED, Cause
from apps.analysis.checking.judging import Judgement
from apps.analysis.checking.titles import source_title
from apps.analysis.checking.wordings import wording_of
from apps.analysis.conventions import Digits
from apps.analysis.language import gettext as _
from apps.analysis.worksheet.definitions import Worksheet


def slip_names() -> dict[str, str]:
    """Short names, for markers."""
    return {
        "sd-not-sem": _("gave s for the error of a mean"),
        "n-not-n-1": _("divided by n, not n − 1"),
        "linear-not-quadrature": _("added errors linearly"),
        "quadrature-not-linear": _("added errors in quadrature"),
        "missing-source": _("left a source out"),
        "forgot-power": _("forgot an exponent"),
        "ignored-covariance": _("ignored a correlation"),
        "relative-as-absolute": _("gave the relative error"),
        "variance-not-root": _("forgot the square root"),
        "unit-factor": _("off by a power of ten"),
        "degrees-as-radians": _("mixed up degrees and radians"),
        "formula-slip": _("changed a formula"),
        "other-quantity": _("gave another quantity"),
        "swapped-digits": _("swapped two digits"),
        "rounded-early": _("rounded too early"),
        "excluded-row": _("used an excluded reading"),
        "wrong-divisor": _("forgot or mistook a divisor"),
        "missing-sensitivity": _("left the derivatives out"),
        "expected-slip": _("made a slip that the instructor expected"),
        CARRIED: _("follows from an earlier answer"),
        UNEXPLAINED: _("no known slip"),
    }


def hint(judgement: Judgement, worksheet: Worksheet, is_final: bool = False) -> str:
    """One that `is_final` says what went wrong, and asks for no other try."""
    if judgement.is_right:
        return _("Right: the value, its uncertainty and the rounding.")
    if judgement.carried:
        text = _("This follows correctly from your answer for “{names}”, so it is no new slip.")
        text = text.format(names=", ".join(map(worksheet.title_of, judgement.carried)))
        return text if is_final else text + " " + _("Mend that one, then come back.")
    if judgement.numbers_are_right:
        text = _("Your numbers are right, but not their rounding.")
        return text + " " + _rounding(worksheet.conventions.digits)
    if judgement.value and not judgement.has_u:
        if is_final:
            return _("The value is right, but its uncertainty is missing.")
        return _("The value is right. Now add its uncertainty, after a ± sign.")
    told = [text for cause in judgement.details if (text := _told(cause, judgement, worksheet, is_final))]
    return " ".join([_verdict(judgement, is_final), *told[:1], *(_("Also:") + " " + text for text in told[1:])])


def _verdict(judgement: Judgement, is_final: bool) -> str:
    if judgement.value:
        return _("The value is right, but not its uncertainty.")
    if judgement.u:
        return _("The uncertainty is right, but not the value.")
    if not judgement.has_u:
        return _("The value is not right, and its uncertainty is missing.")
    if is_final:
        return _("Neither the value nor its uncertainty is right.")
    return _("Neither the value nor its uncertainty is right yet.")


def _rounding(digits: Digits) -> str:
    rule = {
        "1": _("The uncertainty takes one significant digit."),
        "2": _("The uncertainty takes two significant digits."),
        "1-or-2": _("The uncertainty takes one significant digit, or two if the first is a 1."),
        "pdg": _("The uncertainty takes two significant digits if they read up to 35, and otherwise one."),
    }
    return rule[digits] + " " + _("The value ends at the same place.")


def _told(cause: Cause, judgement: Judgement, worksheet: Worksheet, is_final: bool) -> str:
    if cause.code == "expected-slip":
        return cause.text if cause.is_sure else _("This could be chance, but it may apply:") + " " + cause.text
    wording = wording_of(cause)
    if wording is None:
        again = _("Go through the calculation again, step by step, with your own readings and their units.")
        return "" if is_final else again
    is_source = cause.code == "missing-source" and cause.kind not in ("digits", "percent")
    name = (
        (source_title(cause, worksheet) if cause.name else judgement.missing)
        if is_source
        else worksheet.title_of(cause.name)
    )
    text = (wording.said if cause.is_sure else wording.asked).format(name=name, other=worksheet.title_of(cause.other))
    is_in_formula = cause.code == "formula-slip" and cause.place
    where = _("Look at the formula for “{name}”.").format(name=worksheet.title_of(cause.place)) if is_in_formula else ""
    return " ".join(filter(None, [text, where, wording.to_think_about]))
