"""The tree of text as LaTeX: paragraphs, lists, emphasis, footnotes and displayed equations."""

import textwrap

from apps.analysis.exports.fitting import EQUATION_LINE, Grid, broken, width_of
from apps.analysis.exports.latex.mathematics import aligned_line, formula
from apps.analysis.exports.latex.tables import table
from apps.analysis.exports.latex.text import address, escaped, guarded
from apps.analysis.exports.structure import (
    UnknownPartError,
    elements_of,
    flow,
    is_displayed,
    lines_table,
    text_of,
    web_address,
)
from apps.analysis.markup.elements import Element, Inline, Rich

_COMMANDS = {
    "em": "emph",
    "strong": "textbf",
    "code": "texttt",
    "sub": "textsubscript",
    "sup": "textsuperscript",
    "mark": "marked",
}
SOURCE_WIDTH = 100


def wrapped(latex: str) -> str:
    """Break long lines of source at their spaces, which changes nothing in print."""
    lines = (
        textwrap.fill(line, SOURCE_WIDTH, break_long_words=False, break_on_hyphens=False) for line in latex.split("\n")
    )
    return "\n".join(line for line in lines if line.strip())


def environment(name: str, body: str, options: str = "") -> str:
    return f"\\begin{{{name}}}{options}\n{textwrap.indent(body, '  ')}\n\\end{{{name}}}"


class ProseWriter:
    """Writes one document's text in order.

    LaTeX counts footnotes and equations itself, so that more can be added. This keeps the same counts, and steps in
    only where the report's number differs.
    """

    def __init__(self) -> None:
        self.footnotes = self.equations = 0
        self.waiting_notes: list[str] = []

    def blocks(self, parts: Rich) -> str:
        latex = ""
        for part in flow(parts):
            piece = wrapped(self.inline(part)) if isinstance(part, list) else self._block(part)
            # A blank line before an equation would leave a gap above it.
            is_close = is_displayed(part) if isinstance(part, Element) else False
            latex += ("" if not latex else "\n" if is_close else "\n\n") + piece
        return latex

    def inline(self, parts: Rich, is_boxed: bool = False, is_struck: bool = False) -> str:
        latex = ""
        for piece in (self._inline(part, is_boxed, is_struck) for part in parts):
            # Two hyphens that touch would be a dash, and so on.
            latex += "{}" * (latex[-1:] == piece[:1] and piece[:1] in tuple("-'<>,$")) + piece
        return r"\mbox{}" + latex if latex.lstrip().startswith(r"\newline") else latex

    def boxed(self, parts: Rich) -> str:
        """Return text for a heading, caption or cell. A box would lose footnotes, so they wait for `with_notes`."""
        return self.inline(parts, is_boxed=True)

    def with_notes(self, latex: str) -> str:
        notes, self.waiting_notes = self.waiting_notes, []
        return "\n".join([latex, *notes])

    def equation(self, equation: Element) -> str:
        if lines := lines_table(equation):
            rows = elements_of(lines)
            name = "align" if any(len(row.children) > 1 for row in rows) else "gather"
            if width_of([lines]) <= EQUATION_LINE or any("number" in row.attributes for row in rows):
                return self._numbered(name, [(aligned_line(row), row.attributes.get("number", "")) for row in rows])
        pieces = broken(equation)
        body = formula(pieces[0])
        if len(pieces) > 1:
            first = next(index for index, part in enumerate(pieces[0]) if index and text_of(part) in ("=", "≈"))
            start = f"{guarded(formula(pieces[0][:first]))} &{formula(pieces[0][first:]).strip()}"
            body = environment("aligned", " \\\\\n&".join([start, *(formula(line).strip() for line in pieces[1:])]))
        if max(map(width_of, pieces)) > EQUATION_LINE:
            body = rf"\fittedmath{{{body}}}"
        return self._numbered("equation", [(body, equation.attributes.get("number", ""))])

    def _numbered(self, name: str, lines: list[tuple[str, str]]) -> str:
        has_numbers, written = any(number for _line, number in lines), []
        for line, number in lines:
            if number == str(self.equations + 1):
                self.equations += 1
                line += rf" \label{{eq:{number}}}"
            elif has_numbers:
                line += rf" \tag{{{escaped(number)}}}" if number else r" \notag"
            written.append(wrapped(line) or "{}")
        return environment(name if has_numbers else f"{name}*", " \\\\\n".join(written))

    def _block(self, part: Element) -> str:
        match part.tag:
            case "p":
                return self.blocks(part.children)
            case "math":
                return self.equation(part)
            case "h3" | "h4":
                command = "subsection" if part.tag == "h3" else "subsubsection"
                return self.with_notes(rf"\{command}*{{{self.boxed(part.children)}}}")
            case "ul" | "ol":
                return self._list(part)
            case "blockquote":
                return environment("quote", guarded(self.blocks(part.children)))
            case "pre":
                # Not verbatim, which the text itself could end.
                lines = (escaped(line.replace(" ", "\u00a0")) or "~" for line in text_of(part).split("\n"))
                return environment("codelines", " \\\\\n".join(map(guarded, lines)))
            case "hr":
                return r"\separator"
            case "table":
                return self.with_notes(table(Grid.typed(part), "", self.boxed))
        raise UnknownPartError(part)

    def _list(self, part: Element) -> str:
        items = "\n".join(rf"\item {guarded(self.blocks(item.children))}" for item in elements_of(part)) or r"\item"
        if part.tag == "ul":
            return environment("itemize", items)
        start = int(part.attributes.get("start", 1))
        options = [r"label={[\arabic*]}"] * ("role" in part.attributes) + [f"start={start}"] * (start != 1)
        return environment("enumerate", items, f"[{', '.join(options)}]" if options else "")

    def _inline(self, part: Inline, is_boxed: bool, is_struck: bool) -> str:
        if isinstance(part, str):
            # Word by word, so that the line can still break.
            return " ".join(rf"\struck{{{escaped(w)}}}" for w in part.split(" ")) if is_struck else escaped(part)
        match part.tag:
            case "math":
                inner = (r"\displaystyle " if is_displayed(part) else "") + (formula(part.children).strip() or "{}")
                number = f" ({escaped(part.attributes['number'])})" if "number" in part.attributes else ""
                return (rf"\struck{{${inner}$}}" if is_struck else f"${inner}$") + number
            case "br":
                return " " if is_boxed else "\\newline\n"
            case "footnote":
                return self._footnote(part, is_boxed)
        inner = self.inline(part.children, is_boxed, is_struck or part.tag == "s")
        match part.tag:
            case "s" | "span":
                return inner
            case "p":
                return inner + " "
            case "a":
                return rf"\href{{{address(url)}}}{{{inner}}}" if (url := web_address(part)) else inner
            case tag if tag in _COMMANDS:
                return rf"\{_COMMANDS[tag]}{{{inner}}}"
        raise UnknownPartError(part)

    def _footnote(self, note: Element, is_boxed: bool) -> str:
        number, text = int(note.attributes["number"]), self.inline(note.children)
        if is_boxed:
            self.waiting_notes.append(wrapped(rf"\footnotetext[{number}]{{{text}}}"))
            return rf"\protect\footnotemark[{number}]"
        correction = "" if number == self.footnotes + 1 else rf"\setcounter{{footnote}}{{{number - 1}}}"
        self.footnotes = number
        return rf"{correction}\footnote{{{text}}}"
