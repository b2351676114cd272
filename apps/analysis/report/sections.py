"""The parts of a report that people write, with their photographs and their references to the rest."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Element, Inline, descendants, element
from apps.analysis.markup.markdown import unnumbered
from apps.analysis.markup.mathml import plain_symbol
from apps.analysis.markup.numbering import with_numbers
from apps.analysis.markup.plain import to_label, to_plain
from apps.analysis.problems import excerpt
from apps.analysis.report.blocks import Block, Figure, Heading, Photograph, Prose, Table, flattened
from apps.analysis.report.phrases import result_text, stand_in
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Worksheet
from apps.analysis.worksheet.schema import SectionSpec

REFERENCE = re.compile(r"\{\{\s*([^{}\s]{1,160})\s*\}\}")


@dataclass(frozen=True)
class Writing:
    """Texts and photographs, each by section."""

    texts: Mapping[str, str] = field(default_factory=dict)
    photographs: Mapping[str, Sequence[Photograph]] = field(default_factory=dict)


@dataclass(frozen=True)
class Reference:
    """What `{{key}}` stands for in a text, and what it is called in a list of them."""

    text: str
    title: str


def sections_of(worksheet: Worksheet) -> dict[str, SectionSpec]:
    """The worksheet's own, or the usual three."""
    return worksheet.sections or {
        "method": SectionSpec(title=_("Method"), prompt=_("What did you measure, and how?"), position="before"),
        "discussion": SectionSpec(
            title=_("Discussion"), prompt=_("What limits your result? Does it agree with what you expected?")
        ),
        "conclusion": SectionSpec(title=_("Conclusion"), prompt=_("State your result with its uncertainty.")),
    }


def section_blocks(worksheet: Worksheet, writing: Writing, position: str) -> list[Block]:
    blocks: list[Block] = []
    for key, section in sections_of(worksheet).items():
        text, photographs = writing.texts.get(key, section.text), writing.photographs.get(key, ())
        if section.position == position and (text.strip() or photographs):
            blocks += [Heading(section.title, 1, f"sections.{key}"), Prose(unnumbered(text), key), *photographs]
    return blocks


def references(analysis: Analysis, blocks: Iterable[Block]) -> dict[str, Reference]:
    """Results by name, figures as `fig:key` and tables as `tab:key`. The blocks are already numbered."""
    found = {}
    for name, quantity in analysis.worksheet.quantities.items():
        result = analysis.quantities.get(name)
        found[name] = Reference(
            result_text(result, quantity.clock) if result else stand_in(analysis, quantity), quantity.title
        )
    for name, fit in analysis.worksheet.fits.items():
        for key in fit.parameters:
            text = result_text(analysis.fits[name].parameters[key]) if name in analysis.fits else "?"
            found[f"{name}.{key}"] = Reference(text, f"{fit.title}: {plain_symbol(key)}")
    for block in flattened(blocks):
        if isinstance(block, Table | Figure | Photograph):
            text = (_("Table {number}") if isinstance(block, Table) else _("Figure {number}")).format(
                number=block.number
            )
            key = f"{'tab' if isinstance(block, Table) else 'fig'}:{block.key}"
            found[key] = Reference(text.replace(" ", "\u00a0"), f"{text}. {to_label(block.caption).partition('. ')[0]}")
    return found


def with_references(blocks: Iterable[Block], known: Mapping[str, Reference]) -> list[Block]:
    """Counts the texts' equations, footnotes and sources, and fills in their marks. An unknown one stays as typed."""

    def in_mathematics(part: Element) -> Element:
        mark = REFERENCE.fullmatch(to_plain([part])) if part.tag == "mtext" else None
        if mark:  # Double braces around a name are also just LaTeX.
            return element("mn", known[mark[1]].text) if mark[1] in known else element("mi", mark[1])
        return replace(part, children=[c if isinstance(c, str) else in_mathematics(c) for c in part.children])

    def resolved(parts: Iterable[Inline]) -> Iterator[Inline]:
        for part in parts:
            if isinstance(part, str):
                for index, piece in enumerate(REFERENCE.split(part)):
                    yield (
                        piece
                        if index % 2 == 0
                        else known[piece].text
                        if piece in known
                        else element("mark", f"{{{{{piece}}}}}")
                    )
            elif part.tag in ("math", "code", "pre"):
                yield in_mathematics(part) if part.tag == "math" else part
            else:
                yield replace(part, children=list(filter(None, resolved(part.children))))

    blocks = list(blocks)
    texts = iter(with_numbers([block.content for block in blocks if isinstance(block, Prose)]))
    return [
        replace(b, content=list(filter(None, resolved(next(texts))))) if isinstance(b, Prose) else b for b in blocks
    ]


def slips_in(text: Iterable[Inline]) -> Iterator[str]:
    """A message for each marked part: an unknown reference, or something that could not be typeset."""
    for mark in (part for part in descendants(text) if part.tag == "mark"):
        typed = to_plain([mark])
        if reason := mark.attributes.get("reason"):
            yield _("{typed} cannot be typeset. {reason}").format(typed=excerpt(typed), reason=reason)
        else:
            yield _("{reference} in your text refers to nothing.").format(reference=typed)
