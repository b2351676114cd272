import json
import sys
from argparse import Namespace

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import DataFile, read_file
from apps.analysis.tables.bounds import content_of
from labsite.commands.reader_options import reader_options

SHOWN_ROWS = 10
_JSON_KEYS = ("name", "unit", "values", "u", "uncertainty_of")


def run(options: Namespace) -> int:
    try:
        data = read_file(content_of(options.file), reader_options(options))
    except AnalysisError as error:
        if options.json:
            print(json.dumps({"columns": [], "notes": [error.message]}))
        else:
            print(f"{options.file}: {error.message}", file=sys.stderr)
        return 1
    if options.json:
        columns = [{key: getattr(column, key) for key in _JSON_KEYS} for column in data.columns]
        print(json.dumps({"columns": columns, "notes": data.notes}, allow_nan=False))
    else:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(errors="replace")
        print(*_as_text(data), sep="\n")
    return 0


def _as_text(data: DataFile) -> list[str]:
    shown = [[column.name, column.unit, *column.texts[:SHOWN_ROWS]] for column in data.columns]
    padded = [[cell.rjust(max(map(len, cells))) for cell in cells] for cells in shown]
    used = ", ".join(f"{name} {value!r}" for name, value in vars(data.options).items() if value is not None)
    return [
        *("  ".join(row) for row in zip(*padded, strict=True) if "".join(row).strip()),
        "",
        _("Rows: {count}. Read with {options}.").format(count=len(data.columns[0].texts), options=used),
        *(
            _("“{name}” is the uncertainty of “{owner}”.").format(name=column.name, owner=column.uncertainty_of)
            for column in data.columns
            if column.uncertainty_of
        ),
        *data.notes,
    ]
