"""Physical constants: CODATA's values and uncertainties, as SciPy ships them."""

from functools import cache

from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, Source
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.unit import Unit

CONSTANTS = {
    "const.c": "speed of light in vacuum",
    "const.h": "Planck constant",
    "const.hbar": "reduced Planck constant",
    "const.e": "elementary charge",
    "const.k": "Boltzmann constant",
    "const.k_B": "Boltzmann constant",
    "const.G": "Newtonian constant of gravitation",
    "const.g_n": "standard acceleration of gravity",
    "const.N_A": "Avogadro constant",
    "const.R": "molar gas constant",
    "const.F": "Faraday constant",
    "const.m_e": "electron mass",
    "const.m_p": "proton mass",
    "const.m_n": "neutron mass",
    "const.m_u": "atomic mass constant",
    "const.epsilon_0": "vacuum electric permittivity",
    "const.mu_0": "vacuum mag. permeability",
    "const.mu_B": "Bohr magneton",
    "const.sigma": "Stefan-Boltzmann constant",
    "const.alpha": "fine-structure constant",
    "const.R_inf": "Rydberg constant",
    "const.a_0": "Bohr radius",
}


@cache
def constant(name: str) -> tuple[Uncertain, Unit]:
    """Cached, so that a constant is one and the same error wherever it is used."""
    from scipy.constants import physical_constants

    value, unit_text, u = physical_constants[CONSTANTS[name]]
    unit = read_unit(unit_text)
    origin = Origin(name, CONSTANTS[name], "CODATA", unit, systematic=True, shared=True)
    return Uncertain.of(value, [Source(origin, u)]), unit
