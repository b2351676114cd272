"""Finding LaTeX commands and their arguments in a text."""

import re
from collections.abc import Callable, Iterator, Mapping

from apps.analysis.language import gettext as _

_COMMAND = re.compile(r"\\([A-Za-z]+|.)", re.S)
_OPTIONS = re.compile(r"\s*\[[^\[\]{}]*\]")
LONGEST_ARGUMENT = 2_000
# By name: how many arguments each takes, and what it makes of them.
Commands = Mapping[str, tuple[int, Callable[..., str]]]


class UntypesettableError(Exception):
    """Its message tells the writer why."""


def argument_at(text: str, start: int) -> tuple[str, int] | None:
    """What is in the braces that open here, after any spaces, and the place after them."""
    while text[start : start + 1] == " ":
        start += 1
    depth = 0
    for found in (
        re.finditer(r"\\.|[{}]", text[start : start + LONGEST_ARGUMENT], re.S) if text[start : start + 1] == "{" else ()
    ):
        depth += {"{": 1, "}": -1}.get(found[0], 0)
        if not depth:
            return text[start + 1 : start + found.start()], start + found.end()
    return None


def arguments_at(text: str, start: int, count: int) -> tuple[list[str], int] | None:
    """So many arguments in braces, after any options in square brackets."""
    options, arguments = _OPTIONS.match(text, start), []
    start = options.end() if options else start
    for _index in range(count):
        if (found := argument_at(text, start)) is None:
            return None
        arguments.append(found[0])
        start = found[1]
    return arguments, start


def expanded(latex: str, commands: Commands) -> str:
    """With each of these commands replaced by what its function makes of them."""
    pieces, done = [], 0
    for command in _COMMAND.finditer(latex):
        if command.start() >= done and command[1] in commands:
            count, expand = commands[command[1]]
            if (found := arguments_at(latex, command.end(), count)) is None:
                message = _("{command} needs its arguments in braces: {count} in all.")
                raise UntypesettableError(message.format(command=command[0], count=count))
            pieces += [latex[done : command.start()], expand(*found[0])]
            done = found[1]
    return "".join([*pieces, latex[done:]])


def outermost(latex: str, sign: str) -> Iterator[re.Match[str]]:
    """Where `sign`, which is & or a line's end, stands outside all braces and environments."""
    depth = 0
    for found in re.finditer(r"\\(?:begin|end)\b|\\.|[{}&]", latex, re.S):
        depth += {"{": 1, "\\begin": 1, "}": -1, "\\end": -1}.get(found[0], 0)
        if found[0] == sign and not depth:
            yield found
