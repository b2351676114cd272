"""What people call the things that a cause names."""

from apps.analysis.checking.causes import Cause
from apps.analysis.language import gettext as _
from apps.analysis.worksheet.definitions import Worksheet


def source_title(cause: Cause, worksheet: Worksheet) -> str:
    """The input or the component that a `missing-source` left out."""
    if cause.kind != "component":
        return worksheet.title_of(cause.name)
    instrument = worksheet.spec.instruments.get(cause.text)
    given = instrument.get("label", cause.text) if isinstance(instrument, dict) else cause.text
    component = {
        "scatter": _("scatter of the readings"),
        "resolution": _("resolution"),
        "accuracy": _("maker’s limit"),
        "half_width": _("limits"),
        "expanded": _("certificate"),
        "counts": _("counting"),
        "last-digit": _("last digit"),
        "fit": _("scatter about the fitted curve"),
        "peak": _("noise at the top"),
        "curvature": _("second order"),
        "disagreement": _("disagreement of the values"),
        **dict.fromkeys(("standard", "percent", "formula", "shared", "range", "runs"), _("given estimate")),
        **dict.fromkeys(("stated", "typed"), _("your estimate")),
    }.get(cause.text.rstrip("0123456789 "), given)
    return f"{worksheet.title_of(cause.name)}: {component}" if cause.name else str(component)
