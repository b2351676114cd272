"""Where a request's text is made fit to store, so that no view or service need think of it.

Django itself keeps unprintable characters out of the names of uploaded files.
"""

import json
from typing import Any, TypeVar

from django.http import HttpRequest, QueryDict, RawPostDataException
from django.utils.deprecation import MiddlewareMixin
from pydantic import BaseModel

from apps.analysis.characters import all_storable, storable

Sent = TypeVar("Sent", bound=BaseModel)


class StorableTextMiddleware(MiddlewareMixin):
    """Cleans the query, the form and the parts of the address before a view reads them."""

    def process_view(self, request: HttpRequest, _view: object, _args: object, parts: dict[str, Any]) -> None:
        parts.update(all_storable(parts))
        for name in ("GET", "POST"):
            setattr(request, name, _cleaned(getattr(request, name)))


def sent_json(request: HttpRequest, shape: type[Sent]) -> Sent:
    """The request's JSON body, cleaned. Raises pydantic's `ValidationError` if it is not JSON of this shape."""
    try:
        sent = all_storable(json.loads(request.body))
    except (ValueError, RecursionError, RawPostDataException):
        sent = None
    return shape.model_validate(sent)


def _cleaned(fields: QueryDict) -> QueryDict:
    """Passwords stay as typed: only their hashes are stored, and those must go on matching."""
    if all(storable(text) == text for key, texts in fields.lists() for text in (key, *texts)):
        return fields
    cleaned = QueryDict(mutable=True)
    for key, texts in fields.lists():
        cleaned.setlist(storable(key), texts if "password" in key else all_storable(texts))
    return cleaned
