"""The tree as HTML. Text is escaped, and only known tags and attributes are written."""

from collections.abc import Iterable
from html import escape

from apps.analysis.markup.elements import Inline
from apps.analysis.markup.mathml import ATTRIBUTES, TAGS

_TEXT_TAGS = frozenset(
    {"p", "em", "strong", "s", "code", "pre", "ul", "ol", "li", "blockquote", "a", "h3", "h4", "mark"}
    | {"table", "thead", "tbody", "tr", "th", "td"}
)
_EMPTY_TAGS = ("br", "hr")
_ATTRIBUTES = ATTRIBUTES | {"href", "start", "display"}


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
    return f'<span class="scrolls" tabindex="0">{html}</span>' if is_wide else html
