"""Data files: `read_file` finds the table in one, and `propose_mapping` says which of its columns goes where."""

from apps.analysis.tables.bounds import LARGEST_FILE
from apps.analysis.tables.converting import cells_for, describe_choice
from apps.analysis.tables.mapping import propose_mapping
from apps.analysis.tables.model import ColumnChoice, DataFile, FileColumn, ReadOptions
from apps.analysis.tables.reading import read_cells, read_file

__all__ = [
    "LARGEST_FILE",
    "ColumnChoice",
    "DataFile",
    "FileColumn",
    "ReadOptions",
    "cells_for",
    "describe_choice",
    "propose_mapping",
    "read_cells",
    "read_file",
]
