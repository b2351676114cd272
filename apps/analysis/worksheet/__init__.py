"""Worksheets: `compile_worksheet` checks one, and `evaluate` computes it from people's entries."""

from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.compiling import compile_worksheet
from apps.analysis.worksheet.definitions import Worksheet
from apps.analysis.worksheet.entries import Entries, Entry
from apps.analysis.worksheet.evaluation import evaluate
from apps.analysis.worksheet.output import as_json

__all__ = ["Analysis", "Entries", "Entry", "Worksheet", "as_json", "compile_worksheet", "evaluate"]
