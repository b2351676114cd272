"""Putting a report together, and the blocks of the measuring page and the class page."""

from base64 import b64encode
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Rich, element
from apps.analysis.report import tables
from apps.analysis.report.appendix import working_blocks
from apps.analysis.report.blocks import Block, Figure, Heading, Paper, Paragraph, Report, Table, numbered
from apps.analysis.report.classroom import Audience, class_blocks, class_table
from apps.analysis.report.data import all_runs_table, folded
from apps.analysis.report.explanations import conventions_in_words
from apps.analysis.report.finals import has_own_result
from apps.analysis.report.findings import result_items
from apps.analysis.report.fits import fit_blocks
from apps.analysis.report.headline import headline_of
from apps.analysis.report.outline import APPENDIX, Item, Part, arranged, items_from, mark_of
from apps.analysis.report.phrases import is_secret, named_notes, paragraph, problem_notes
from apps.analysis.report.placing import cut_at_places
from apps.analysis.report.plots import plot_figure, shows_results
from apps.analysis.report.quantities import (
    averaged_column,
    column_summary,
    error_bar_plot,
    first_run_with,
    quantity_result,
    worked_example,
)
from apps.analysis.report.runs import fits_by_run, run_tables
from apps.analysis.report.sections import REFERENCE, Writing, references, section_parts, sections_of, with_references
from apps.analysis.report.warnings import warning_blocks
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import (
    CLASS,
    QuantityDefinition,
    Reach,
    TableDefinition,
)

NOBODY, UNWRITTEN = Audience(), Writing()


@dataclass(frozen=True)
class Stationery:
    """A course's paper and cover, unless a worksheet sets its own. The `logo` is a PNG."""

    paper: Paper = "a4"
    has_cover: bool = False
    logo: bytes = b""


PLAIN = Stationery()


def build_report(
    analysis: Analysis,
    writing: Writing = UNWRITTEN,
    audience: Audience = NOBODY,
    authors: Sequence[str] = (),
    course: str = "",
    status: str = "",
    stationery: Stationery = PLAIN,
    outline: Sequence[Part] | None = None,
) -> Report:
    """The report as its authors arranged it. A caller that has its `outline` already can pass that in."""
    worksheet, settings = analysis.worksheet, analysis.worksheet.spec.report
    outline = outline_of(analysis, writing, audience) if outline is None else outline
    placeable = {item.key: item.blocks for part in outline for item in part.items}
    placeable |= {mark_of(photo): [photo] for photos in writing.photographs.values() for photo in photos}
    blocks = _unattached_errors(analysis)
    for part in outline:
        shown = [block for item in part.items if item.is_shown and not item.is_placed for block in item.blocks]
        if part.is_shown and (part.blocks or shown):
            key = part.key.replace("sec:", "sections.", 1).removeprefix("part:")
            blocks += [Heading(part.title, 1, key, part.key == APPENDIX), *part.blocks, *shown]
    with np.errstate(all="ignore"):
        warnings = warning_blocks(analysis, outline, cut_at_places(blocks, placeable))
    end = next((i for i, block in enumerate(blocks) if isinstance(block, Heading) and block.is_appendix), len(blocks))
    blocks[end:end] = warnings
    lead: Rich = [element("strong", _("Conventions"), ".")]
    blocks.append(paragraph(lead, *conventions_in_words(worksheet.conventions), tone="note"))
    blocks += [paragraph(worksheet.spec.credit, tone="note")] if worksheet.spec.credit else []
    known = references(analysis, numbered(cut_at_places(blocks, placeable)), writing.unseen)
    blocks = numbered(cut_at_places(with_references(blocks, known), placeable))
    headline, notes = headline_of(analysis, writing.unseen)
    legend = _("Labsite computed the numbered tables, the graphs and all that is in this sans-serif type.")
    has_cover = stationery.has_cover if settings.cover is None else settings.cover
    return Report(
        worksheet.title or _("Lab report"),
        blocks,
        list(authors or worksheet.spec.authors),
        course,
        status,
        headline,
        paper=settings.paper or stationery.paper,
        has_cover=has_cover,
        logo=b64encode(stationery.logo).decode() if has_cover else "",
        legend=" ".join([*notes, legend]),
    )


def outline_of(analysis: Analysis, writing: Writing = UNWRITTEN, audience: Audience = NOBODY) -> list[Part]:
    """All that the report holds or could hold, as its authors arranged it."""
    worksheet, settings = analysis.worksheet, analysis.worksheet.spec.report
    with np.errstate(all="ignore"):
        pooled = result_items(analysis, audience, of_class=True) if CLASS in analysis.tables else []
        computed = [
            Part("part:measurements", _("Measurements"), [], True, items=_measurement_items(analysis)),
            Part("part:analysis", _("Results"), [], True, items=result_items(analysis, audience)),
            Part("part:class", _("The class’s result"), [], True, items=pooled),
        ]
        working = working_blocks(analysis) if settings.working != "none" else []
    offered = {item.key for part in computed for item in part.items}
    before, after, placed = section_parts(worksheet, writing, offered)
    appendix = Part(APPENDIX, _("Appendix: working"), working, settings.working == "required")
    texts = (writing.texts.get(key, section.text) for key, section in sections_of(worksheet).items())
    mentioned = {key for text in texts for key in REFERENCE.findall(text)}
    parts = [*before, *computed, *after, appendix]
    return arranged(parts, writing.arrangement, mentioned, placed, settings.order == "fixed")


def every_figure(analysis: Analysis) -> list[Figure]:
    """The figures that the report shows, and those that it has on offer."""
    blocks = (block for part in outline_of(analysis) for item in part.items for block in item.blocks)
    return [block for block in blocks if isinstance(block, Figure)]


def _measurement_items(analysis: Analysis) -> list[Item]:
    """With one table for all runs. Each run's own is on offer."""
    items: list[Item] = []
    for group in _measurements(analysis, all_runs_table):
        blocks = (folded(block) if isinstance(block, Table) and block.key != "quantities" else block for block in group)
        items += items_from(blocks, analysis.worksheet.spec.report.data == "required")
    taken = {item.key for item in items}
    for table in analysis.worksheet.tables.values():
        if table.per and f"tab:{table.name}" in taken:
            single = (block for block in run_tables(analysis, table) if isinstance(block, Table))
            items += items_from((one for one in single if "-run-" in one.key), is_shown=False)
    return items + items_from(tables.estimate_notes(analysis))


def result_blocks(analysis: Analysis, reach: Reach = Reach.TEAM, unfolded: Container[str] | None = None) -> list[Block]:
    """The fits and results that depend on nothing beyond `reach`, in the order in which they build on each other.

    Given `unfolded`, only the results with those keys get their budget and working, which take most of the time.
    """

    def in_full(name: str) -> bool:
        return unfolded is None or name in unfolded

    def plotted(quantity: QuantityDefinition) -> list[Block]:
        return [quantity_result(analysis, quantity, in_full(quantity.name)), *error_bar_plot(analysis, quantity)]

    worksheet, blocks = analysis.worksheet, list[Block]()
    quantities = [q for q in worksheet.quantities.values() if q.reach <= reach and has_own_result(q)]
    quantities = [quantity for quantity in quantities if not is_secret(analysis, quantity.key)]
    averaged = {averaged_column(analysis, quantity) for quantity in quantities}
    with np.errstate(all="ignore"):
        for quantity in quantities:
            if quantity.formula is None:
                blocks += plotted(quantity)
        for column in worksheet.columns.values():
            if column.reach <= reach and (run := first_run_with(analysis, column)):
                blocks += worked_example(run, column, in_full(column.name))
            if column.reach <= reach and column.name in analysis.columns:
                blocks += worked_example(analysis, column, in_full(column.name))
                if column.spec.summary or (column in averaged and analysis.tables[column.table].length > 2):
                    blocks += column_summary(analysis, column)
        plots = [plot for plot in worksheet.plots.values() if plot.reach <= reach]
        blocks += filter(None, (plot_figure(analysis, plot) for plot in plots if not shows_results(plot)))
        for fit in worksheet.fits.values():
            if fit.reach <= reach:
                blocks += (fits_by_run if fit.per else fit_blocks)(analysis, fit)
        derived = [quantity for quantity in quantities if quantity.formula]
        if derived and any(isinstance(block, Heading) for block in blocks):
            blocks.append(Heading(_("Derived quantities"), 2, "results"))
        for quantity in derived:
            blocks += plotted(quantity)
        blocks += filter(None, (plot_figure(analysis, plot) for plot in plots if shows_results(plot)))
    return blocks


def class_page_blocks(analysis: Analysis, audience: Audience) -> list[Block]:
    with np.errstate(all="ignore"):
        return [*class_blocks(analysis, audience), *class_table(analysis, audience)]


def measurement_blocks(analysis: Analysis) -> list[Block]:
    return [block for group in _measurements(analysis, run_tables) for block in group]


def _measurements(
    analysis: Analysis, of_runs: Callable[[Analysis, TableDefinition], list[Block]]
) -> Iterator[list[Block]]:
    """Each table with its notes."""
    worksheet = analysis.worksheet
    measured = [quantity for quantity in worksheet.quantities.values() if quantity.formula is None]
    measured = [quantity for quantity in measured if not is_secret(analysis, quantity.key)]
    notes = [note for quantity in measured if not has_own_result(quantity) for note in named_notes(analysis, quantity)]
    notes += [tables.correlation_note(a, b, r) for (a, b), r in worksheet.correlations.items()]
    yield [tables.quantities_table(analysis, measured), *notes] if measured else notes
    yield from (tables.readings_table(analysis, quantity) for quantity in measured if quantity.spec.is_repeated)
    for table in worksheet.tables.values():
        if table.reach == Reach.CLASS or is_secret(analysis, table.key):
            continue
        if table.per:
            yield of_runs(analysis, table)
        elif table.name in analysis.tables:
            yield tables.data_table(analysis, table)
        else:
            yield problem_notes(analysis, table.key)


def _unattached_errors(analysis: Analysis) -> list[Block]:
    """Errors of definitions that did not compile, and so appear nowhere else."""
    errors = [problem for problem in analysis.worksheet.problems if problem.level == "error"]
    return [
        Paragraph([f"{problem.where}: {problem.message}"], problem.level)
        for problem in errors[:30]
        if not problem.where.startswith("tables.")
    ]
