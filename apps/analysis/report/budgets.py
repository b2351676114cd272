"""A result's budget, as a table and as bars."""

from dataclasses import replace

from apps.analysis.figures.specs import Shares
from apps.analysis.language import gettext as _
from apps.analysis.markup import mathml
from apps.analysis.markup.elements import Rich, sentence
from apps.analysis.markup.plain import to_label
from apps.analysis.numbers.display import ABSENT, show_exact, show_number, show_percent
from apps.analysis.propagation.budget import BudgetRow, dominant
from apps.analysis.report.blocks import Block, Figure, Row, Table
from apps.analysis.report.phrases import degrees_of_freedom_text, paragraph, symbol
from apps.analysis.report.working import input_symbol, sensitivity_unit
from apps.analysis.worksheet.definitions import Measurable, Worksheet
from apps.analysis.worksheet.notation import Notation
from apps.analysis.worksheet.results import Result

MOST_BARS = 12


def budget_blocks(worksheet: Worksheet, definition: Measurable, result: Result, bars: bool = True) -> list[Block]:
    rows = [row for row in result.budget if row.u or row.sensitivity is None]
    if not rows:
        return []
    blocks: list[Block] = [_table(worksheet, definition, result, rows)]
    if any(row.share < -1 for row in rows):
        blocks.append(
            paragraph(
                _("Most of these errors cancel, since they move together: the covariance terms take them away again.")
            )
        )
    elif largest := dominant(rows):
        text = _("Improving the largest source would help most: {source}.")
        blocks.append(paragraph(sentence(text, source=_source(worksheet, definition, largest))))
        if bars and result.u:
            blocks.append(_figure(worksheet, definition, rows))
    return blocks


def printed_budget(worksheet: Worksheet, definition: Measurable, result: Result) -> list[Block]:
    """The table and the bars, without advice."""
    caption = sentence(
        _("Uncertainty budget of {name}. {u}: uncertainty; {c}: sensitivity; {nu}: degrees of freedom."),
        name=symbol(definition),
        **{name: symbol(name) for name in ("u", "c", "nu")},
    )
    return [
        replace(block, caption=caption) if isinstance(block, Table) else block
        for block in budget_blocks(worksheet, definition, result)
        if isinstance(block, Table | Figure)
    ]


def _component_title(component: str) -> str:
    titles = {
        "scatter": _("Scatter"),
        "standard": _("Estimate"),
        "percent": _("Percentage"),
        "expanded": _("Certificate"),
        "half_width": _("Limits"),
        "resolution": _("Resolution"),
        "accuracy": _("Accuracy"),
        "last-digit": _("Last digit"),
        "counts": _("Counting"),
        "typed": _("Stated"),
        "stated": _("Stated"),
        "range": _("Range"),
        "fit": _("Fit"),
        "formula": _("Worked out"),
        "runs": _("Runs"),
        "curvature": _("Second order"),
        "disagreement": _("Disagreement"),
        "peak": _("Noise at the top"),
        "teams": _("The teams’ error bars"),
    }
    return titles.get(component, component)


def _title(worksheet: Worksheet, definition: Measurable, row: BudgetRow) -> str:
    if row.sensitivity is None:
        return _("Covariance terms")
    if row.name in (definition.name, ""):
        return _component_title(row.source)
    if row.input and row.input.is_reduction:
        return to_label([input_symbol(Notation(worksheet, definition), row.input)])
    title = worksheet.title_of(row.name)
    if row.component and _component_title(row.component) == row.component:
        return f"{title}: {row.component}"
    return _("Scatter of “{name}”").format(name=title) if row.component == "scatter" else title


def _source(worksheet: Worksheet, definition: Measurable, row: BudgetRow) -> Rich:
    title, known = (
        _title(worksheet, definition, row),
        worksheet.quantities.get(row.name) or worksheet.columns.get(row.name),
    )
    if row.input and row.name != definition.name:
        mark = mathml.math(input_symbol(Notation(worksheet, definition), row.input))
        labelled = known or worksheet.fits.get(row.name)
        has_label = labelled and labelled.label and not row.input.is_reduction
        return [f"{title},\u00a0", mark] if has_label else [mark]
    if known and known is not definition and title == known.title:
        return [f"{title},\u00a0", symbol(known)] if known.label else [symbol(known)]
    return [title]


def _table(worksheet: Worksheet, definition: Measurable, result: Result, rows: list[BudgetRow]) -> Table:
    linear, unit = result.conventions.linear, result.unit.interval
    lines = []
    for row in rows:
        size = show_number(row.contribution if linear else row.variance, 3)
        if row.sensitivity is None:
            size = show_number(row.share * result.u, 3) if linear else size
            cells: list[Rich] = [[], [], [size], [], []]
        else:
            cells = [
                [show_exact(row.u or 0, row.unit.label, 3)],
                [show_exact(row.sensitivity, sensitivity_unit(unit, row.unit), 4)],
                [size],
                [degrees_of_freedom_text(row.dof)],
                [f"{row.kind or ABSENT}: {row.method}"],
            ]
        lines.append(Row([_source(worksheet, definition, row), [show_percent(row.share)], *cells]))
    total = show_number(result.u if linear else result.u * result.u, 3)
    combined: list[Rich] = [[_("Combined")], [show_percent(1.0)], [show_number(result.u, 3, unit.label)], [], [total]]
    lines.append(Row([*combined, [degrees_of_freedom_text(result.dof)], []], "strong"))
    product = mathml.row(mathml.symbol("c"), mathml.THIN, mathml.symbol("u"))
    contribution = mathml.bracketed(product, marks="||") if linear else mathml.squared(mathml.bracketed(product))
    in_unit = (unit if linear else unit**2).label
    header: list[Rich] = [
        [_("Source")],
        [_("Share")],
        [symbol("u")],
        [symbol("c")],
        [mathml.math(contribution), f" ({in_unit})" if in_unit else ""],
        [symbol("nu")],
        [_("Type and method")],
    ]
    caption = _(
        "Uncertainty budget of {name}. Each source has an uncertainty {u}, from statistics (type A) or other means "
        "(type B), with {nu} degrees of freedom. The sensitivity {c} is how strongly the result depends on it."
    )
    marks = {"u": symbol("u"), "nu": symbol("nu"), "c": symbol("c")}
    return Table(
        f"budget-{definition.name}",
        sentence(caption, name=symbol(definition), **marks),
        header,
        lines,
        "lrrrrrl",
    )


def _figure(worksheet: Worksheet, definition: Measurable, rows: list[BudgetRow]) -> Figure:
    shown = sorted(rows, key=lambda row: -abs(row.share))[:MOST_BARS]
    names = [_title(worksheet, definition, row) for row in shown]
    spec = Shares(_("Share (%)"), names, [100 * row.share for row in shown])
    caption = sentence(_("Where the uncertainty of {name} comes from."), name=symbol(definition))
    description = "; ".join(f"{name}: {show_percent(row.share)}" for name, row in zip(names, shown, strict=True))
    return Figure(f"budget-{definition.name}", caption, description, spec)
