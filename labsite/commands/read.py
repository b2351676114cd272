import json
import sys
from argparse import Namespace
from dataclasses import replace

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import DataFile, FileColumn, read_file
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
    questions = [question for question in data.questions if question.chosen is None]
    columns = [_blank(c) if any(question.blocks(c.name) for question in questions) else c for c in data.columns]
    data = replace(data, columns=columns, notes=[*(question.message for question in questions), *data.notes])
    if options.json:
        found = {"columns": [{key: getattr(c, key) for key in _JSON_KEYS} for c in columns], "notes": data.notes}
        asked = [{"key": one.key, "text": one.text, "answers": one.answers} for one in questions]
        print(json.dumps(found | ({"questions": asked} if asked else {}), allow_nan=False))
    else:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(errors="replace")
        print(*_as_text(data), sep="\n")
    return int(bool(questions))


def _blank(column: FileColumn) -> FileColumn:
    """Return the column without its numbers, which are a guess while a question about them is open."""
    rows = len(column.texts)
    return replace(column, values=[None] * rows, u=[None] * rows, texts=["?"] * rows)


def _as_text(data: DataFile) -> list[str]:
    shown = [[column.name, column.unit, *column.texts[:SHOWN_ROWS]] for column in data.columns]
    padded = [[cell.rjust(max(map(len, cells))) for cell in cells] for cells in shown]
    used = ", ".join(f"{name} {value!r}" for name, value in vars(data.options).items() if value not in (None, {}))
    return [
        *("  ".join(row) for row in zip(*padded, strict=True) if "".join(row).strip()),
        "",
        _("Rows: {count}. Read with {options}.").format(count=len(data.columns[0].texts), options=used) if used else "",
        *(
            _("“{name}” is the uncertainty of “{owner}”.").format(name=column.name, owner=column.uncertainty_of)
            for column in data.columns
            if column.uncertainty_of
        ),
        *data.notes,
    ]
