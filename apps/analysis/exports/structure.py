"""What Word and LaTeX both need to know about the tree: where its paragraphs are, and what its mathematics means."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from apps.analysis.characters import printable_line
from apps.analysis.markup.elements import Element, Inline, Rich

BLOCK_TAGS = frozenset({"p", "pre", "ul", "ol", "blockquote", "h3", "h4", "hr", "table"})
BIG_OPERATORS = frozenset("∑∏∐∫∬∭∮⋃⋂⋀⋁⨁⨂")
# The signs that stand for each accent, by its combining character.
_ACCENTS = {
    "\u0300": "`ˋ",
    "\u0301": "´ˊ",
    "\u0302": "^ˆ",
    "\u0303": "~˜",
    "\u0304": "¯",
    "\u0306": "˘",
    "\u0307": "˙",
    "\u0308": "¨",
    "\u030a": "˚",
    "\u030c": "ˇ",
    "\u20d6": "←",
    "\u20d7": "→",
    "\u20db": "",
}
LINE, BRACES = "line", "⏞⏟"


class UnknownPartError(ValueError):
    """A kind of block or a tag that an export has no rule for. It must not vanish unnoticed."""

    def __init__(self, part: object) -> None:
        super().__init__(f"Cannot export {getattr(part, 'tag', type(part).__name__)!r} here.")


def text_of(part: Inline) -> str:
    return part if isinstance(part, str) else "".join(map(text_of, part.children))


def elements_of(parent: Element) -> list[Element]:
    return [child for child in parent.children if isinstance(child, Element)]


def is_displayed(part: Inline) -> bool:
    return isinstance(part, Element) and part.attributes.get("display") == "block"


def flow(parts: Sequence[Inline]) -> Iterator[Element | Rich]:
    """Yield each element that has lines to itself, and as a list each stretch of running text between them."""
    for is_block, group in groupby(parts, lambda p: is_displayed(p) or getattr(p, "tag", "") in BLOCK_TAGS):
        stretch = list(group)
        if is_block:
            yield from (part for part in stretch if isinstance(part, Element))
        elif any(isinstance(part, Element) or part.strip() for part in stretch):
            yield stretch


def lines_of(parts: Rich) -> list[Rich]:
    """Split running text at its line breaks."""
    lines: list[Rich] = [[]]
    for part in parts:
        if isinstance(part, Element) and part.tag == "br":
            lines.append([])
        else:
            lines[-1].append(part)
    return lines


def web_address(link: Element) -> str:
    """Return where a link leads, or nothing if that is not the web or a mailbox."""
    address = printable_line(link.attributes.get("href", ""))
    return address if address.startswith(("https://", "http://", "mailto:")) else ""


def fences_of(row: Element) -> tuple[str, str] | None:
    """Return the brackets that grow with the rest of a row, if it has them. Either may be empty."""
    match row.children:
        case [Element("mo", _, {"form": "prefix"}) as first, *_, Element("mo", _, {"form": "postfix"}) as last]:
            return text_of(first), text_of(last)
    return None


def decoration_of(script: Element) -> str:
    """Say what an `mover` or `munder` draws: a `LINE`, one of `BRACES`, an accent as a combining sign, or nothing."""
    mark = script.children[1]
    if not isinstance(mark, Element) or mark.tag != "mo" or len(sign := text_of(mark)) != 1:
        return ""
    if sign in "_―‾\u0332\u0305" or (sign == "¯" and mark.attributes.get("stretchy") != "false"):
        return LINE
    if sign in BRACES:
        return sign
    accent = next((accent for accent, signs in _ACCENTS.items() if sign in accent + signs), "")
    return accent if script.tag == "mover" else ""


def lines_table(equation: Element) -> Element | None:
    """Return the table of a displayed equation that is nothing but several lines."""
    match equation.children:
        case [Element("mtable") as table] if table.attributes.get("displaystyle") == "true" or any(
            "number" in row.attributes for row in elements_of(table)
        ):
            return table
    return None
