"""Finding a person's name and address in what people wrote."""

import re
from collections.abc import Collection
from typing import Any

from django.db.models import CharField, JSONField, Q, QuerySet, TextField
from django.db.models.functions import Cast


class Mentions:
    """`others` are the names of everyone else around, which stay even where they contain or equal the person's."""

    def __init__(self, names: Collection[str], email: str, others: Collection[str], replacement: str) -> None:
        taken = {_folded(name) for name in others}
        self.own = {_folded(name) for name in names if _is_distinctive(name)} - taken | {email}
        longer = {other for other in taken if any(own in other for own in self.own)}
        self.replacement = replacement
        choices = "|".join(
            f"(?P<own{place}>{_pattern(text)})" if text in self.own else _pattern(text)
            for place, text in enumerate(sorted(self.own | longer, key=len, reverse=True))
        )
        # Not `\b`, which would miss a name between Markdown's underscores.
        self.pattern = re.compile(rf"(?<![^\W_])(?:{choices})(?![^\W_])", re.IGNORECASE)

    def replaced(self, value: Any) -> Any:
        """Text, or JSON with text in it."""
        if isinstance(value, str):
            return self.pattern.sub(lambda found: self.replacement if found.lastgroup else found[0], value)
        if isinstance(value, list):
            return [self.replaced(item) for item in value]
        if isinstance(value, dict):
            return {key: self.replaced(item) for key, item in value.items()}
        return value

    def replace_in(self, rows: QuerySet[Any]) -> None:
        """In every field that holds text, so that one added later is not forgotten."""
        for field in rows.model._meta.concrete_fields:
            if not isinstance(field, CharField | TextField | JSONField):
                continue
            likely = rows.alias(as_text=Cast(field.name, TextField())).filter(self._likely())
            for pk in list(likely.values_list("pk", flat=True)):
                row = rows.model.objects.filter(pk=pk)
                for old in row.select_for_update().values_list(field.name, flat=True):
                    if (new := self.replaced(old)) != old:
                        row.update(**{field.name: new[: field.max_length] if field.max_length else new})

    def _likely(self) -> Q:
        """Narrows the search by ASCII alone, since SQLite escapes the rest in JSON and does not fold its case."""
        runs = [max(re.findall("[a-z0-9]+", text), key=len, default="") for text in self.own]
        return Q(*(Q(as_text__icontains=run) for run in runs), _connector=Q.OR)


def _folded(name: str) -> str:
    return " ".join(name.lower().replace("i\u0307", "i").split())


def _pattern(text: str) -> str:
    if "@" in text:  # Not as a part of someone else's address.
        return rf"(?<!\w[.+_-]){re.escape(text)}(?![.-]\w)"
    return r"\s+".join(re.escape(word) for word in text.split())


def _is_distinctive(name: str) -> bool:
    """People choose their own names, and replacing “Max” or “a / o” everywhere would break formulas and sentences."""
    words = [word for word in name.split() if sum(sign.isalpha() for sign in word) > 1]
    return len(words) > 1 and not re.search(r"[\d=+*/^\"\\\[\]{}]", name)
