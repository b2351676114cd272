"""The named models. Each is defined here once, for the compiler, the report and the editor to read."""

from collections.abc import Callable, Container
from dataclasses import dataclass

from apps.analysis.arrays import Array
from apps.analysis.fitting import models, shapes
from apps.analysis.language import gettext as _
from apps.analysis.units.parsing import read_unit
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
    # Whether a few hundred rows take it no more than milliseconds.
    is_quick: bool = True


def _per(x: Unit, y: Unit, power: int = 1) -> Unit:
    """The unit of a coefficient of x to that power."""
    return (y.in_compound / x.in_compound**power).interval if power else y


def _polynomial_equation(degree: int) -> str:
    return " + ".join(f"c{power}" + ("", " x", f" x^{power}")[min(power, 2)] for power in range(degree + 1))


def _wave(x: Unit, y: Unit) -> dict[str, Unit]:
    return {"amplitude": y.interval, "omega": x.in_compound**-1, "phase": read_unit("rad")}


def _peak(x: Unit, y: Unit, width: str) -> dict[str, Unit]:
    return {"amplitude": y.interval, "centre": x, width: x.interval, "offset": y}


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
    NamedModel(
        name="decay",
        label=lambda: _("Decay to a constant level"),
        parameters=lambda x, y, _degree: {"amplitude": y.interval, "tau": x.interval, "offset": y},
        curve=lambda x, _degree: shapes.Decay(x),
        equation=lambda _degree: "amplitude exp(-x / tau) + offset",
        note=lambda: _("The amplitude is the curve’s height above the offset where x is 0."),
        is_quick=False,
    ),
    NamedModel(
        name="gaussian",
        label=lambda: _("Gaussian peak"),
        parameters=lambda x, y, _degree: _peak(x, y, "sigma"),
        curve=lambda x, _degree: shapes.Gaussian(x),
        equation=lambda _degree: "amplitude exp(-(x - centre)^2 / (2 sigma^2)) + offset",
        note=lambda: _("The full width at half height is 2.355 σ."),
        is_quick=False,
    ),
    NamedModel(
        name="lorentzian",
        label=lambda: _("Lorentzian peak"),
        parameters=lambda x, y, _degree: _peak(x, y, "gamma"),
        curve=lambda x, _degree: shapes.Lorentzian(x),
        equation=lambda _degree: "amplitude / (1 + ((x - centre) / gamma)^2) + offset",
        note=lambda: _("The full width at half height is 2 γ."),
        is_quick=False,
    ),
    NamedModel(
        name="sine",
        label=lambda: _("Sine wave"),
        parameters=lambda x, y, _degree: _wave(x, y) | {"offset": y},
        curve=lambda x, _degree: shapes.Sine(x),
        equation=lambda _degree: "amplitude sin(omega x + phase) + offset",
        note=lambda: _("The period is 2π/ω, and the phase is the one where x is 0."),
        is_quick=False,
    ),
    NamedModel(
        name="damped-sine",
        label=lambda: _("Damped sine wave"),
        parameters=lambda x, y, _degree: _wave(x, y) | {"tau": x.interval, "offset": y},
        curve=lambda x, _degree: shapes.DampedSine(x),
        equation=lambda _degree: "amplitude exp(-x / tau) sin(omega x + phase) + offset",
        note=lambda: _("The period is 2π/ω. The amplitude and the phase are those where x is 0."),
        is_quick=False,
    ),
)
NAMED_MODELS = {model.name: model for model in _MODELS}


def named_model(text: str, parameters: Container[str] = ()) -> NamedModel | None:
    """The model that a fit's `model` names, or None for a formula.

    Text that mentions one of the fit's own `parameters` is a formula, so a new model never changes an old worksheet.
    """
    found = NAMED_MODELS.get(text)
    return None if found is None or any(word in parameters for word in text.split("-")) else found
