import json
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import get_args

from apps.analysis import limits
from apps.analysis.conventions import DEFAULT_CONVENTIONS
from apps.analysis.language import gettext as _
from apps.analysis.problems import Problem
from apps.analysis.tables import ReadOptions
from apps.analysis.tables.filling import Assignments, with_files
from apps.analysis.worksheet import Analysis, Worksheet, as_json, compile_worksheet, evaluate
from apps.analysis.worksheet.entries import sample_entries
from apps.analysis.worksheet.schema import WorksheetSpec
from labsite.commands.reader_options import reader_options


def run(options: Namespace) -> int:
    if (options.pdf or options.figures) and len(options.worksheets) > 1:
        print(_("--pdf and --figures take a single worksheet."), file=sys.stderr)
        return 2
    if (options.docx or options.latex) and len(options.worksheets) > 1:
        print(_("--docx and --latex take a single worksheet."), file=sys.stderr)
        return 2
    reading = reader_options(options)
    given = Assignments(dict(options.column), dict(options.unit))
    if (reading, given) != (ReadOptions(), Assignments()) and not options.data:
        print(_("The options for reading a file need a file. Add --data TABLE=FILE."), file=sys.stderr)
        return 2
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    failed = False
    for path in options.worksheets:
        worksheet = with_files(_load(path), options.data, reading, given)
        analysis = _with_sample(worksheet) if options.sample else evaluate(worksheet)
        failed |= analysis.has_errors
        if options.json:
            print(json.dumps(as_json(analysis), allow_nan=False))
        if options.pdf or options.docx or options.latex or options.figures or not options.json:
            try:
                _report(analysis, options)
            except OSError as error:
                print(
                    _("Cannot write {path}: {reason}.").format(path=error.filename, reason=error.strerror),
                    file=sys.stderr,
                )
                return 2
        if not options.json:
            for problem in analysis.problems:
                print(f"{path}: {problem.level}: {problem.where}: {problem.message}", file=sys.stderr)
    return int(failed)


def _load(path: Path) -> Worksheet:
    try:
        with path.open("rb") as file:
            return compile_worksheet(file.read(limits.WORKSHEET_BYTES + 1))
    except OSError as error:
        message = _("Cannot read {path}: {reason}.").format(path=path, reason=error.strerror)
        return Worksheet(WorksheetSpec(), DEFAULT_CONVENTIONS, (Problem("worksheet", "error", "unreadable", message),))


def _with_sample(worksheet: Worksheet) -> Analysis:
    """Evaluate it with its sample data. Inline values, and so a file's, take precedence over those."""
    entries = sample_entries(worksheet.spec.sample)
    if not entries and worksheet.declared:
        message = _("This worksheet has no sample data. Add them under [sample.values].")
        problems = (*worksheet.problems, Problem("sample", "warning", "no-sample", message))
        worksheet = replace(worksheet, problems=problems)
    return evaluate(worksheet, entries)


def _report(analysis: Analysis, options: Namespace) -> None:
    from apps.analysis.figures.rendering import Format, render
    from apps.analysis.report.builder import build_report, every_figure
    from apps.analysis.report.pdf import report_as_pdf
    from apps.analysis.report.text import report_as_text

    report = build_report(analysis)
    if not options.json and analysis.worksheet.declared:
        print(report_as_text(report), end="\n\n")
    if options.pdf:
        options.pdf.write_bytes(report_as_pdf(report))
    if options.docx:
        from apps.analysis.exports.word.document import report_as_docx

        options.docx.write_bytes(report_as_docx(report))
    if options.latex:
        from apps.analysis.exports.latex.project import report_as_latex

        options.latex.write_bytes(report_as_latex(report))
    if options.figures:
        options.figures.mkdir(parents=True, exist_ok=True)
        for figure in every_figure(analysis):
            for file_format in get_args(Format):
                (options.figures / f"{figure.key}.{file_format}").write_bytes(render(figure.spec, file_format))
