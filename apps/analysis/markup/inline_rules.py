"""What scientific writing adds to Markdown within a line. Each rule gives a finished element, or an opening for one."""

import re
from collections.abc import Callable

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline

from apps.analysis.markup.commands import arguments_at
from apps.analysis.markup.elements import Element, element
from apps.analysis.markup.latex import COMMANDS, from_latex

KEY = r"[\w][\w:./+-]{0,80}"
_TIMES = re.compile(r"(?<=[0-9A-Za-zΑ-ω²³)])\*(?=[0-9A-Za-zΑ-ω])|(?<=[0-9)])\*(?=\()")
_TAGS = {"sub": "sub", "sup": "sup", "i": "em", "em": "em", "u": "em", "b": "strong", "strong": "strong"}
_STYLES = {"textbf": "strong", "textit": "em", "emph": "em", "underline": "em"}
_STYLES |= {"textsubscript": "sub", "textsuperscript": "sup", "footnote": "footnote"}
# Each pattern has the text to wrap, and a function that gives the tag for it.
_WRAPPED: list[tuple[re.Pattern[str], Callable[[re.Match[str]], str]]] = [
    (
        re.compile(rf"<(?P<tag>{'|'.join(_TAGS)})>(?P<text>.{{1,2000}}?)</(?P=tag)>", re.S | re.I),
        lambda m: _TAGS[m["tag"].lower()],
    ),
    (re.compile(r"(?<=[^\W\d_]|[)\]])~(?P<text>[^\s~\\]{1,20})~(?!~)"), lambda _m: "sub"),
    (re.compile(r"\^\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\]){1,2000})\]"), lambda _m: "footnote"),
    (re.compile(r"\^(?P<text>[\w+−.,-]{1,20})\^(?![0-9(-])"), lambda _m: "sup"),
    (re.compile(r"(?<=[\w)])\^\{(?P<text>[^{}]{1,40})\}"), lambda _m: "sup"),
    (re.compile(r"(?<=[\w)])\^(?P<text>[−-]?[0-9]+(?:\.[0-9]+)?)"), lambda _m: "sup"),
]
_MATHS = re.compile(r"\\\((.{1,4100}?)\\\)|\\\[(.{1,4100}?)\\\]|(\\begin\{([a-zA-Z]+\*?)\}.{0,4100}?\\end\{\4\})", re.S)
_CITATION = re.compile(rf"\[(@{KEY}(?:\s*[;,]\s*@{KEY})*)(?:,\s*([^\[\]@]{{1,60}}))?\]")
_NOTE_CALL = re.compile(rf"\[\^({KEY})\]")
_COMMAND = re.compile(r"\\([A-Za-z]+)(?:\[([^\[\]{}]*)\])?")
_BREAK = re.compile(r"<br\s*/?>", re.I)
_TIE = re.compile(r"~(?=\\(?:eqref|ref|cite))")


def scientific_inline(parser: MarkdownIt) -> None:
    parser.inline.ruler.before("emphasis", "times", _times)
    parser.inline.ruler.before("escape", "scientific", _scientific)


def _times(state: StateInline, silent: bool) -> bool:
    """In 4*pi*r the asterisks multiply. Markdown would drop them, and set what is between in italics."""
    if not _TIMES.match(state.src, state.pos):
        return False
    state.pending += "" if silent else "*"
    state.pos += 1
    return True


def _scientific(state: StateInline, silent: bool) -> bool:
    text, at = state.src[: state.posMax], state.pos
    found = _found_at(text, at) if text[at] in "\\<~^[" else None
    if found is None:
        return False
    made, inner, state.pos = found
    if not silent:
        token = state.push("finished", "", 0)
        token.meta, token.content = {"element": made}, inner
    return True


def _found_at(text: str, at: int) -> tuple[Element, str, int] | None:
    """The element, the Markdown that goes inside it, and where it ends."""
    if maths := _MATHS.match(text, at):
        return from_latex(maths[1] or maths[2] or maths[3], display=not maths[1], typed=maths[0]), "", maths.end()
    if cited := _CITATION.match(text, at):
        return _citation(re.findall(rf"@({KEY})", cited[1]), cited[2], cited[0]), "", cited.end()
    if call := _NOTE_CALL.match(text, at):
        return element("note-call", key=call[1], typed=call[0]), "", call.end()
    if sign := _BREAK.match(text, at) or _TIE.match(text, at):
        return element("br") if sign[0] != "~" else element("span", "\u00a0"), "", sign.end()
    for pattern, tag_of in _WRAPPED:
        if wrapped := pattern.match(text, at):
            tag = tag_of(wrapped)
            return (
                element(tag),
                re.sub("^-|-$", "−", wrapped["text"]) if tag == "sup" else wrapped["text"],
                wrapped.end(),
            )
    return _command_at(text, command) if (command := _COMMAND.match(text, at)) else None


def _command_at(text: str, command: re.Match[str]) -> tuple[Element, str, int] | None:
    name = command[1]
    found = arguments_at(text, command.end(), COMMANDS[name][0] if name in COMMANDS else 1)
    if found is None:
        return None
    (argument, *_rest), end = found
    typed = text[command.start() : end]
    if name in COMMANDS:
        return from_latex(typed, typed=typed), "", end
    if name in ("cite", "citep", "citet", "parencite"):
        return _citation([key.strip() for key in argument.split(",")], command[2], typed), "", end
    if name in ("eqref", "ref"):
        return element("eqref", key=argument.strip(), typed=typed, brackets="()" * (name == "eqref")), "", end
    if name == "texttt":
        return element("code", argument), "", end
    return (element(_STYLES[name]), argument, end) if name in _STYLES else None


def _citation(keys: list[str], place: str | None, typed: str) -> Element:
    return element("citation", keys=" ".join(keys), place=(place or "").replace("~", "\u00a0"), typed=typed)
