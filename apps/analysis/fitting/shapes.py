"""Decays, peaks and oscillations on an offset, which search the data for their own starting values."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import partial

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.fitting.models import EXP, Model
from apps.analysis.fitting.scanning import bumps, decay_rates, oscillations
from apps.analysis.formulas.functions import ADD, DIVIDE, FUNCTIONS, MULTIPLY, POWER, SUBTRACT, affine
from apps.analysis.uncertainty.number import Uncertain

ABS, ATAN2, COS, SIN, SQRT = (FUNCTIONS[name] for name in ("abs", "atan2", "cos", "sin", "sqrt"))
# How many of the best trials are refined, and with how many steps each. A long table needs and affords fewer.
REFINED_TRIALS, REFINED_IN_LONG_TABLE, LONG_TABLE = 6, 2, 10_000
REFINING_STEPS = 30


class Shape(Model):
    """offset + Σ aᵢ·termᵢ(t; θ), in t = (x − least x)/span. Its own parameters are θ, then the aᵢ, then the offset.

    Only θ needs a search, since for any θ the rest is a linear fit (variable projection). The search is unweighted.
    """

    searches = True
    steps = 12
    refined_trials = REFINED_TRIALS

    def __init__(self, x: Array) -> None:
        self.origin, self.span = float(x.min()), float(np.ptp(x)) or 1.0

    @abstractmethod
    def terms(self, t: Reals, theta: Sequence[Reals]) -> list[Reals]:
        """The functions that the linear coefficients multiply. `theta` may go on with those coefficients."""

    @abstractmethod
    def trials(self, t: Array, y: Array) -> list[Array]:
        """Values of θ worth a closer look, given t in rising order and y about its mean."""

    def handicap(self, theta: Array, t: Array) -> float:
        """By how much χ² this θ must beat the others to be believed."""
        return 0.0

    def scaled(self, x: Reals) -> Reals:
        return DIVIDE(SUBTRACT(x, self.origin), self.span)

    def __call__(self, x: Reals, parameters: Sequence[Reals]) -> Reals:
        terms, total = self.terms(self.scaled(x), parameters), parameters[-1]
        for coefficient, term in zip(parameters[-1 - len(terms) : -1], terms, strict=True):
            total = ADD(total, MULTIPLY(coefficient, term))
        return total

    def starts(self, x: Array, y: Array) -> list[Array]:
        """Only the best one: if that leads nowhere, a worse one could only lead to a wrong minimum."""
        from scipy.optimize import least_squares

        order = np.argsort(x, kind="stable")
        t, y = self.scaled(x[order]), y[order]
        varying = (y - y.mean()) / np.ptp(y)
        if not (t[-1] > 0 and np.isfinite(varying).all()):  # All x or all y are the same.
            return []

        def residuals(theta: Array) -> Array:
            return self._linear_fit(t, varying, theta)[1]

        def misfit(theta: Array) -> float:
            """n·ln Σr², which changes as χ² does. Fits that are exact but for rounding tie."""
            return len(t) * math.log(np.mean(np.square(residuals(theta))) + 1e-16) + self.handicap(theta, t)

        refine = partial(least_squares, method="lm", x_scale="jac", ftol=1e-3 / len(t))
        trials = sorted(self.trials(t, varying), key=misfit)
        refined = [
            refine(residuals, theta, max_nfev=REFINING_STEPS * (len(theta) + 1)).x
            for theta in trials[: self.refined_trials if len(t) < LONG_TABLE else REFINED_IN_LONG_TABLE]
        ]
        return [np.append(theta, self._linear_fit(t, y, theta)[0]) for theta in sorted(refined, key=misfit)[:1]]

    def _linear_fit(self, t: Array, y: Array, theta: Array) -> tuple[Array, Array]:
        """The best coefficients and offset for this θ, and the residuals that they leave."""
        design = np.nan_to_num(np.column_stack([*self.terms(t, list(theta)), np.ones_like(t)]), posinf=0, neginf=0)
        sizes = np.maximum(np.abs(design).max(axis=0), 1e-100)
        coefficients = np.linalg.lstsq(design / sizes, y, rcond=1e-9)[0] / sizes
        return coefficients, y - design @ coefficients


class Decay(Shape):
    """amplitude·exp(−x/tau) + offset. Growth has a negative tau."""

    size, never_zero = 3, (0,)
    # The best rates of a scan lie side by side, and lead to the same minimum.
    refined_trials = 2

    def terms(self, t: Reals, theta: Sequence[Reals]) -> list[Reals]:
        return [EXP(MULTIPLY(theta[0], t))]

    def trials(self, t: Array, y: Array) -> list[Array]:
        return [np.array([rate]) for rate in decay_rates(t)]

    def reported(self, parameters: Sequence[Uncertain]) -> list[Uncertain]:
        rate, height, offset = parameters
        return [MULTIPLY(height, self.terms(self.scaled(0.0), parameters)[0]), DIVIDE(-self.span, rate), offset]


class Peak(Shape):
    """amplitude·profile(((x − centre)/width)²) + offset. A dip has a negative amplitude; the width is positive."""

    size, never_zero = 4, (1, 2)

    @abstractmethod
    def profile(self, square: Reals) -> Reals: ...

    def terms(self, t: Reals, theta: Sequence[Reals]) -> list[Reals]:
        return [self.profile(POWER(DIVIDE(SUBTRACT(t, theta[0]), theta[1]), 2.0))]

    def trials(self, t: Array, y: Array) -> list[Array]:
        return bumps(t, y)

    def reported(self, parameters: Sequence[Uncertain]) -> list[Uncertain]:
        centre, width, amplitude, offset = parameters
        return [amplitude, affine(self.span, self.origin)(centre), MULTIPLY(ABS(width), self.span), offset]


class Gaussian(Peak):
    def profile(self, square: Reals) -> Reals:
        return EXP(MULTIPLY(square, -0.5))


class Lorentzian(Peak):
    def profile(self, square: Reals) -> Reals:
        return DIVIDE(1.0, ADD(square, 1.0))


class Sine(Shape):
    """amplitude·sin(omega·x + phase) + offset, fitted as a·sin(ωt) + b·cos(ωt).

    Amplitude and omega are reported positive, and the phase between −π and π.
    """

    size = 4
    never_zero: tuple[int, ...] = (0,)

    def terms(self, t: Reals, theta: Sequence[Reals]) -> list[Reals]:
        angle = MULTIPLY(theta[0], t)
        return [SIN(angle), COS(angle)]

    def trials(self, t: Array, y: Array) -> list[Array]:
        return [trial[:1] for trial in oscillations(t, y, rates=[0.0])]

    def handicap(self, theta: Array, t: Array) -> float:
        """With under two points to a period, a wave may be the alias of a slower one that fits as well."""
        return 20.0 if abs(theta[0]) > math.pi * np.count_nonzero(np.diff(t)) else 0.0

    def reported(self, parameters: Sequence[Uncertain]) -> list[Uncertain]:
        frequency, (a, b, offset) = parameters[0], parameters[-3:]
        omega = DIVIDE(ABS(frequency), self.span)
        phase = SUBTRACT(ATAN2(b, MULTIPLY(a, np.sign(frequency.value))), MULTIPLY(omega, self.origin))
        wrapped = SUBTRACT(phase, math.tau * np.round(phase.value / math.tau))
        return [SQRT(ADD(MULTIPLY(a, a), MULTIPLY(b, b))), omega, wrapped, offset]


class DampedSine(Sine):
    """amplitude·exp(−x/tau)·sin(omega·x + phase) + offset."""

    size, steps, never_zero = 5, 16, (0, 1)
    # In 1/span: from a wave that grows to one that is gone within a twentieth of the table.
    RATES = (3.0, 0.0, -2.0, -5.0, -12.0, -30.0, -80.0)

    def terms(self, t: Reals, theta: Sequence[Reals]) -> list[Reals]:
        envelope = EXP(MULTIPLY(theta[1], t))
        return [MULTIPLY(envelope, wave) for wave in super().terms(t, theta)]

    def trials(self, t: Array, y: Array) -> list[Array]:
        return oscillations(t, y, self.RATES)

    def reported(self, parameters: Sequence[Uncertain]) -> list[Uncertain]:
        height, omega, phase, offset = super().reported(parameters)
        amplitude = MULTIPLY(height, EXP(MULTIPLY(parameters[1], self.scaled(0.0))))
        return [amplitude, omega, phase, DIVIDE(-self.span, parameters[1]), offset]
