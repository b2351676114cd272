"""Edited keys back to TOML. An unchanged worksheet keeps its text; a changed one is laid out afresh, with its comments.

Patching the text in place would keep more of its layout, but TOML has too many ways to spell one table for that to be
safe when definitions are renamed and reordered.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w

from apps.analysis.editing.keys import GROUPS, PARTS, Keys, literal
from apps.analysis.worksheet.loading import normalised_text, parse_toml

Path = tuple[str, ...]
_TOKEN = re.compile(
    r'"""(?:[^\\]|\\.)*?"{3,5}' r"|'''.*?'{3,5}" r'|"(?:[^"\\]|\\.)*"' r"|'[^']*'|#[^\n]*|[^\"'#\[\]{}=\n]+|.", re.S
)
# Where the comments after the last key belong.
_END: Path = ("",)


def written(source: str, keys: Keys, renames: Mapping[str, str] | None = None) -> str:
    """`keys` as TOML, with the comments of `source`. One whose key is gone moves up to what held that key."""
    if list(_statements(parse_toml(source))) == (statements := list(_statements(keys))):
        return source
    places = {path for path, _text in statements} | {_END}
    comments: dict[Path, list[str]] = {}
    for old, comment in _comments(normalised_text(source)):
        path = _renamed(old, renames or {})
        while path and path not in places:
            path = path[:-1]
        comments.setdefault(path or _END, []).append(comment)
    lines: list[str] = []
    for path, text in [*statements, (_END, "")]:
        above = comments.get(path, [])
        is_implied = len(path) == 1 and path[0] in GROUPS and keys[path[0]]
        if above or not is_implied:
            lines += [*([""] if text.startswith("[") else []), *above, text]
    return "\n".join(lines).strip("\n") + "\n"


def _statements(table: Keys, path: Path = ()) -> Iterator[tuple[Path, str]]:
    below = {key: value for key, value in table.items() if isinstance(value, dict) and _has_heading((*path, key))}
    for key, value in table.items():
        if key not in below:
            yield (*path, key), f"{_key(key)} = {_value(value, own_line=True)}"
    for key, value in below.items():
        inner = (*path, key)
        if not (value and len(inner) == 3 and key == PARTS.get(path[0])):
            yield inner, f"[{'.'.join(map(_key, inner))}]"
        yield from _statements(value, inner)


def _has_heading(path: Path) -> bool:
    return len(path) <= 2 or (path[0] == "tables" and path[2] == "columns" and len(path) <= 4)


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _value(value: Any, own_line: bool = False) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        if own_line and len(value) > 1 and isinstance(value[0], dict):
            return "[\n" + "".join(f"  {_value(item)},\n" for item in value) + "]"
        return f"[{', '.join(map(_value, value))}]"
    if not isinstance(value, str | bool):
        return literal(value)
    # Prose is full of LaTeX's backslashes, which only a literal string leaves readable.
    if own_line and isinstance(value, str) and "\n" in value and not re.search(r"'''|[\0-\x08\x0b-\x1f\x7f]", value):
        return f"'''\n{value}'''"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")


def _comments(source: str) -> Iterator[tuple[Path, str]]:
    """Each comment of valid TOML, with the key that it stands above, beside or inside."""
    table: Path = ()
    waiting: list[str] = []
    head, depth, has_value = "", 0, False
    for token in _TOKEN.findall(source + "\n"):
        if token.startswith("#"):
            waiting.append(token)
        elif token == "\n" and not depth:  # noqa: S105
            if head := head.strip():
                table = table if has_value else _path(head)
                path = (*table, *_path(f"{head} = 0")) if has_value else table
                yield from ((path, comment) for comment in waiting)
                waiting = []
            head, has_value = "", False
        else:
            depth += (token in ("[", "{")) - (token in ("]", "}"))
            has_value = has_value or token == "="  # noqa: S105
            head += "" if has_value else token
    yield from ((_END, comment) for comment in waiting)


def _path(statement: str) -> Path:
    path, found = [], tomllib.loads(statement)
    while isinstance(found, dict) and found:
        ((key, found),) = found.items()
        path.append(key)
    return tuple(path)


def _renamed(path: Path, renames: Mapping[str, str]) -> Path:
    for length in (4, 2):
        if new := renames.get(".".join(path[:length])):
            return (*new.split("."), *path[length:])
    return path
