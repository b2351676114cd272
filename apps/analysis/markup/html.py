"""The tree as HTML. Text is escaped, and only known tags and attributes are written."""

from collections.abc import Iterable
from html import escape

from apps.analysis.markup.elements import Element, Inline, descendants
from apps.analysis.markup.mathml import ATTRIBUTES, TAGS
from apps.analysis.markup.plain import to_plain

_TEXT_TAGS = frozenset(
    {"p", "em", "strong", "s", "code", "pre", "ul", "ol", "li", "blockquote", "a", "h3", "h4", "mark", "sub", "sup"}
    | {"table", "thead", "tbody", "tr", "th", "td"}
)
_EMPTY_TAGS = ("br", "hr")
_ATTRIBUTES = ATTRIBUTES | {"href", "start", "display", "reason", "role"}
_RENAMED = {"reason": "title", "role": "class"}
# Mathematics does not wrap. With more characters than this, it may be wider than a phone's line.
LONGEST_INLINE = 20


def to_html(parts: Iterable[Inline]) -> str:
    """Footnotes follow the text that calls them."""
    parts = list(parts)
    notes = [
        f"<p><sup>{escape(note.attributes['number'])}</sup> {_joined(note.children)}</p>"
        for note in descendants(parts)
        if note.tag == "footnote"
    ]
    return _joined(parts) + (f'<div class="footnotes">{"".join(notes)}</div>' if notes else "")


def _joined(parts: Iterable[Inline]) -> str:
    return "".join(map(_html, parts))


def _html(part: Inline) -> str:
    if isinstance(part, str):
        return escape(part)
    if part.tag in _EMPTY_TAGS:
        return f"<{part.tag}>"
    number = escape(part.attributes.get("number", ""))
    if part.tag == "footnote":
        return f"<sup>{number}</sup>"
    inner = _joined(part.children)
    if part.tag not in _TEXT_TAGS and part.tag not in TAGS:
        return inner
    if part.tag == "mtr" and number:
        inner += f'<mtd class="number"><mtext>({number})</mtext></mtd>'
    attributes = "".join(
        f' {_RENAMED.get(name, name)}="{escape(value)}"'
        for name, value in part.attributes.items()
        if name in _ATTRIBUTES
    )
    return _wrapped(part, f"<{part.tag}{attributes}>{inner}</{part.tag}>", number)


def _wrapped(part: Element, html: str, number: str) -> str:
    """What may be wider than a phone scrolls by itself."""
    if part.tag in ("table", "pre") or part.attributes.get("display") == "block":
        html = f'<span class="scrolls" tabindex="0">{html}</span>'
        return f'<span class="numbered">{html}<span>({number})</span></span>' if number else html
    is_long = part.tag == "math" and len(to_plain([part])) > LONGEST_INLINE
    return f'<span class="scrolls in-line" tabindex="0">{html}</span>' if is_long else html
