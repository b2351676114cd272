"""People's Markdown as a tree. HTML stays text, but for a few tags of emphasis, and nothing is fetched."""

import re
from dataclasses import replace
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin

from apps.analysis.characters import printable
from apps.analysis.markup.block_rules import scientific_blocks
from apps.analysis.markup.elements import Element, Inline, Rich, element
from apps.analysis.markup.inline_rules import scientific_inline
from apps.analysis.markup.latex import from_latex
from apps.analysis.markup.numbering import with_numbers

DEEPEST = 12
_SAME_TAG = {"paragraph", "em", "strong", "s", "blockquote", "bullet_list", "list_item"}
_SAME_TAG |= {"table", "thead", "tbody", "tr", "th", "td"}
# As word processors paste them. The last two are the Symbol and Wingdings fonts' own.
_BULLET = re.compile("^([ \t]*)(?:[•◦▪▫‣●○■\uf0b7\uf0a7][ \t]*|[·o–]\t)", re.M)


@cache
def _parser() -> MarkdownIt:
    """A paragraph that is indented is still a paragraph."""
    parser = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    parser.use(dollarmath_plugin, allow_labels=False, allow_digits=False, double_inline=True)
    return parser.use(scientific_inline).use(scientific_blocks).disable(["image", "code", "math_block"])


def from_markdown(text: str, keeps_lines: bool = False) -> Rich:
    """One text by itself. If it `keeps_lines`, each line's end breaks the line."""
    return with_numbers([unnumbered(text, keeps_lines)])[0]


def unnumbered(text: str, keeps_lines: bool = True) -> Rich:
    """For texts that count their equations, footnotes and sources together, through `with_numbers`."""
    text = _BULLET.sub(r"\1- ", printable(text))
    try:
        return _Converter(keeps_lines).children(SyntaxTreeNode(_parser().parse(text)), 0)
    except RecursionError:
        return [element("pre", text)]


def from_one_line(text: str) -> Rich:
    """For a caption: emphasis and mathematics, but no paragraphs and nothing displayed."""
    try:
        return with_numbers([_Converter(keeps_lines=False, is_one_line=True).line(printable(text), 0)])[0]
    except RecursionError:
        return [text]


class _Converter:
    def __init__(self, keeps_lines: bool, is_one_line: bool = False) -> None:
        self.keeps_lines, self.is_one_line = keeps_lines, is_one_line

    def line(self, text: str, depth: int) -> Rich:
        return self.children(SyntaxTreeNode(_parser().parseInline(text)), depth) if depth <= DEEPEST else [text]

    def children(self, node: SyntaxTreeNode, depth: int) -> Rich:
        parts = [part for child in node.children for part in self._converted(child, depth + 1) if part != ""]
        # A displayed equation has a line of its own anyway.
        beside = [any(map(_is_displayed, parts[max(index - 1, 0) : index + 2])) for index in range(len(parts))]
        return [
            part for part, is_beside in zip(parts, beside, strict=True) if not (is_beside and part == element("br"))
        ]

    def _converted(self, node: SyntaxTreeNode, depth: int) -> Rich:
        match node.type:
            case "text":
                return [_spaced(node.content)]
            case "softbreak":
                return [element("br") if self.keeps_lines else " "]
            case "hardbreak" | "hr":
                return [element(node.tag)]
            case "code_inline":
                return [element("code", _spaced(node.content))]
            case "fence":
                return [element("pre", node.content.rstrip("\n").expandtabs(4))]
            case "math_inline" | "math_inline_double":
                is_displayed = node.type != "math_inline"
                return [self._fitted(from_latex(node.content, is_displayed, node.markup + node.content + node.markup))]
            case "finished":
                made: Element = node.meta["element"]
                return [self._fitted(replace(made, children=[*made.children, *self.line(node.content, depth)]))]
            case "finished_block":
                return [self._block(node.meta["element"], node.meta["texts"], depth)]
        children = self.children(node, depth)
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

    def _fitted(self, part: Element) -> Element:
        return replace(part, attributes={}) if self.is_one_line and part.tag == "math" else part

    def _block(self, made: Element, texts: list[list[str]], depth: int) -> Element:
        if made.tag != "table":
            return (
                element("p", made)
                if made.tag == "mark"
                else replace(made, children=self.line(texts[0][0], depth))
                if texts
                else made
            )
        headers = bool(made.attributes["header"])
        rows = [
            Element("tr", [Element("th" if headers and not index else "td", self.line(cell, depth)) for cell in cells])
            for index, cells in enumerate(texts)
        ]
        return element("table", *([element("thead", rows[0])] if headers else []), element("tbody", *rows[headers:]))


def _is_displayed(part: Inline) -> bool:
    return isinstance(part, Element) and part.attributes.get("display") == "block"


def _spaced(text: str) -> str:
    """A tab within a line is a wide space. Typst would drop it, and print 1⇥92.61 as 192.61."""
    return text.replace("\t", "\u2003").replace("\n", " ")
