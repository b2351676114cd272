"""Experiments ready to teach: the worksheets in this folder."""

from functools import cache
from pathlib import Path

from apps.analysis.worksheet import Worksheet, compile_worksheet

_FOLDER = Path(__file__).parent


@cache
def library() -> dict[str, Worksheet]:
    return {path.stem: compile_worksheet(library_source(path.stem)) for path in sorted(_FOLDER.glob("*.toml"))}


def library_source(name: str) -> str:
    return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
