"""Tables, figures and photographs that students place in their text, with a mark alone on its line.

A section is numbered as one text, in which a `placed` element holds each one's place and caption. Then it is cut there.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Element, Inline, Rich, element, marked
from apps.analysis.markup.markdown import unnumbered
from apps.analysis.markup.plain import to_plain
from apps.analysis.report.blocks import Block, Figure, Heading, Photograph, Prose, Table

_PLACING = re.compile(r"\s*\{\{\s*((?:fig|tab):[^{}\s]{1,160})\s*\}\}\s*(?:caption:(.*))?", re.I)
_FENCE = re.compile(r" {0,3}(`{3,}(?!.*`)|~{3,})")
_SENTENCE_END = re.compile(r"\.(?: (?![a-z]{2})|$)")
_UNCOUNTED = ("source", "pre", "table")


def placed(key: str, caption: Rich) -> Element:
    return Element("placed", caption, {"key": key})


def with_places(text: str, free: set[str], captions: Mapping[str, Rich]) -> Rich:
    """The text as a tree. Each mark that places something takes it out of `free`, so a second one only refers to it.

    A mark without a caption takes that in `captions`, if there is one.
    """
    content: Rich = []
    lines: list[str] = []
    fence = ""
    for line in re.split(r"\r\n?|\n", text):
        if found := _FENCE.match(line):
            fence = found[1] if not fence else "" if found[1].startswith(fence) else fence
        mark = None if fence else _PLACING.fullmatch(line)
        if mark and mark[1] in free:
            free.remove(mark[1])
            caption = caption_from(mark[2] or "") or captions.get(mark[1], [])
            content, lines = [*content, *unnumbered("\n".join(lines)), placed(mark[1], caption)], []
        elif mark and mark[2] is not None:
            reason = _("That figure or table stands elsewhere in your text already, or is not there.")
            content, lines = [*content, *unnumbered("\n".join(lines)), element("p", marked(line.strip(), reason))], []
        else:
            lines.append(line)
    return content + unnumbered("\n".join(lines))


def cut_at_places(blocks: Iterable[Block], placeable: Mapping[str, Sequence[Block]]) -> list[Block]:
    """Put each table or figure, with its notes, where its text holds its place. A section always ends in prose."""
    cut: list[Block] = []
    for block in blocks:
        if not isinstance(block, Prose):
            cut.append(block)
            continue
        content: Rich = []
        for part in block.content:
            if isinstance(part, Element) and part.tag == "placed":
                first, *notes = placeable[part.attributes["key"]]
                cut += [Prose(content, block.key)] if content else []
                cut += [_captioned(first, part.children, block.key), *notes]
                content = []
            else:
                content.append(part)
        cut.append(Prose(content, block.key))
    return cut


def written_sections(blocks: Sequence[Block]) -> dict[str, Sequence[Block]]:
    """Each section's prose, with what is placed in it."""
    sections, start = {}, 0
    for index, block in enumerate(blocks):
        if isinstance(block, Heading):
            start = index + 1
        elif isinstance(block, Prose):
            sections[block.key] = blocks[start : index + 1]
    return sections


def written_in(blocks: Iterable[Block]) -> Rich:
    """All that students wrote in these blocks: prose and captions."""
    written: Rich = []
    for block in blocks:
        match block:
            case Prose():
                written += block.content
            case Photograph():
                written += block.caption
            case Table() | Figure():
                written += block.own_caption
    return written


def word_count(text: str) -> int:
    """The words of a section's prose. A formula is one; captions, tables, code and sources do not count."""

    def spelled(parts: Iterable[Inline]) -> Iterator[str]:
        for part in parts:
            if isinstance(part, str):
                yield part
            elif part.tag == "math":
                yield "x"
            elif part.tag not in _UNCOUNTED:
                gap = "" if part.tag in ("em", "strong", "s", "sub", "sup", "a", "code") else " "
                yield from (gap, *spelled(part.children), gap)

    prose = "\n".join("" if _PLACING.fullmatch(line) else line for line in text.split("\n"))
    return sum(any(map(str.isalnum, word)) for word in "".join(spelled(unnumbered(prose))).split())


def caption_from(typed: str) -> Rich:
    """Read after a word of ours, so that a caption that starts with “1.” or “#” is no list or heading."""
    if not typed.strip():
        return []
    match unnumbered(f"x {typed.strip()}"):
        case [Element("p", [str(first), *rest])]:
            return list(filter(None, [first[2:], *rest]))
    return [typed.strip()]


def _captioned(block: Block, caption: Rich, section: str) -> Block:
    if isinstance(block, Photograph):
        return replace(block, caption=caption or block.caption, section=section)
    assert isinstance(block, Table | Figure)
    computed = _after_title(block.caption) if caption else block.caption
    runs_on = caption and computed and not to_plain(caption).rstrip().endswith((".", "!", "?", ":"))
    return replace(block, own_caption=[*caption, "."] if runs_on else caption, caption=computed, section=section)


def _after_title(caption: Rich) -> Rich:
    """A computed caption's first sentence names the thing. The rest says how to read it."""
    for index, part in enumerate(caption):
        if isinstance(part, str) and (end := _SENTENCE_END.search(part)):
            rest: Rich = [part[end.end() :], *caption[index + 1 :]]
            rest = list(filter(None, rest))
            return rest[1:] if rest[:1] == [" "] else rest
    return []
