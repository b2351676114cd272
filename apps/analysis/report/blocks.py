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
Paper = Literal["a4", "letter"]


@dataclass(frozen=True)
class Heading:
    """Headings are numbered 1, 1.1, 2. One that `is_appendix` is of level 1, and is lettered instead: A, A.1, B."""

    text: str
    level: int = 1
    key: str = ""
    is_appendix: bool = False
    kind: Literal["heading"] = "heading"


@dataclass(frozen=True)
class Paragraph:
    """Labsite's words or, in the tone "comment", a marker's."""

    text: Rich
    tone: Tone = "plain"
    kind: Literal["paragraph"] = "paragraph"


@dataclass(frozen=True)
class Prose:
    """What a person wrote: paragraphs, lists and mathematics.

    A section with tables or figures placed in it is several of these, which share its `key`.
    """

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
    """`align` has a letter for each column: l, c or r. The report numbers its tables and figures at the end.

    The student's `own_caption` is shown first, as written text, and then the computed `caption`. Either may be empty.
    `section` is the key of the section in which the student placed it.
    """

    key: str
    caption: Rich
    header: list[Rich]
    rows: list[Row]
    align: str
    number: int = 0
    own_caption: Rich = field(default_factory=list)
    section: str = ""
    kind: Literal["table"] = "table"


@dataclass
class Figure:
    """Its captions and `section` are as a table's."""

    key: str
    caption: Rich
    description: str
    spec: FigureSpec
    number: int = 0
    own_caption: Rich = field(default_factory=list)
    section: str = ""
    kind: Literal["figure"] = "figure"


@dataclass
class Photograph:
    """It is numbered among the figures. Whoever renders it finds its JPEG by `image`. Its caption is written."""

    key: str
    caption: Rich
    image: int
    width: int
    height: int
    number: int = 0
    section: str = ""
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
    """The title, authors, course and status come first, then the `headline`, the `legend` and the blocks.

    With `has_cover`, the first four have a page to themselves, below the `logo` (a PNG in base64) if there is one.

    The `legend` is a small note which says that Labsite's words are in sans-serif type. Where there is one, paragraphs,
    results and computed captions are set so, and prose, own captions and photographs' captions in the serif type.
    Without one, as in older submissions, all are set alike.
    """

    title: str
    blocks: list[Block]
    authors: list[str] = field(default_factory=list)
    course: str = ""
    status: str = ""
    headline: list[Result] = field(default_factory=list)
    # Its words and decimal marks are fixed when it is built, so whatever renders it must speak the same.
    language: str = field(default_factory=lambda: current_language()[:2])
    paper: Paper = "a4"
    has_cover: bool = False
    logo: str = ""
    legend: str = ""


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
