"""The parts of a report that people write, with their photographs and their references to the rest."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Element, Inline, descendants, element
from apps.analysis.markup.mathml import plain_symbol
from apps.analysis.markup.numbering import with_numbers
from apps.analysis.markup.plain import to_label, to_plain
from apps.analysis.problems import excerpt
from apps.analysis.report.blocks import Block, Figure, Paragraph, Photograph, Prose, Table, flattened
from apps.analysis.report.outline import Part, mark_of
from apps.analysis.report.phrases import result_text, stand_in
from apps.analysis.report.placing import placed, with_places, word_count
from apps.analysis.report.tables import typed_text
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Worksheet
from apps.analysis.worksheet.schema import SectionSpec

REFERENCE = re.compile(r"\{\{\s*([^{}\s]{1,160})\s*\}\}")


@dataclass(frozen=True)
class Writing:
    """Texts and photographs, each by section, and the arrangement that outline.py reads.

    The results in `unseen` were hidden from the authors, who saw their own answers in their place.
    """

    texts: Mapping[str, str] = field(default_factory=dict)
    photographs: Mapping[str, Sequence[Photograph]] = field(default_factory=dict)
    arrangement: str = ""
    unseen: Collection[str] = ()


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


def section_parts(worksheet: Worksheet, writing: Writing, offered: set[str]) -> tuple[list[Part], list[Part], set[str]]:
    """The sections before the results and those after, and the keys of what they place. One unwritten has no blocks.

    `offered` has the keys of the computed tables and figures. A photograph that is not placed follows its section.
    """
    sections = sections_of(worksheet)
    placeable = offered | {mark_of(photo) for photos in writing.photographs.values() for photo in photos}
    free, texts = set(placeable), {key: writing.texts.get(key, section.text) for key, section in sections.items()}
    captions = {mark_of(photo): photo.caption for photos in writing.photographs.values() for photo in photos}
    contents = {key: with_places(text, free, captions) for key, text in texts.items()}
    parts: dict[str, list[Part]] = {"before": [], "after": []}
    for key, section in sections.items():
        left = [mark for photo in writing.photographs.get(key, ()) if (mark := mark_of(photo)) in free]
        content = [*contents[key], *(placed(mark, captions[mark]) for mark in left)]
        blocks: list[Block] = [Prose(content, key)] if texts[key].strip() or left else []
        blocks += [Paragraph([excess], "warning")] if (excess := over_limit(section, texts[key])) else []
        parts[section.position].append(Part(f"sec:{key}", section.title, blocks, is_required=not section.optional))
    return parts["before"], parts["after"], placeable - free


def over_limit(section: SectionSpec, text: str) -> str:
    """A sentence, if the text has more words than its section allows."""
    if not section.max_words or (count := word_count(text)) <= section.max_words:
        return ""
    message = _("“{title}” is over its word limit: {count} of {limit}.")
    return message.format(title=section.title, count=count, limit=section.max_words)


def references(analysis: Analysis, blocks: Iterable[Block], unseen: Collection[str] = ()) -> dict[str, Reference]:
    """Results by name, figures as `fig:key` and tables as `tab:key`. The blocks are already numbered.

    A result that its authors had not seen says what they had in its place, so that no marker takes it for theirs.
    """
    found = {}
    for name, quantity in analysis.worksheet.quantities.items():
        result = analysis.quantities.get(name)
        text = result_text(result, quantity.clock) if result else stand_in(analysis, quantity)
        if result and not result.u:
            text = typed_text(analysis, quantity, result.value) or text
        if result and name in unseen:
            note = _("[computed; the authors saw “{answer}”]").format(answer=excerpt(analysis.answer_to(name)) or "?")
            text = f"{text} {note}"
        found[name] = Reference(text, quantity.title)
    for name, fit in analysis.worksheet.fits.items():
        for key in fit.parameters:
            text = result_text(analysis.fits[name].parameters[key]) if name in analysis.fits else "?"
            found[f"{name}.{key}"] = Reference(text, f"{fit.title}: {plain_symbol(key)}")
    for block in flattened(blocks):
        if isinstance(block, Table | Figure | Photograph):
            text = (_("Table {number}") if isinstance(block, Table) else _("Figure {number}")).format(
                number=block.number
            )
            caption = block.caption if isinstance(block, Photograph) else block.own_caption or block.caption
            title = f"{text}. {to_label(caption).partition('. ')[0]}"
            found[mark_of(block)] = Reference(text.replace(" ", "\u00a0"), title)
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
