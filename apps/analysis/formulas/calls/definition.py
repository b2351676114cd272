"""What a function of formulas is made of, and the checks that many of them share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from apps.analysis.formulas.expressions import Expression, combined
from apps.analysis.formulas.program import Compute, Load, Reduce
from apps.analysis.formulas.tree import Call
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.units.unit import Unit


@dataclass(frozen=True)
class NamedFit:
    """A fit that a call names, with the units of its axes."""

    name: str
    x: Unit
    y: Unit


@dataclass(frozen=True)
class Written:
    """One call in a formula. The fits that it starts with are in `fits`, and the rest in `arguments`.

    `names_of` gives a table's first text column, if it has one.
    """

    node: Call
    arguments: Sequence[Expression]
    fits: Sequence[NamedFit]
    names_of: Callable[[str], Expression | None]

    def columns(self, count: int) -> Sequence[Expression]:
        """The first arguments, which must be columns."""
        for argument in self.arguments[:count]:
            is_column = len(argument.steps) == 1 and any(".columns." in key for key in argument.needs)
            if is_column and isinstance(argument.steps[0], Load) and not argument.table:
                message = _("Within a run, “{name}” is one value. Work out “{text}” in a quantity, and use that here.")
                raise AnalysisError("per-run", message.format(name=argument.text, text=excerpt(self.node.text)))
        if not all(argument.table for argument in self.arguments[:count]):
            message = _("{name} works on the columns of a table, as in {name}(table.column).")
            raise AnalysisError("arguments", message.format(name=self.node.function))
        return self.arguments[:count]

    def row_names(self) -> Expression:
        """The column that names the rows of the first argument's table."""
        table = self.columns(1)[0].table or ""
        if (names := self.names_of(table)) is None:
            message = _("The table {table} has no text column to find a row by. Give the row’s number.")
            raise AnalysisError("arguments", message.format(table=table))
        return names

    def computed(
        self, compute: Compute, arguments: Sequence[Expression], unit: Unit, is_column: bool = False
    ) -> Expression:
        """The call as one step, which hands `compute` its arguments whole."""
        whole = combined(arguments, (), unit, self.node.text)
        needs = whole.needs | {f"fits.{fit.name}" for fit in self.fits}
        fits = tuple(fit.name for fit in self.fits)
        step = Reduce(self.node.function, compute, tuple(arguments), whole.table, self.node.text, unit, needs, fits)
        return replace(whole, steps=(step,), table=whole.table if is_column else None, needs=needs)


@dataclass(frozen=True)
class FormulaFunction:
    """`compile` checks a call's arguments and units, and gives the steps for its value.

    `forms` are the ways to call it; an argument `…` repeats the one before, and `f` and `g` are fits. `summary` is
    for the editor's list, and `explanation` for the working.
    """

    name: str
    forms: Sequence[str]
    compile: Callable[[Written], Expression]
    summary: Callable[[], str]
    explanation: Callable[[], str] | None = None
    # The position of an argument that may be text, and that from which arguments are conditions.
    text_at: int | None = None
    conditions_from: int | None = None

    @property
    def signatures(self) -> list[str]:
        return [f"{self.name}({form})" for form in self.forms]

    def takes(self, count: int) -> bool:
        return any(
            count == len(names) or (names[-1] == "…" and count >= len(names) - 1) for names in self._argument_names
        )

    def fits_among(self, count: int) -> int:
        """How many of a call's first arguments are names of fits."""
        return sum(name in ("f", "g") for names in self._argument_names if len(names) == count for name in names)

    @property
    def _argument_names(self) -> list[list[str]]:
        return [form.split(", ") for form in self.forms]
