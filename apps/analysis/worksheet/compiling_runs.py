"""Checking what belongs to single runs, and where it may be used."""

from collections.abc import Iterable, Mapping

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt, suggestion
from apps.analysis.worksheet.definitions import CLASS, Definition, TableDefinition
from apps.analysis.worksheet.outline import Item, Outline


def check_per(item: Item, outline: Outline, definitions: Mapping[str, Definition]) -> None:
    """Refuse a table whose `per` does not name a table that can hold its runs."""
    per, runs = item.spec.per, definitions.get(f"tables.{item.spec.per}")
    if not isinstance(runs, TableDefinition) or per == CLASS:
        tables = [other.name for other in outline.items.values() if other.is_table and other.name != CLASS]
        message = _("“{name}” is not a table. per names the table that has a row for each run.")
        raise AnalysisError("bad-runs", message.format(name=excerpt(per)) + suggestion(per, tables))
    if runs.per:
        raise AnalysisError("bad-runs", _("“{name}” belongs to runs itself, so it cannot have runs.").format(name=per))
    if runs.spec.filled_by != item.spec.filled_by:
        message = _("This table and “{name}” must be entered by the same people.")
        raise AnalysisError("bad-runs", message.format(name=runs.title))


def runs_among(keys: Iterable[str], definitions: Mapping[str, Definition]) -> dict[str, Definition]:
    """By the name of each table of runs, one of these definitions that belongs to single runs of it."""
    return {found.per: found for key in sorted(keys) if (found := definitions.get(key)) and found.per}


def refuse_other_runs(keys: Iterable[str], definitions: Mapping[str, Definition], allowed: str | None) -> None:
    for runs, found in runs_among(keys, definitions).items():
        if runs != allowed:
            message = _(
                "“{name}” is different in each run. Work out what you need from it in a column of “{runs}”, and use "
                "that column here."
            )
            raise AnalysisError("per-run", message.format(name=found.name, runs=runs))
