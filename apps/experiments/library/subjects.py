"""The subjects under which the library's page lists its experiments."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.analysis.worksheet import Worksheet
from apps.experiments.library import library


class Subject(NamedTuple):
    """`experiments` are names in the library, the simplest first."""

    key: str
    title: str
    experiments: tuple[str, ...]


def subjects() -> list[Subject]:
    """Each experiment is in exactly one."""
    return [
        Subject(
            "measurement",
            _("Measurement and uncertainty"),
            ("building-height", "column-person", "column-set-square", "plate-area", "does-y-depend-on-x"),
        ),
        Subject("mechanics", _("Mechanics"), ("pendulum-swings", "pendulum-line", "hookes-law", "damped-oscillation")),
        Subject("materials", _("Materials and fluids"), ("water-viscosity", "falling-ball", "tensile-test")),
        Subject("heat", _("Heat and gases"), ("absolute-zero", "calorimetry")),
        Subject("electricity", _("Electricity"), ("ohms-law", "four-wire", "capacitor-discharge", "resonance-curve")),
        Subject("radiation", _("Light and radiation"), ("snells-law", "combining-wavelengths", "radioactive-decay")),
        Subject("chemistry", _("Chemistry"), ("beer-lambert", "titration-curve", "rate-law")),
    ]


def by_subject(language: str) -> list[tuple[Subject, dict[str, Worksheet]]]:
    """Each subject with its worksheets, by name."""
    worksheets = library(language)
    return [(subject, {name: worksheets[name] for name in subject.experiments}) for subject in subjects()]
