"""The editable forms of a report, by the names of their files."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

from apps.analysis.exports.latex.project import report_as_latex
from apps.analysis.exports.word.document import report_as_docx
from apps.analysis.report.blocks import Report

Writer: TypeAlias = Callable[[Report, Mapping[int, bytes]], bytes]
DOCUMENTS: dict[str, Writer] = {"report.docx": report_as_docx, "report-latex.zip": report_as_latex}
