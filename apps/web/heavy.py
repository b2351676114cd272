"""Declaring heavy work, which the server keeps apart from saves and polls. See docs/architecture.md."""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpRequest

View = TypeVar("View", bound=Callable[..., Any])
# Calls a function with the arguments after it, and returns its result.
Runner = Callable[..., Any]
# The key under which a server with a pool puts its `Runner` in a request's `META`.
RUNNER = "labsite.runner"


def heavy(view: View) -> View:
    """Mark a view that evaluates, draws, typesets, reads a file, hashes a password or waits for another server.

    Another process then answers it, and sends the answer whole. A view that streams uses `runner_for` instead.
    """
    view.is_heavy = True  # type: ignore[attr-defined]
    return view


def is_heavy(view: Callable[..., Any]) -> bool:
    return getattr(view, "is_heavy", False)


def runner_for(request: HttpRequest) -> Runner:
    """Return what runs a function in the server's pool, or here if there is none. Its arguments must pickle."""
    return request.META.get(RUNNER, operator.call)
