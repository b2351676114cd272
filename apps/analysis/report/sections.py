"""The parts of a report that people write, with their photographs and their references to the rest."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Element, Inline, Rich, element
from apps.analysis.markup.markdown import from_markdown
from apps.analysis.markup.mathml import plain_symbol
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
            blocks += [Heading(section.title, 1, f"sections.{key}"), Prose(from_markdown(text), key), *photographs]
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
    """An unknown reference stays as typed, and is marked."""

    def resolved(parts: Iterable[Inline]) -> Rich:
        result: Rich = []
        for part in parts:
            if isinstance(part, Element):
                is_verbatim = part.tag in ("math", "code", "pre")
                result.append(part if is_verbatim else replace(part, children=resolved(part.children)))
                continue
            for index, piece in enumerate(REFERENCE.split(part)):
                result.append(
                    piece
                    if index % 2 == 0
                    else known[piece].text
                    if piece in known
                    else element("mark", f"{{{{{piece}}}}}")
                )
        return [part for part in result if part != ""]

    return [replace(block, content=resolved(block.content)) if isinstance(block, Prose) else block for block in blocks]


def slips_in(text: Iterable[Inline]) -> Iterator[str]:
    """A message for each marked part: an unknown reference, or mathematics that could not be typeset."""
    for part in text:
        if isinstance(part, str):
            continue
        if part.tag != "mark":
            yield from slips_in(part.children)
        elif REFERENCE.fullmatch(typed := to_plain([part])):
            yield _("{reference} in your text refers to nothing.").format(reference=typed)
        else:
            message = _("The mathematics {typed} cannot be typeset. Check its braces and the spelling of its commands.")
            yield message.format(typed=excerpt(typed))
