"""Queries whose SQL is built once, for the few that every save and poll makes. Building takes longer than running."""

from collections.abc import Callable
from copy import copy
from functools import cache, wraps
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import QuerySet

Row = TypeVar("Row")
# Stand-ins for the arguments, which no query has among its own constants.
MARKS = (2_000_000_001, 2_000_000_002)
LARGEST = 2**63 - 1


def prepared(build: Callable[..., QuerySet[Any, Row]]) -> Callable[..., list[Row]]:
    """`build` takes whole numbers, and may use them only as values to compare with."""

    @cache
    def template(count: int) -> tuple[QuerySet[Any, Row], Any, str, tuple[Any, ...]]:
        queryset = build(*MARKS[:count])
        compiler = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        return queryset, compiler, sql, tuple(parameters)

    @wraps(build)
    def run(*numbers: int) -> list[Row]:
        if max(numbers) > LARGEST:
            return []
        queryset, compiler, sql, parameters = template(len(numbers))
        given = dict(zip(MARKS, numbers, strict=False))
        compiler, query, queryset = copy(compiler), copy(queryset.query), queryset.all()
        compiler.connection = connections[DEFAULT_DB_ALIAS]
        compiler.as_sql = lambda: (sql, [given.get(parameter, parameter) for parameter in parameters])
        query.get_compiler = lambda *_arguments, **_options: compiler  # type: ignore[method-assign]
        queryset.query = query
        return list(queryset)

    return run
