"""Searching and sorting long lists, alike on both databases and whatever the accents."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

Row = TypeVar("Row")
_UNACCENTED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i"})


def folded(text: str) -> str:
    """Without case or accents."""
    decomposed = unicodedata.normalize("NFKD", text.casefold().translate(_UNACCENTED))
    return "".join(sign for sign in decomposed if not unicodedata.combining(sign))


def natural(text: str) -> str:
    """A key by which "Section 2" comes before "Section 10"."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), folded(text))


def is_found(query: object, *texts: str) -> bool:
    """Whether each word of the query is somewhere in the texts."""
    words = folded(str(query or "")).split()
    return not words or all(word in folded(" ".join(texts)) for word in words)


def sorted_by(rows: Iterable[Row], keys: Mapping[str, Callable[[Row], Any]], asked: object) -> list[Row]:
    """By the key that is `asked` for, backwards if a minus leads it. The first key is the default, and breaks ties."""
    name, in_order = str(asked or ""), sorted(rows, key=next(iter(keys.values())))
    key = keys.get(name.removeprefix("-"))
    return sorted(in_order, key=key, reverse=name.startswith("-")) if key else in_order
