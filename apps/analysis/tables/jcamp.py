"""A spectrometer's JCAMP-DX file (.jdx, .dx) as a grid. Its lines hold several readings each, before scaling."""

import re

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import bounds
from apps.analysis.tables.model import Grid, Stored
from apps.analysis.tables.questions import Notes

_RECORD = re.compile(r"^ *##([^=\n]*)=", re.M)
_TELLING_RECORD = re.compile(r"^ *##(?:JCAMP-?DX|XYDATA|XYPOINTS|PEAK ?TABLE|NTUPLES) *=", re.M | re.I)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+][0-9]+)?")
_UNITS = {"1/CM": "1/cm", "NANOMETERS": "nm", "MICROMETERS": "µm", "SECONDS": "s", "HZ": "Hz", "PPM": "ppm"}


def jcamp_spectrum(text: str, notes: Notes) -> Grid | None:
    """None if the text is not JCAMP-DX."""
    if "##" not in text or not _TELLING_RECORD.search(text):
        return None
    spectrum, _end, rest = re.sub(r"\$\$.*", "", text).partition("##END")
    parts = _RECORD.split(spectrum)
    records = {
        re.sub(r"[\W_]", "", key.upper()): body.strip() for key, body in zip(parts[1::2], parts[2::2], strict=True)
    }
    try:
        xs, ys = _points(records)
    except (KeyError, ValueError):
        message = _("This JCAMP-DX file is compressed or incomplete. Export the spectrum as CSV.")
        raise AnalysisError("file-type", message) from None
    if "##TITLE" in rest:
        several = _("The file holds several spectra. To use a later one, export it by itself.")
        notes.ask("spectrum", several, {"first": _("Use the first.")})
    header = [_heading("x", records.get("XUNITS", "")), _heading("y", records.get("YUNITS", ""))]
    rows: Grid = [[Stored(f"{x:.12g}"), Stored(f"{y:.12g}")] for x, y in zip(xs, ys, strict=True)]
    return [header, *rows]


def _points(records: dict[str, str]) -> tuple[list[float], list[float]]:
    form, _newline, body = (records.get("XYDATA") or records.get("XYPOINTS") or records["PEAKTABLE"]).partition("\n")
    if _NUMBER.sub("", body).strip(" \t\n,;"):
        raise ValueError("Letters stand for compressed digits.")
    lines = [_NUMBER.findall(line) for line in body.split("\n")]
    evenly_spaced = "++" in form
    numbers = [float(number) for line in lines for number in line[evenly_spaced:]]
    ys = numbers if evenly_spaced else numbers[1::2]
    bounds.check_extent(len(ys), 2)
    if float(records.get("NPOINTS", len(ys))) != len(ys):
        raise ValueError("Points are missing.")
    if evenly_spaced:
        first, last = float(records["FIRSTX"]), float(records["LASTX"])
        xs = [first + (last - first) * index / max(len(ys) - 1, 1) for index in range(len(ys))]
    else:
        x_factor = float(records.get("XFACTOR", 1))
        xs = [x * x_factor for x in numbers[: 2 * len(ys) : 2]]
    y_factor = float(records.get("YFACTOR", 1))
    return xs, [y * y_factor for y in ys]


def _heading(axis: str, units: str) -> str:
    """The record names a unit, or a quantity such as ABSORBANCE."""
    return f"{axis} [{_UNITS[units.upper()]}]" if units.upper() in _UNITS else units.capitalize() or axis
