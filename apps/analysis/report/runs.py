"""What was measured and fitted in each run."""

from dataclasses import replace

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Rich, joined
from apps.analysis.numbers.display import ABSENT, show_number
from apps.analysis.report import tables
from apps.analysis.report.blocks import Block, Heading, Row, Table
from apps.analysis.report.fit_rows import rows_used
from apps.analysis.report.fits import model_equation
from apps.analysis.report.overlays import overlay_figure
from apps.analysis.report.phrases import paragraph, problem_notes, result_text, symbol, waiting_note
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import FitDefinition, PlotDefinition, Series, TableDefinition
from apps.analysis.worksheet.schema import SeriesSpec

FEWEST_ROWS = 5
# A run this short was probably typed, and the report is its only record.
SHOWN_WHOLE = 25
MOST_TABLES = 12
MOST_NOTES = 10


def run_tables(analysis: Analysis, table: TableDefinition) -> list[Block]:
    """Each run's readings. Long runs share the room of one table."""
    runs = [run for run in analysis.runs(table.per) if table.name in run.tables and run.tables[table.name].length]
    if not runs:
        return [paragraph(_("“{name}” has no readings yet.").format(name=table.title), tone="note")]
    blocks: list[Block] = []
    for run in runs[:MOST_TABLES]:
        length = run.tables[table.name].length
        rows = length if length <= SHOWN_WHOLE else max(tables.MOST_ROWS // len(runs), FEWEST_ROWS)
        for block in tables.data_table(run, table, rows):
            if isinstance(block, Table):
                key = block.key if run is runs[0] else f"{block.key}-run-{run.state.run_index + 1}"
                block = replace(block, key=key, caption=joined([f"{run.run_title}:", block.caption]))
            blocks.append(block)
    if len(runs) > MOST_TABLES:
        text = _("The readings of {shown} of the {total} runs are shown.")
        blocks.append(paragraph(text.format(shown=MOST_TABLES, total=len(runs)), tone="note"))
    return blocks


def fits_by_run(analysis: Analysis, definition: FitDefinition) -> list[Block]:
    """One figure and one table for all runs of a fit."""
    blocks: list[Block] = [Heading(definition.title, 2, definition.key)]
    if figure := overlay_figure(analysis, _as_plot(definition)):
        blocks.append(replace(figure, key=f"fit-{definition.name}"))
    fitted = [run for run in analysis.runs(definition.per) if definition.name in run.fits]
    if not fitted:
        if not analysis.runs(definition.per) and definition.key not in {**analysis.blocked, **analysis.concealed}:
            return [*blocks, paragraph(_("The fit is waiting for the table’s readings."), tone="note")]
        return blocks + waiting_note(analysis, definition.key)[:MOST_NOTES]
    blocks += rows_used(fitted[0], definition, None)
    blocks += [model_equation(definition), _parameters(definition, fitted)]
    return blocks + problem_notes(analysis, definition.key)[:MOST_NOTES]


def _as_plot(fit: FitDefinition) -> PlotDefinition:
    return PlotDefinition(
        key=fit.key,
        name=fit.name,
        label=fit.label,
        spec=fit.spec,
        x=fit.x,
        y=fit.y,
        series=(Series(SeriesSpec(fit=fit.name), fit.needs | {fit.key}, (fit.x, fit.y), fit),),
        units={"x": fit.x.unit, "left": fit.y.unit},
    )


def _parameters(definition: FitDefinition, runs: list[Analysis]) -> Table:
    names: list[Rich] = [[symbol(name)] for name in definition.parameters]
    header: list[Rich] = [[_("Run")], *names, [_("Points")], ["χ²/ν"]]
    rows = []
    for run in runs:
        fit = run.fits[definition.name]
        quality = show_number(fit.chi2 / fit.expected_chi2, 2) if fit.chi2 is not None and fit.verdict else ABSENT
        texts = [run.run_title, *map(result_text, fit.parameters.values()), str(fit.n), quality]
        rows.append(Row([[text] for text in texts]))
    caption = _("The fit’s parameters in each run. χ²/ν is near 1 if the points scatter as their error bars say.")
    return Table(f"parameters-{definition.name}", [caption], header, rows, "l" + "r" * (len(header) - 1))
