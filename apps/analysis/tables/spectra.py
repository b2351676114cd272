"""A multichannel analyser's spectrum as a grid of channel, energy and counts: .Spe, Amptek's .mca and Ortec's .Chn."""

import math
import re
import struct
from collections.abc import Sequence
from statistics import StatisticsError, linear_regression

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.tables import bounds
from apps.analysis.tables.model import Grid, Stored
from apps.analysis.tables.questions import Notes

_SPE_SECTION = re.compile(r"^\$([A-Z_]+):.*$", re.M)
_MCA_SECTION = re.compile(r"^<<([A-Z0-9 ]+)>>.*$", re.M)
# The mark -1, real and live time in ticks of 20 ms, the first channel and the number of channels.
_CHN_HEADER = struct.Struct("<h6xII12xHH")
_CHN_TICK = 0.02
# After the counts: the mark -101 or -102, and the energy's polynomial. Only -102 has the square term.
_CHN_TRAILER = struct.Struct("<h2x3f")


def text_spectrum(text: str, notes: Notes) -> Grid | None:
    """None if the text is not a spectrum."""
    if text.lstrip().startswith("$") and "DATA" in (sections := _sections(_SPE_SECTION, text)):
        return _spe(sections, notes)
    if text.lstrip().startswith("<<") and "DATA" in (sections := _sections(_MCA_SECTION, text)):
        return _mca(sections, notes)
    return None


def binary_spectrum(content: bytes, notes: Notes) -> Grid | None:
    """None if the content is not a .Chn file."""
    if len(content) < _CHN_HEADER.size:
        return None
    mark, real, live, first, channels = _CHN_HEADER.unpack_from(content)
    end = _CHN_HEADER.size + 4 * channels
    if mark != -1 or not channels or not 0 <= len(content) - end <= 512:
        return None
    counts = struct.unpack_from(f"<{channels}I", content, _CHN_HEADER.size)
    kind, *polynomial = _CHN_TRAILER.unpack_from(content, end) if len(content) >= end + _CHN_TRAILER.size else (0,)
    _note_times([live * _CHN_TICK, real * _CHN_TICK], notes)
    return _grid(first, list(map(str, counts)), polynomial[: {-101: 2, -102: 3}.get(kind, 0)], "keV", notes)


def _sections(title: re.Pattern[str], text: str) -> dict[str, str]:
    parts = title.split(text)
    return {name: body.strip() for name, body in zip(parts[1::2], parts[2::2], strict=True)}


def _spe(sections: dict[str, str], notes: Notes) -> Grid:
    extent, _newline, body = sections["DATA"].partition("\n")
    if (ends := re.fullmatch(r"([0-9]{1,7})\s+([0-9]{1,7})\s*", extent)) is None:
        raise AnalysisError("damaged", _("The spectrum does not say which channels it holds. Save it again."))
    first, last, counts = int(ends[1]), int(ends[2]), body.split()
    # Some programs write the number of channels in place of the last one.
    if len(counts) not in (last - first + 1, last - first):
        message = _("The spectrum should have {stated} channels, and has {found}. Check that the file is complete.")
        text = message.format(stated=last - first + 1, found=len(counts))
        notes.ask("channels", text, {"keep": _("Use the channels that it has.")})
    _note_times(_numbers(sections.get("MEAS_TIM", "")), notes)
    calibration = sections.get("MCA_CAL", "").partition("\n")[2] or sections.get("ENER_FIT", "")
    return _grid(first, counts, _numbers(calibration), _energy_unit(calibration) or "keV", notes)


def _mca(sections: dict[str, str], notes: Notes) -> Grid:
    about = dict(re.findall(r"^(LIVE_TIME|REAL_TIME) - (.*)", sections.get("PMCA SPECTRUM", ""), re.M))
    _note_times(_numbers(f"{about.get('LIVE_TIME', '')} {about.get('REAL_TIME', '')}"), notes)
    label, _newline, points = sections.get("CALIBRATION", "").partition("\n")
    numbers, unit = _numbers(points), _energy_unit(label)
    try:
        slope, intercept = linear_regression(numbers[::2], numbers[1::2])
    except (StatisticsError, ArithmeticError, ValueError):
        slope = intercept = 0.0
    return _grid(0, sections["DATA"].split(), [intercept, slope] if unit else [], unit, notes)


def _numbers(text: str) -> list[float]:
    found = re.findall(r"[-+]?[0-9]{1,20}(?:[.,][0-9]+)?(?:[eE][-+]?0*[0-9]{1,2})?", text[:2000])
    return [float(number.replace(",", ".")) for number in found]


def _energy_unit(text: str) -> str:
    found = re.search(r"\b([kM]?)eV\b", text, re.I)
    return {"": "eV", "k": "keV", "m": "MeV"}[found[1].lower()] if found else ""


def _note_times(seconds: list[float], notes: Notes) -> None:
    if len(seconds) == 2:
        message = _("The spectrum was counted for {live:g} s of live time, in {real:g} s. These are not in the table.")
        notes.append(message.format(live=seconds[0], real=seconds[1]))


def _grid(first: int, counts: list[str], polynomial: Sequence[float], unit: str, notes: Notes) -> Grid:
    """`polynomial` gives a channel's energy, from the constant term up. 0 + 1 × channel stands for no calibration."""
    bounds.check_extent(len(counts), 3)
    channels, terms = range(first, first + len(counts)), list(polynomial[:4])
    columns = [[_("Channel"), *(Stored(channel) for channel in channels)], [_("Counts"), *counts]]
    if any(terms[1:]) and all(map(math.isfinite, terms)) and (terms[:2] != [0, 1] or any(terms[2:])):
        energies = (sum(term * channel**power for power, term in enumerate(terms)) for channel in channels)
        name = _("Energy")
        columns.append([f"{name} [{unit}]", *(Stored(f"{energy:.7g}") for energy in energies)])
        message = _("“{name}” was computed from the calibration that is stored in the file. Check that it is yours.")
        notes.append(message.format(name=excerpt(name)))
    return [list(row) for row in zip(*columns, strict=True)]
