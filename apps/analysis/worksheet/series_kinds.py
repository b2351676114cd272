"""The kinds of series that a plot may hold, for the schema to check and the editor to offer."""

from collections.abc import Callable
from dataclasses import dataclass

from apps.analysis.language import gettext as _


@dataclass(frozen=True)
class SeriesKind:
    """It is known by its `keys`. Every kind also takes `label` and `axis`."""

    label: Callable[[], str]
    keys: tuple[str, ...]
    optional: tuple[str, ...] = ()


SERIES_KINDS = {
    "columns": SeriesKind(lambda: _("Two columns"), ("x", "y"), ("join", "where", "by")),
    "fit": SeriesKind(lambda: _("A fit, with its points"), ("fit",)),
    "curve": SeriesKind(lambda: _("A curve from a formula"), ("curve",)),
}
