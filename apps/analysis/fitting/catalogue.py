"""The named models. Each is defined here once, for the compiler, the report and the editor to read."""

from collections.abc import Callable, Container
from dataclasses import dataclass

from apps.analysis.arrays import Array
from apps.analysis.fitting import models
from apps.analysis.language import gettext as _
from apps.analysis.units.unit import ONE, Unit


@dataclass(frozen=True, kw_only=True)
class NamedModel:
    """A model that a worksheet asks for by `name`. Its texts are functions, so that each reader gets their language.

    `parameters` gives each one's unit from those of x and y, in the order in which the curve reports them. `curve`
    makes the function, which finds its own starting values, for the points' x. `equation` is a formula to show. All
    three also take the degree, which is 0 unless the model `takes_degree`.
    """

    name: str
    label: Callable[[], str]
    parameters: Callable[[Unit, Unit, int], dict[str, Unit]]
    curve: Callable[[Array, int], models.Model]
    equation: Callable[[int], str]
    # What a reader must know about its parameters.
    note: Callable[[], str] = str
    takes_degree: bool = False


def _per(x: Unit, y: Unit, power: int = 1) -> Unit:
    """The unit of a coefficient of x to that power."""
    return (y.in_compound / x.in_compound**power).interval if power else y


def _polynomial_equation(degree: int) -> str:
    return " + ".join(f"c{power}" + ("", " x", f" x^{power}")[min(power, 2)] for power in range(degree + 1))


_MODELS = (
    NamedModel(
        name="line",
        label=lambda: _("Straight line"),
        parameters=lambda x, y, _degree: {"slope": _per(x, y), "intercept": y},
        curve=lambda x, _degree: models.Line(x),
        equation=lambda _degree: "slope x + intercept",
    ),
    NamedModel(
        name="proportional",
        label=lambda: _("Line through the origin"),
        parameters=lambda x, y, _degree: {"slope": _per(x, y)},
        curve=lambda _x, _degree: models.Proportional(),
        equation=lambda _degree: "slope x",
    ),
    NamedModel(
        name="polynomial",
        label=lambda: _("Polynomial"),
        parameters=lambda x, y, degree: {f"c{power}": _per(x, y, power) for power in range(degree + 1)},
        curve=models.Polynomial,
        equation=_polynomial_equation,
        takes_degree=True,
    ),
    NamedModel(
        name="exponential",
        label=lambda: _("Exponential"),
        parameters=lambda x, y, _degree: {"amplitude": y, "rate": x.in_compound**-1},
        curve=lambda x, _degree: models.Exponential(x),
        equation=lambda _degree: "amplitude exp(rate x)",
    ),
    NamedModel(
        name="power",
        label=lambda: _("Power law"),
        parameters=lambda _x, y, _degree: {"amplitude": y, "exponent": ONE},
        curve=lambda x, _degree: models.PowerLaw(x),
        equation=lambda _degree: "amplitude x^exponent",
        note=lambda: _("The amplitude is the curve’s value where x is 1 in its unit."),
    ),
)
NAMED_MODELS = {model.name: model for model in _MODELS}


def named_model(text: str, parameters: Container[str] = ()) -> NamedModel | None:
    """The model that a fit's `model` names, or None for a formula.

    Text that mentions one of the fit's own `parameters` is a formula, so a new model never changes an old worksheet.
    """
    found = NAMED_MODELS.get(text)
    return None if found is None or any(word in parameters for word in text.split("-")) else found
