"""A judgement in words. A hint names the slip, and never gives a number."""

from apps.analysis.checking.judging import CARRIED, UNEXPLAINED, Judgement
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
        CARRIED: _("follows from an earlier answer"),
        UNEXPLAINED: _("no known slip"),
    }


def hint(judgement: Judgement, worksheet: Worksheet) -> str:
    if judgement.is_right:
        return _("Right: the value, its uncertainty and the rounding.")
    if judgement.carried:
        text = _(
            "This follows correctly from your answer for “{names}”, so it is no new slip. Mend that one, then come "
            "back."
        )
        return text.format(names=", ".join(map(worksheet.title_of, judgement.carried)))
    rounding = _rounding(worksheet.conventions.digits)
    if judgement.numbers_are_right:
        return _("Your numbers are right, but not their rounding.") + " " + rounding
    if judgement.value and not judgement.has_u:
        return _("The value is right. Now add its uncertainty, after a ± sign.")
    if judgement.value or judgement.u:
        verdict = (
            _("The value is right, but not its uncertainty.")
            if judgement.value
            else _("The uncertainty is right, but not the value.")
        )
    else:
        verdict = _("Neither the value nor its uncertainty is right yet.")
    causes = [_cause(code, judgement) for code in judgement.causes]
    return " ".join([verdict, *causes[:1], *(_("Also check this:") + " " + cause for cause in causes[1:])])


def _rounding(digits: Digits) -> str:
    rule = {
        "1": _("Give the uncertainty one significant digit."),
        "2": _("Give the uncertainty two significant digits."),
        "1-or-2": _("Give the uncertainty one significant digit, or two if the first is a 1."),
        "pdg": _("Give the uncertainty two significant digits if they read up to 35, and otherwise one."),
    }
    return rule[digits] + " " + _("End the value at the same place.")


def _cause(code: str, judgement: Judgement) -> str:
    unexplained = _("Go through the calculation again, step by step, with your own readings and their units.")
    return {
        "sd-not-sem": _("You gave the spread of single readings. What is the error of their mean?"),
        "n-not-n-1": _(
            "You divided by n in the standard deviation. What does one divide by when the mean comes from the same "
            "readings?"
        ),
        "linear-not-quadrature": _("You added the contributions as they are. How do independent errors add?"),
        "quadrature-not-linear": _(
            "You added the contributions in quadrature. How does this course add them, as a worst case?"
        ),
        "missing-source": _("One contribution seems to be missing. Did you include “{source}”?").format(
            source=judgement.missing
        ),
        "forgot-power": _(
            "You added relative errors without their exponents. What does a power do to a relative error?"
        ),
        "ignored-covariance": _(
            "You treated the inputs as independent, but their errors are linked. Where is the covariance term?"
        ),
        "relative-as-absolute": _("You gave the relative error. How much is that in the result’s own unit?"),
        "variance-not-root": _("You gave a sum of squares. Which last step is missing?"),
        "unit-factor": _("You are off by a power of ten. Are all your numbers in matching units?"),
        "degrees-as-radians": _(
            "Degrees and radians are mixed up. In which unit must an angle, and its error, enter a derivative?"
        ),
    }.get(code, unexplained)
