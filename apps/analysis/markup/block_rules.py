"""What scientific writing adds to Markdown in whole lines: displayed equations, pasted tables, notes and sources."""

import re
from collections.abc import Callable

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock

from apps.analysis.markup.bibtex import from_bibtex
from apps.analysis.markup.elements import Element, element
from apps.analysis.markup.inline_rules import KEY
from apps.analysis.markup.latex import from_latex

MOST_LINES, MOST_COLUMNS = 80, 30
_EQUATION = re.compile(
    r"(?:\$\$((?:(?!\$\$).)+)\$\$|\\\[((?:(?!\\\]).)+)\\\]|(\\begin\{([a-zA-Z]+\*?)\}.*?\\end\{\4\}))[ \t]*(?=\n|$)",
    re.S,
)
_DEFINITION = re.compile(rf"\[([@^])({KEY})\]:\s*|\\bibitem\{{({KEY})\}}\s*")
_BIBTEX = re.compile(r"@[A-Za-z]+\s*\{")
_NUMBER = re.compile(r"[\s0-9.,+−±%eE:-]*")
_LIST_ITEM = re.compile(r"(?:[-+*]|[0-9]{1,9}[.)])\t[^\t]*$")
# Each takes the lines from here on. It gives an element, the Markdown for its parts, and how many lines it took.
Found = tuple[Element, list[list[str]], int]


def scientific_blocks(parser: MarkdownIt) -> None:
    for finder in (_equation, _definition, _bibtex, _pasted_table):
        parser.block.ruler.before("table", finder.__name__, _rule(finder), {"alt": ["paragraph", "list", "blockquote"]})


def _rule(find: Callable[[Callable[[int], str], int], Found | None]) -> Callable[[StateBlock, int, int, bool], bool]:
    def rule(state: StateBlock, first: int, end: int, silent: bool) -> bool:
        found = find(
            lambda index: state.getLines(first + index, first + index + 1, state.blkIndent, False), end - first
        )
        if found and not silent:
            token = state.push("finished_block", "", 0)
            token.meta, state.line = {"element": found[0], "texts": found[1]}, first + found[2]
        return found is not None

    return rule


def _following(line: Callable[[int], str], count: int) -> str:
    return "\n".join(map(line, range(min(count, MOST_LINES)))).lstrip()


def _equation(line: Callable[[int], str], count: int) -> Found | None:
    found = _EQUATION.match(_following(line, count)) if line(0).lstrip().startswith(("$$", "\\[", "\\begin")) else None
    if found is None:
        return None
    return from_latex(found[1] or found[2] or found[3], display=True, typed=found[0]), [], found[0].count("\n") + 1


def _definition(line: Callable[[int], str], _count: int) -> Found | None:
    """`[^key]: a footnote`, or `[@key]: a source`."""
    found = _DEFINITION.match(text := line(0).strip())
    if found is None:
        return None
    return element("note" if found[1] == "^" else "source", key=found[2] or found[3]), [[text[found.end() :]]], 1


def _bibtex(line: Callable[[int], str], count: int) -> Found | None:
    if not _BIBTEX.match(line(0).lstrip()):
        return None
    text, depth = _following(line, count), 0
    for brace in re.finditer("[{}]", text):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            break
    end = text.find("\n", brace.end()) if not depth else text.find("\n\n")
    entry = text[:end] if end >= 0 else text
    return from_bibtex(entry), [], entry.count("\n") + 1


def _pasted_table(line: Callable[[int], str], count: int) -> Found | None:
    """Two or more lines with tabs between their cells. The first is a header, unless it has only numbers."""
    rows: list[list[str]] = []
    while len(rows) < count and _has_cells(line(len(rows)), is_first=not rows):
        rows.append([cell.strip() for cell in line(len(rows)).split("\t", MOST_COLUMNS - 1)])
    if len(rows) < 2:
        return None
    width = max(map(len, rows))
    has_header = not all(map(_NUMBER.fullmatch, rows[0]))
    return element("table", header="yes" * has_header), [row + [""] * (width - len(row)) for row in rows], len(rows)


def _has_cells(line: str, is_first: bool) -> bool:
    """A tab that only indents a paragraph or follows a bullet makes no cell."""
    has_tab = "\t" in line.strip() or (not is_first and "\t" in line.lstrip())
    return has_tab and not _LIST_ITEM.match(line.lstrip())
