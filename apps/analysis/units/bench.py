"""What a laboratory or a workshop means by a unit, where Pint has something else or nothing."""

import math
from typing import NamedTuple

from apps.analysis.units.unit import LEVELS


class Meaning(NamedTuple):
    """`factor` times `unit`, shown as `symbol` if that is not its name."""

    factor: float
    unit: str = ""
    symbol: str = ""


# These convert to nothing else: a pixel needs a scale, an equivalent a valence, and an IU a substance.
OWN_DIMENSIONS = ("px", "eq", "IU")
_COUNTED = (
    *("CFU", "cfu", "PFU", "pfu", "cell", "cells", "colony", "colonies", "copies", "cts", "beats", "breaths"),
    *("drop", "drops", "gtt", "div", "frame", "frames", "fold", "bp", "nt"),
)
_READ_OFF = ("dB", *LEVELS, "pH", "pOH", "a.u.", "OD", "Abs", "NTU", "FTU", "RFU", "RLU", "rcf", "RCF")

MEANINGS = {
    **dict.fromkeys((*_COUNTED, *_READ_OFF), Meaning(1)),
    **dict.fromkeys(("pixel", "pixels", "pix"), Meaning(1, "px", "px")),
    **dict.fromkeys(("cpm", "dpm", "bpm"), Meaning(1, "1/min")),
    **dict.fromkeys(("G", "Gs", "gauss"), Meaning(1e-4, "T")),
    **dict.fromkeys(("gr", "grs"), Meaning(1, "g")),
    **dict.fromkeys(("kb", "kbp"), Meaning(1e3)),
    **dict.fromkeys(("Mb", "Mbp"), Meaning(1e6)),
    **dict.fromkeys(("lt", "ltr"), Meaning(1, "L")),
    **dict.fromkeys(("lpm", "LPM"), Meaning(1, "L/min")),
    **dict.fromkeys(("mEq", "meq"), Meaning(1e-3, "eq")),
    **dict.fromkeys(("mil", "mils"), Meaning(1e-3, "inch")),
    **dict.fromkeys(("Osm", "osmol"), Meaning(1, "mol")),
    **dict.fromkeys(("mOsm", "mosmol"), Meaning(1, "mmol")),
    **dict.fromkeys(("ph", "PH"), Meaning(1, "", "pH")),
    **dict.fromkeys(("psia", "psig"), Meaning(1, "psi")),
    **dict.fromkeys(("bara", "barg"), Meaning(1, "bar")),
    **dict.fromkeys(("Vpp", "Vrms"), Meaning(1, "V")),
    **dict.fromkeys(("mVpp", "mVrms"), Meaning(1, "mV")),
    "Nm": Meaning(1, "N m"),
    "angular_mil": Meaning(math.pi / 32000),
    "Ωm": Meaning(1, "ohm m"),
    "mG": Meaning(1e-7, "T"),
    "kG": Meaning(0.1, "T"),
    "Oe": Meaning(1000 / (4 * math.pi), "A/m"),
    "rev": Meaning(math.tau),
    "ppb": Meaning(1e-9),
    "ppmv": Meaning(1e-6),
    "Cal": Meaning(1, "kcal"),
    "Eq": Meaning(1, "eq"),
    "mIU": Meaning(1e-3, "IU"),
    "molal": Meaning(1, "mol/kg"),
    "mR": Meaning(1, "milliroentgen"),
    "y": Meaning(1, "year"),
    "mo": Meaning(1, "month"),
    "wk": Meaning(1, "week"),
    "fps": Meaning(1, "1/s"),
    "ccm": Meaning(1, "cm^3"),
    "cfm": Meaning(1, "ft^3/min"),
    "gpm": Meaning(1, "gal/min"),
    "kmph": Meaning(1, "km/h"),
    "lbm": Meaning(1, "lb"),
    "kp": Meaning(1, "kgf"),
    "HP": Meaning(1, "hp"),
    "PS": Meaning(1, "metric_horsepower"),
    "var": Meaning(1, "V A"),
    # The names that `spellings.tidied` gives to symbols with signs or digits in them.
    "times_g": Meaning(1, "standard_gravity", "×g"),
    "degree_Brix": Meaning(1, "", "°Bx"),
    "percent_by_mass": Meaning(0.01, "", "wt%"),
    "percent_by_volume": Meaning(0.01, "", "vol%"),
    "percent_by_amount": Meaning(0.01, "", "mol%"),
    "percent_of_atoms": Meaning(0.01, "", "at%"),
    "percent_transmitted": Meaning(0.01, "", "%T"),
    "percent_humidity": Meaning(0.01, "", "%RH"),
    "percent_mass_in_volume": Meaning(1, "g/dL", "% w/v"),
    "milligram_percent": Meaning(1, "mg/dL", "mg%"),
    "hundred_mL": Meaning(100, "mL", "100 mL"),
    "hundred_g": Meaning(100, "g", "100 g"),
    "hundred_km": Meaning(100, "km", "100 km"),
}

PHRASES = {
    r"(?i)\b(?:wt|mass|weight)\.? ?-?%|% ?\(?(?:w/w|m/m|wt\b\.?)\)?": "percent_by_mass",
    r"(?i)\bvol\.? ?-?%|% ?\(?(?:v/v|vol\b\.?)\)?": "percent_by_volume",
    r"(?i)% ?\(?[wm]/v\)?": "percent_mass_in_volume",
    r"\bmol ?-?%": "percent_by_amount",
    r"\bat\.? ?%": "percent_of_atoms",
    r"\bmg ?%": "milligram_percent",
    r"^% ?T$": "percent_transmitted",
    r"(?i)% ?r\.?h\b\.?": "percent_humidity",
    r"(?<![0-9^-])100 ?(?:m[lL]|cm\^?3|cc)\b": "hundred_mL",
    r"(?<![0-9^-])100 ?(g|km)\b": r"hundred_\1",
    r"^[x×] ?g$": "times_g",
    r"(?i)^°? ?B(?:ri)?x$": "degree_Brix",
    r"^(?:OD|A)_? ?[2-9][0-9]{2}$": "OD",
    r"^A°$": "Å",
    r"\b(ft|in)-(lb|oz)[fs]?\b": r"\1 \2f",
    r"\b(lb|oz)[fs]?-(ft|in)\b": r"\1f \2",
    r"(?<=[^\W\d])-(?=[^\W\d])": " ",
}

# How release 0.2 read the symbols that it knew as something else, in a spelling that still means that.
FORMERLY = {
    "px": "css_pixel",
    "Cal": "cal",
    **{f"{name}{gap}%": f"({name} percent)" for name in ("mol", "at", "mg") for gap in ("", " ")},
    **dict.fromkeys(("%T", "% T"), "(percent T)"),
    **dict.fromkeys(("%RH", "% RH"), "(percent ronnahenry)"),
    "cts": "carat",
    "bp": "big_point",
    "kbp": "kilobig_point",
    "Mbp": "megabig_point",
    "kb": "kilobarn",
    "Mb": "megabarn",
    "nt": "nanotonne",
    "mil": "angular_mil",
    "mils": "angular_mil",
    "psig": "(psi g)",
    "barg": "(bar g)",
    "mR": "millimolar_gas_constant",
    "Gs": "gigasecond",
    "mG": "milligauss",
    "kG": "kilogauss",
    "Oe": "oersted",
    "fps": "foot_per_second",
    "lpm": "(L pm)",
    "gpm": "(g pm)",
    "cfm": "centifermi",
    "kmph": "kilomile_per_hour",
    "lbm": "(lb m)",
    "PS": "petasiemens",
    "ph": "picohour",
    "PH": "petahenry",
    "A°": "(A deg)",
    "ppt": "picopint",
}
