"""Putting a report together."""

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from apps.analysis.language import gettext as _
from apps.analysis.report import tables
from apps.analysis.report.blocks import Block, Heading, Paragraph, Report, Result, numbered
from apps.analysis.report.classroom import Audience, class_blocks, class_table
from apps.analysis.report.explanations import conventions_in_words
from apps.analysis.report.fits import fit_blocks
from apps.analysis.report.phrases import is_secret, paragraph, problem_notes
from apps.analysis.report.plots import plot_figure
from apps.analysis.report.quantities import (
    averaged_column,
    column_summary,
    error_bar_plot,
    is_final,
    quantity_result,
    worked_example,
)
from apps.analysis.report.runs import fits_by_run, run_tables
from apps.analysis.report.sections import Writing, references, section_blocks, with_references
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import CLASS, ColumnDefinition, PlotDefinition, QuantityDefinition, Reach

MOST_HEADLINES = 4
NOBODY, UNWRITTEN = Audience(), Writing()


def build_report(
    analysis: Analysis,
    writing: Writing = UNWRITTEN,
    audience: Audience = NOBODY,
    authors: Sequence[str] = (),
    course: str = "",
    status: str = "",
) -> Report:
    worksheet = analysis.worksheet
    with np.errstate(all="ignore"):
        own = result_blocks(analysis)
        pooled = class_blocks(analysis, audience) if CLASS in analysis.tables else []
        blocks = [
            *_unattached_problems(analysis),
            *section_blocks(worksheet, writing, "before"),
            *_part(_("Measurements"), "measurements", measurement_blocks(analysis)),
            *_part(_("Analysis"), "analysis", own),
            *_part(_("The class’s result"), "class", pooled),
            *section_blocks(worksheet, writing, "after"),
            Heading(_("Conventions"), 1, "conventions"),
            paragraph(*conventions_in_words(worksheet.conventions), tone="note"),
        ]
    if worksheet.spec.credit:
        blocks.append(paragraph(worksheet.spec.credit, tone="note"))
    computed = [quantity for name, quantity in worksheet.quantities.items() if name in analysis.quantities]
    # What is asked for or compared with something is what the experiment is about.
    main = {q.name for q in computed if q.spec.mode != "computed" or q.spec.reference is not None}
    finals = main or {quantity.name for quantity in computed if is_final(analysis, quantity)}
    headline = [
        replace(b, remarks=[], details=[]) for b in [*own, *pooled] if isinstance(b, Result) and b.key in finals
    ]
    blocks = with_references(numbered(blocks), references(analysis, blocks))
    title = worksheet.title or _("Lab report")
    return Report(title, blocks, list(authors or worksheet.spec.authors), course, status, headline[:MOST_HEADLINES])


def result_blocks(analysis: Analysis, reach: Reach = Reach.TEAM, unfolded: Container[str] | None = None) -> list[Block]:
    """The fits and results that depend on nothing beyond `reach`, in the order in which they build on each other.

    Given `unfolded`, only the results with those keys get their budget and working, which take most of the time.
    """

    def in_full(name: str) -> bool:
        return unfolded is None or name in unfolded

    def plotted(quantity: QuantityDefinition) -> list[Block]:
        return [quantity_result(analysis, quantity, in_full(quantity.name)), *error_bar_plot(analysis, quantity)]

    worksheet, blocks = analysis.worksheet, list[Block]()
    quantities = [q for q in worksheet.quantities.values() if q.reach <= reach and _has_own_result(q)]
    quantities = [quantity for quantity in quantities if not is_secret(analysis, quantity.key)]
    averaged = {averaged_column(analysis, quantity) for quantity in quantities}
    with np.errstate(all="ignore"):
        for quantity in quantities:
            if quantity.formula is None:
                blocks += plotted(quantity)
        for column in worksheet.columns.values():
            if column.reach <= reach and (run := _first_run_with(analysis, column)):
                blocks += worked_example(run, column, in_full(column.name))
            if column.reach <= reach and column.name in analysis.columns:
                blocks += worked_example(analysis, column, in_full(column.name))
                if column.spec.summary or (column in averaged and analysis.tables[column.table].length > 2):
                    blocks += column_summary(analysis, column)
        plots = [plot for plot in worksheet.plots.values() if plot.reach <= reach]
        blocks += filter(None, (plot_figure(analysis, plot) for plot in plots if not _shows_results(plot)))
        for fit in worksheet.fits.values():
            if fit.reach <= reach:
                blocks += (fits_by_run if fit.per else fit_blocks)(analysis, fit)
        derived = [quantity for quantity in quantities if quantity.formula]
        if derived and any(isinstance(block, Heading) for block in blocks):
            blocks.append(Heading(_("Derived quantities"), 2, "results"))
        for quantity in derived:
            blocks += plotted(quantity)
        blocks += filter(None, (plot_figure(analysis, plot) for plot in plots if _shows_results(plot)))
    return blocks


def _first_run_with(analysis: Analysis, column: ColumnDefinition) -> Analysis | None:
    filled = (run for run in analysis.runs(column.per) if column.name in run.columns)
    return next((run for run in filled if run.tables[column.table].length), None)


def _shows_results(plot: PlotDefinition) -> bool:
    """Such a plot comes after the fits and results that it draws."""
    return bool(plot.marks) or any(series.fit or series.formula for series in plot.series)


def class_page_blocks(analysis: Analysis, audience: Audience) -> list[Block]:
    with np.errstate(all="ignore"):
        return [*class_blocks(analysis, audience), *class_table(analysis, audience)]


def _has_own_result(quantity: QuantityDefinition) -> bool:
    """A plain reading needs no more than its line in the table of measurements."""
    spec = quantity.spec
    return bool(
        quantity.formula
        or spec.is_repeated
        or len(spec.u) > 1
        or spec.reference is not None
        or spec.monte_carlo
        or spec.mode != "computed"
    )


def measurement_blocks(analysis: Analysis) -> list[Block]:
    worksheet = analysis.worksheet
    measured = [quantity for quantity in worksheet.quantities.values() if quantity.formula is None]
    measured = [quantity for quantity in measured if not is_secret(analysis, quantity.key)]
    blocks: list[Block] = [tables.quantities_table(analysis, measured)] if measured else []
    for quantity in measured:
        if quantity.spec.is_repeated:
            blocks += tables.readings_table(analysis, quantity)
        elif not _has_own_result(quantity):
            blocks += [
                replace(n, text=[f"{quantity.title}: ", *n.text])
                for n in problem_notes(analysis, quantity.key)
                if isinstance(n, Paragraph)
            ]
    for (a, b), r in worksheet.correlations.items():
        blocks.append(tables.correlation_note(a, b, r))
    for table in worksheet.tables.values():
        if table.reach == Reach.CLASS or is_secret(analysis, table.key):
            continue
        if table.per:
            blocks += run_tables(analysis, table)
        else:
            blocks += (
                tables.data_table(analysis, table)
                if table.name in analysis.tables
                else problem_notes(analysis, table.key)
            )
    return blocks


def _unattached_problems(analysis: Analysis) -> list[Block]:
    """Problems of definitions that did not compile, and so appear nowhere else."""
    return [
        Paragraph([f"{problem.where}: {problem.message}"], problem.level)
        for problem in analysis.worksheet.problems[:30]
        if not problem.where.startswith("tables.")
    ]


def _part(title: str, key: str, blocks: list[Block]) -> list[Block]:
    return [Heading(title, 1, key), *blocks] if blocks else []
