"""How each cause is put to a student: as a statement, or as a question where it could be chance."""

from dataclasses import dataclass

from apps.analysis.checking.causes import Cause
from apps.analysis.language import gettext as _


@dataclass(frozen=True)
class Wording:
    """`said` and `asked` may have the placeholders {name} and {other}."""

    said: str
    asked: str
    to_think_about: str = ""


def wording_of(cause: Cause) -> Wording | None:
    if cause.code == "formula-slip":
        named = _about_a_name().get(cause.kind) if cause.name else None
        return named or _about_a_formula().get(cause.kind) or _about_a_function(cause.kind.partition("-for-")[2])
    if cause.code == "rounded-early":
        advice = _("Keep all digits on the way, and round only at the end.")
        if cause.name:
            return Wording(_("You rounded “{name}” too early."), _("Did you round “{name}” too early?"), advice)
        return Wording(_("You rounded an intermediate result."), _("Did you round an intermediate result?"), advice)
    if cause.code == "missing-sensitivity" and cause.kind != "log10":
        advice = _("How much does the result change when each input changes?")
        if cause.name:
            said = _("You gave “{name}” the uncertainty of its inputs, without the derivatives.")
            return Wording(
                said, _("Did you give “{name}” the uncertainty of its inputs, without the derivatives?"), advice
            )
        said = _("You took the inputs’ uncertainties as they are, without their derivatives.")
        return Wording(
            said, _("Did you take the inputs’ uncertainties as they are, without their derivatives?"), advice
        )
    others = _others()
    return others.get((cause.code, cause.kind)) or others.get((cause.code, ""))


def _about_a_name() -> dict[str, Wording]:
    return {
        "factor": Wording(_("You left out the factor “{name}”."), _("Did you leave out the factor “{name}”?")),
        "term": Wording(_("You left out the term with “{name}”."), _("Did you leave out the term with “{name}”?")),
        "power": Wording(_("You lost the power on “{name}”."), _("Did you lose the power on “{name}”?")),
        "root": Wording(_("You lost the root of “{name}”."), _("Did you lose the root of “{name}”?")),
        "wrong-side": Wording(
            _("You multiplied by “{name}” where you must divide, or the reverse."),
            _("Did you multiply by “{name}” where you must divide, or the reverse?"),
        ),
        "sign": Wording(_("You gave “{name}” the wrong sign."), _("Did you give “{name}” the wrong sign?")),
        "function": Wording(
            _("You used “{name}” itself, without its sine, logarithm or other function."),
            _("Did you use “{name}” itself, without its sine, logarithm or other function?"),
        ),
        "name": Wording(
            _("You used “{other}” where “{name}” belongs."), _("Did you use “{other}” where “{name}” belongs?")
        ),
        "exchanged": Wording(
            _("You have “{name}” and “{other}” the wrong way round."),
            _("Do you have “{name}” and “{other}” the wrong way round?"),
        ),
    }


def _about_a_formula() -> dict[str, Wording]:
    return {
        "factor": Wording(_("You left out a factor."), _("Did you leave out a factor?")),
        "constant": Wording(_("You left out a constant factor."), _("Did you leave out a constant factor?")),
        "term": Wording(
            _("You left out a term of a sum or a difference."), _("Did you leave out a term of a sum or a difference?")
        ),
        "power": Wording(_("You lost a power."), _("Did you lose a power?")),
        "root": Wording(_("You lost a root."), _("Did you lose a root?")),
        "wrong-side": Wording(
            _("You multiplied where you must divide, or the reverse."),
            _("Did you multiply where you must divide, or the reverse?"),
        ),
        "outside": Wording(
            _("You took a factor out of a function’s bracket."), _("Did you take a factor out of a function’s bracket?")
        ),
        "turned-over": Wording(_("You turned a fraction over."), _("Did you turn a fraction over?")),
        "sign": Wording(_("You changed a sign."), _("Did you change a sign?")),
        "function": Wording(_("You left a function out."), _("Did you leave a function out?")),
    }


def _about_a_function(function: str) -> Wording:
    if function in ("ln", "log10"):
        return Wording(
            _("You took the wrong logarithm."),
            _("Did you take the wrong logarithm?"),
            _("Is it the natural one, or the one to base ten?"),
        )
    if function.endswith(("sin", "cos", "tan")):
        return Wording(_("You mixed up sine, cosine and tangent."), _("Did you mix up sine, cosine and tangent?"))
    if function in ("max", "min", "first", "last"):
        return Wording(
            _("You took the value from the wrong end of the table."),
            _("Did you take the value from the wrong end of the table?"),
        )
    return Wording(
        _("You combined the values in another way than the formula does."),
        _("Did you combine the values in another way than the formula does?"),
        _("Is it a sum, a plain mean or a weighted one?"),
    )


def _others() -> dict[tuple[str, str], Wording]:
    return {
        ("other-quantity", ""): Wording(
            _("You gave “{name}”, and not the result that is asked for."),
            _("Did you give “{name}”, and not the result that is asked for?"),
        ),
        ("other-quantity", "parameter"): Wording(
            _("You gave the fit’s parameter “{name}” itself."),
            _("Did you give the fit’s parameter “{name}” itself?"),
            _("How does the result follow from the fit?"),
        ),
        ("other-quantity", "reference"): Wording(
            _("You gave the value that the result is to be compared with."),
            _("Did you give the value that the result is to be compared with?"),
            _("What do your own readings give?"),
        ),
        ("swapped-digits", "answer"): Wording(
            _("You swapped two digits of the value when you typed it."),
            _("Did you swap two digits of the value when you typed it?"),
        ),
        ("swapped-digits", "uncertainty"): Wording(
            _("You swapped two digits of the uncertainty when you typed it."),
            _("Did you swap two digits of the uncertainty when you typed it?"),
        ),
        ("swapped-digits", "reading"): Wording(
            _("You swapped two digits of “{name}” when you copied it into your calculation."),
            _("Did you swap two digits of “{name}” when you copied it into your calculation?"),
        ),
        ("excluded-row", ""): Wording(
            _("You used a reading of “{name}” that is excluded."),
            _("Did you use a reading of “{name}” that is excluded?"),
        ),
        ("unit-factor", ""): Wording(
            _("You are off by a power of ten."),
            _("Are you off by a power of ten?"),
            _("Are all your numbers in matching units?"),
        ),
        ("unit-factor", "unconverted"): Wording(
            _("You used the number of “{name}” without converting its unit."),
            _("Did you use the number of “{name}” without converting its unit?"),
        ),
        ("degrees-as-radians", ""): Wording(
            _("Degrees and radians are mixed up."),
            _("Are degrees and radians mixed up?"),
            _("In which unit must an angle, and its error, enter a formula?"),
        ),
        ("sd-not-sem", ""): Wording(
            _("You gave the spread of single readings."),
            _("Did you give the spread of single readings?"),
            _("What is the error of their mean?"),
        ),
        ("n-not-n-1", ""): Wording(
            _("You divided by n in the standard deviation."),
            _("Did you divide by n in the standard deviation?"),
            _("What does one divide by when the mean comes from the same readings?"),
        ),
        ("linear-not-quadrature", ""): Wording(
            _("You added the contributions as they are."),
            _("Did you add the contributions as they are?"),
            _("How do independent errors add?"),
        ),
        ("quadrature-not-linear", ""): Wording(
            _("You added the contributions in quadrature."),
            _("Did you add the contributions in quadrature?"),
            _("How does this course add them, as a worst case?"),
        ),
        ("missing-source", ""): Wording(
            _("One contribution is missing: “{name}”."), _("Did you include the contribution of “{name}”?")
        ),
        ("missing-source", "digits"): Wording(
            _("You left the “+ digits” term out of a maker’s limit."),
            _("Did you leave the “+ digits” term out of a maker’s limit?"),
            _("Which two terms does such a limit have?"),
        ),
        ("missing-source", "percent"): Wording(
            _("You left the percentage of the reading out of a maker’s limit."),
            _("Did you leave the percentage of the reading out of a maker’s limit?"),
            _("Which two terms does such a limit have?"),
        ),
        ("missing-sensitivity", "log10"): Wording(
            _("You used the derivative of the natural logarithm."),
            _("Did you use the derivative of the natural logarithm?"),
            _("What is that of the logarithm to base ten?"),
        ),
        ("forgot-power", ""): Wording(
            _("You added relative errors without their exponents."),
            _("Did you add relative errors without their exponents?"),
            _("What does a power do to a relative error?"),
        ),
        ("ignored-covariance", ""): Wording(
            _("You treated the inputs as independent, but their errors are linked."),
            _("Did you treat the inputs as independent, although their errors are linked?"),
            _("Where is the covariance term?"),
        ),
        ("relative-as-absolute", ""): Wording(
            _("You gave the relative error."),
            _("Did you give the relative error?"),
            _("How much is that in the result’s own unit?"),
        ),
        ("variance-not-root", ""): Wording(
            _("You gave a sum of squares."), _("Did you give a sum of squares?"), _("Which last step is missing?")
        ),
        ("wrong-divisor", "limit"): Wording(
            _("You did not turn a limit into an uncertainty as this course does."),
            _("Did you turn each limit into an uncertainty as this course does?"),
            _("What is a limit divided by, if anything?"),
        ),
        ("wrong-divisor", "resolution"): Wording(
            _("You did not turn a resolution into an uncertainty as this course does."),
            _("Did you turn each resolution into an uncertainty as this course does?"),
            _("What is one step of the scale divided by, if anything?"),
        ),
        ("wrong-divisor", "certificate"): Wording(
            _("You did not divide a certificate’s uncertainty by its coverage factor."),
            _("Did you divide the certificate’s uncertainty by its coverage factor?"),
        ),
        ("wrong-divisor", "mean"): Wording(
            _("You divided the standard deviation by the wrong number."),
            _("Did you divide the standard deviation by the wrong number?"),
            _("How does the error of a mean shrink with the number of readings?"),
        ),
        ("wrong-divisor", "coverage"): Wording(
            _("You gave an expanded uncertainty."),
            _("Did you give an expanded uncertainty?"),
            _("What is the standard uncertainty, without a coverage factor?"),
        ),
        ("wrong-divisor", "doubled"): Wording(
            _("You did not double the error of the mean, as this course does."),
            _("Did you double the error of the mean, as this course does?"),
        ),
    }
