"""A worksheet that is compiled once and evaluated on many simulated entries."""

from functools import cached_property

import numpy as np

from apps.analysis.worksheet import Entry, compile_worksheet, evaluate


class Sheet:
    """Text is a formula, and `columns` make the table `d`. Entries are keywords, with `d_y` for the column d.y."""

    def __init__(self, columns=None, tables=None, keys=None, **quantities):
        described = {
            name: {"formula": given} if isinstance(given, str) else given for name, given in quantities.items()
        }
        tables = {"d": {"columns": columns}} if columns else tables or {}
        self.document = {"format": 1, "quantities": described, "tables": tables} | (keys or {})

    @cached_property
    def worksheet(self):
        worksheet = compile_worksheet(self.document)
        assert not worksheet.problems, worksheet.problems
        return worksheet

    def analysis(self, teams=None, **cells):
        return evaluate(self.worksheet, _entries(cells), teams and [_entries(team) for team in teams])

    def __call__(self, **cells):
        """Return a function that gives a result by its name, or None if there is none."""
        return self.analysis(**cells).quantities.get


def _entries(cells):
    return {
        name.replace("d_", "d.", name.startswith("d_")): Entry(np.asarray(values).tolist())
        for name, values in cells.items()
    }
