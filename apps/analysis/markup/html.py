"""The tree as HTML. Text is escaped, and only known tags and attributes are written."""

from collections.abc import Iterable
from html import escape

from apps.analysis.markup.elements import Inline
from apps.analysis.markup.mathml import ATTRIBUTES, TAGS
from apps.analysis.markup.plain import to_plain

_TEXT_TAGS = frozenset(
    {"p", "em", "strong", "s", "code", "pre", "ul", "ol", "li", "blockquote", "a", "h3", "h4", "mark"}
    | {"table", "thead", "tbody", "tr", "th", "td"}
)
_EMPTY_TAGS = ("br", "hr")
_ATTRIBUTES = ATTRIBUTES | {"href", "start", "display"}
# Mathematics does not wrap. With more characters than this, it may be wider than a phone's line.
LONGEST_INLINE = 20


def to_html(parts: Iterable[Inline]) -> str:
    return "".join(map(_html, parts))


def _html(part: Inline) -> str:
    if isinstance(part, str):
        return escape(part)
    if part.tag in _EMPTY_TAGS:
        return f"<{part.tag}>"
    inner = to_html(part.children)
    if part.tag not in _TEXT_TAGS and part.tag not in TAGS:
        return inner
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in part.attributes.items() if name in _ATTRIBUTES)
    html = f"<{part.tag}{attributes}>{inner}</{part.tag}>"
    is_wide = part.tag in ("table", "pre") or part.attributes.get("display") == "block"
    if is_wide:
        return f'<span class="scrolls" tabindex="0">{html}</span>'
    is_long = part.tag == "math" and len(to_plain([part])) > LONGEST_INLINE
    return f'<span class="scrolls in-line" tabindex="0">{html}</span>' if is_long else html
