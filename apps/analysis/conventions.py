"""The rules that a course teaches."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

Preset = Literal["gum", "taylor", "worst-case"]
Propagation = Literal["quadrature", "linear"]
Digits = Literal["1", "2", "1-or-2", "pdg"]
Resolution = Literal["rectangular", "full", "half"]
Repeats = Literal["quadrature", "larger"]
Outliers = Literal["chauvenet", "2s", "none"]


@dataclass(frozen=True)
class Conventions:
    propagation: Propagation = "quadrature"
    digits: Digits = "2"
    resolution: Resolution = "rectangular"
    repeats: Repeats = "quadrature"
    outliers: Outliers = "chauvenet"
    confidence: float = 0.95

    @property
    def linear(self) -> bool:
        return self.propagation == "linear"

    def overridden(self, choices: Mapping[str, Any]) -> "Conventions":
        """A `preset` among the choices replaces all of these conventions; any other key replaces one."""
        base = PRESETS[choices["preset"]] if choices.get("preset") else self
        return replace(base, **{key: value for key, value in choices.items() if key != "preset" and value})


PRESETS: dict[str, Conventions] = {
    "gum": Conventions(),
    "taylor": Conventions(digits="1-or-2", resolution="full"),
    "worst-case": Conventions("linear", "1-or-2", "full", "larger", "2s"),
}
DEFAULT_CONVENTIONS = PRESETS["gum"]
