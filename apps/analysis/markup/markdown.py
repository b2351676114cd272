"""People's Markdown as a tree. Raw HTML stays text, and nothing is fetched from elsewhere."""

import re
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin

from apps.analysis.markup.elements import Element, Rich, element
from apps.analysis.markup.mathml import from_latex

DEEPEST = 12
_TIMES = re.compile(r"(?<=[0-9A-Za-zΑ-ω²³)])\*(?=[0-9A-Za-zΑ-ω])|(?<=[0-9)])\*(?=\()")
_SAME_TAG = {
    "paragraph",
    "em",
    "strong",
    "s",
    "blockquote",
    "bullet_list",
    "list_item",
    "table",
    "thead",
    "tbody",
    "tr",
    "th",
    "td",
}


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")
    parser.inline.ruler.before("emphasis", "times", _times)
    return parser.use(dollarmath_plugin, allow_labels=False, allow_digits=False, double_inline=True)


def _times(state: StateInline, silent: bool) -> bool:
    """In 4*pi*r the asterisks multiply. Markdown would drop them, and set what is between in italics."""
    if not _TIMES.match(state.src, state.pos):
        return False
    state.pending += "" if silent else "*"
    state.pos += 1
    return True


def from_markdown(text: str) -> Rich:
    try:
        return _children(SyntaxTreeNode(_parser().parse(text)), 0)
    except RecursionError:
        return [element("pre", text)]


def from_one_line(text: str) -> Rich:
    """For a caption: emphasis and mathematics, but no paragraphs."""
    try:
        return _children(SyntaxTreeNode(_parser().parseInline(text.replace("$$", "$"))), 0)
    except RecursionError:
        return [text]


def _children(node: SyntaxTreeNode, depth: int) -> Rich:
    return [part for child in node.children for part in _converted(child, depth + 1) if part != ""]


def _converted(node: SyntaxTreeNode, depth: int) -> Rich:
    match node.type:
        case "text":
            return [node.content]
        case "softbreak":
            return [" "]
        case "hardbreak" | "hr":
            return [element(node.tag)]
        case "code_inline":
            return [element("code", node.content)]
        case "fence" | "code_block":
            return [element("pre", node.content.rstrip("\n"))]
        case "math_inline" | "math_inline_double" | "math_block":
            return [from_latex(node.content.strip(), display=node.type != "math_inline")]
    children = _children(node, depth)
    if depth > DEEPEST or node.hidden:
        return children
    match node.type:
        case "heading":
            return [Element("h3" if node.tag in ("h1", "h2") else "h4", children)]
        case "ordered_list":
            return [Element("ol", children, {"start": str(node.attrs.get("start", 1))})]
        case "link" if str(node.attrs["href"]).startswith(("https://", "http://", "mailto:")):
            return [Element("a", children, {"href": str(node.attrs["href"])[:2000]})]
    return [Element(node.tag, children)] if node.type in _SAME_TAG else children
