"""The blocks that a report is made of. Submissions store them as JSON, so fields may be added but never removed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field, TypeAdapter

from apps.analysis.figures.specs import FigureSpec
from apps.analysis.language import current_language
from apps.analysis.markup.elements import Element, Rich

Tone = Literal["plain", "note", "good", "warning", "error", "comment"]


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    key: str = ""
    kind: Literal["heading"] = "heading"


@dataclass(frozen=True)
class Paragraph:
    text: Rich
    tone: Tone = "plain"
    kind: Literal["paragraph"] = "paragraph"


@dataclass(frozen=True)
class Prose:
    """What a person wrote: paragraphs, lists and mathematics."""

    content: Rich
    key: str = ""
    kind: Literal["prose"] = "prose"


@dataclass(frozen=True)
class Equation:
    math: Element
    kind: Literal["equation"] = "equation"


@dataclass(frozen=True)
class Row:
    cells: list[Rich]
    style: Literal["plain", "struck", "strong"] = "plain"


@dataclass
class Table:
    """`align` has a letter for each column: l, c or r. The report numbers its tables and figures at the end."""

    key: str
    caption: Rich
    header: list[Rich]
    rows: list[Row]
    align: str
    number: int = 0
    kind: Literal["table"] = "table"


@dataclass
class Figure:
    key: str
    caption: Rich
    description: str
    spec: FigureSpec
    number: int = 0
    kind: Literal["figure"] = "figure"


@dataclass
class Photograph:
    """It is numbered among the figures. Whoever renders it finds its JPEG by `image`."""

    key: str
    caption: Rich
    image: int
    width: int
    height: int
    number: int = 0
    kind: Literal["photograph"] = "photograph"


@dataclass(frozen=True)
class Result:
    """A rounded result. On a page its `details` are one tap away; in print they follow it."""

    key: str
    label: str
    symbol: Element
    value: str
    remarks: "list[Block]" = field(default_factory=list)
    details: "list[Block]" = field(default_factory=list)
    kind: Literal["result"] = "result"


Block: TypeAlias = Annotated[
    Heading | Paragraph | Prose | Equation | Table | Figure | Photograph | Result, Field(discriminator="kind")
]


@dataclass(frozen=True)
class Report:
    title: str
    blocks: list[Block]
    authors: list[str] = field(default_factory=list)
    course: str = ""
    status: str = ""
    headline: list[Result] = field(default_factory=list)
    # Its words and decimal marks are fixed when it is built, so whatever renders it must speak the same.
    language: str = field(default_factory=lambda: current_language()[:2])


def flattened(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        yield block
        if isinstance(block, Result):
            yield from flattened([*block.remarks, *block.details])


def numbered(blocks: list[Block]) -> list[Block]:
    for kind in (Table, (Figure, Photograph)):
        for number, block in enumerate((b for b in flattened(blocks) if isinstance(b, kind)), 1):
            block.number = number
    return blocks


def find_figure(blocks: Iterable[Block], key: str) -> Figure | None:
    return next((block for block in flattened(blocks) if isinstance(block, Figure) and block.key == key), None)


@cache
def _adapter() -> TypeAdapter[Report]:
    return TypeAdapter(Report)


def report_to_json(report: Report) -> dict[str, Any]:
    document: dict[str, Any] = _adapter().dump_python(report, mode="json")
    return document


def report_from_json(document: dict[str, Any]) -> Report:
    return _adapter().validate_python(document)
