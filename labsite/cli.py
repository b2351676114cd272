"""The `labsite` command. Each sub-command imports what it needs when it runs, so `analyse` never loads Django."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from labsite.languages import LANGUAGES, speak


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    # The problems are small, and a pool of threads for each worker only slows them down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("RAYON_NUM_THREADS", "1")  # Typst’s.
    if arguments[:1] == ["manage"]:
        return _manage(arguments[1:])
    options = _parser().parse_args(arguments)
    if (language := getattr(options, "language", None) or os.environ.get("LABSITE_LANGUAGE", "")) in LANGUAGES:
        speak(language)
    status: int = import_module(f"labsite.commands.{options.command}").run(options)
    return status


def _manage(arguments: list[str]) -> int:
    from django.core.management import execute_from_command_line

    from labsite.server import set_up

    set_up()
    execute_from_command_line(["labsite manage", *arguments])
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="labsite", description="Student lab reports, from measurement to mark.")
    commands = parser.add_subparsers(dest="command", required=True)

    analyse = commands.add_parser("analyse", help="evaluate worksheets; needs no database")
    analyse.add_argument("worksheets", nargs="+", type=Path, metavar="WORKSHEET")
    analyse.add_argument(
        "--data",
        action="append",
        default=[],
        type=_table_and_file,
        metavar="TABLE=FILE",
        help="fill a table from a file",
    )
    for flag, value, purpose in (
        ("--column", "HEADER", "take a table's column from this column of the file"),
        ("--unit", "UNIT", "the unit that the file has for a table's column"),
    ):
        analyse.add_argument(
            flag, action="append", default=[], type=_name_and_value, metavar=f"NAME={value}", help=purpose
        )
    analyse.add_argument("--sample", action="store_true", help="fill each worksheet from its sample data")
    analyse.add_argument("--json", action="store_true", help="print one line of JSON for each worksheet")
    analyse.add_argument("--pdf", type=Path, metavar="OUT", help="write the report of a single worksheet")
    analyse.add_argument("--docx", type=Path, metavar="FILE", help="write it for Word")
    analyse.add_argument("--latex", type=Path, metavar="FILE.zip", help="write it as a LaTeX project")
    analyse.add_argument("--figures", type=Path, metavar="FOLDER", help="write its figures as SVG, PNG and PDF")
    analyse.add_argument("--language", choices=LANGUAGES, help="of the report and the messages")
    _add_reader_options(analyse.add_argument_group("how every file of --data is read"))

    read = commands.add_parser("read", help="show how a data file is read; what no option gives is detected")
    read.add_argument("file", type=Path, metavar="FILE")
    read.add_argument("--json", action="store_true", help="print the columns and notes as JSON")
    _add_reader_options(read.add_argument_group("how the file is read"))

    serve = commands.add_parser("serve", help="run the site")
    serve.add_argument("--host", default="127.0.0.1", help="the interface to listen on (default: %(default)s)")
    serve.add_argument("--url", help="the address that people open, such as https://labs.example.edu")
    demo = commands.add_parser("demo", help="run a demonstration course on this machine only")
    for command in (serve, demo):
        command.add_argument("--port", type=int, default=8000)
        command.add_argument(
            "--workers", type=int, default=2, help="web processes, one for each core (default: %(default)s)"
        )

    backup = commands.add_parser("backup", help="write the whole site to one file; it may be running")
    restore = commands.add_parser("restore", help="fill an empty database from a backup")
    restore.add_argument("--demo", action="store_true", help="restore a demonstration, into a folder of its own")
    for command in (backup, restore):
        command.add_argument("file", type=Path, metavar="FILE")
    for command in (serve, demo, backup, restore):
        command.add_argument("--data", type=Path, metavar="FOLDER", help="where the database and secret key are kept")

    commands.add_parser("manage", help="run one of Django's management commands")
    return parser


def _add_reader_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    group.add_argument("--header-row", type=int, metavar="N", help="the row with the names, from 1; 0 for none")
    group.add_argument("--cells", metavar="RANGE", help="the cells to read, such as B3:F40, B:F or 3:40")
    group.add_argument("--decimal-mark", choices=[".", ","], metavar="MARK", help="a point or a comma")
    group.add_argument("--transposed", action=argparse.BooleanOptionalAction, help="whether each row is a quantity")
    group.add_argument("--separator", metavar="SIGN", help="one sign, or the word tab or space")
    group.add_argument("--encoding", metavar="NAME", help="such as utf-8 or cp1250")
    group.add_argument(
        "--answer",
        action="append",
        default=[],
        type=_name_and_value,
        dest="answers",
        metavar="QUESTION=ANSWER",
        help="settle what can be read in two ways; the error message gives the words",
    )


def _name_and_value(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError("give a name and a value, as in I=Current")
    return name, value


def _table_and_file(text: str) -> tuple[str, Path]:
    table, _equals, file = text.partition("=")
    if not table or not file:
        raise argparse.ArgumentTypeError("give the table's name and its file, as in readings=pendulum.csv")
    return table, Path(file)
