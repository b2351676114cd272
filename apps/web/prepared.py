"""Queries whose SQL is built once, for the few that every save and poll makes. Building takes longer than running."""

from collections.abc import Callable
from copy import copy
from functools import cache, wraps
from typing import Any, TypeVar
from uuid import UUID

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import QuerySet

Row = TypeVar("Row")
# Stand-ins for the arguments count up from here. No query has them among its own constants.
FIRST_MARK = 2_000_000_001
LARGEST = 2**63 - 1


def prepared(build: Callable[..., QuerySet[Any, Row]]) -> Callable[..., list[Row]]:
    """`build` takes whole numbers, texts and UUIDs by position, and may use them only as values to compare with."""

    @cache
    def template(_vendor: str, *kinds: type) -> tuple[list[Any], QuerySet[Any, Row], Any, str, tuple[Any, ...]]:
        marks = [UUID(int=mark) if kind is UUID else kind(mark) for mark, kind in enumerate(kinds, FIRST_MARK)]
        queryset = build(*marks)
        compiler = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        return marks, queryset, compiler, sql, tuple(parameters)

    @wraps(build)
    def run(*values: Any) -> list[Row]:
        connection = connections[DEFAULT_DB_ALIAS]
        marks, queryset, compiler, sql, parameters = template(connection.vendor, *map(type, values))
        given = {_stored(mark): _stored(value) for mark, value in zip(marks, values, strict=True)}
        compiler, queryset = copy(compiler), queryset.all()
        compiler.connection = connection
        compiler.as_sql = lambda: (sql, [given.get(parameter, parameter) for parameter in parameters])
        queryset.query.get_compiler = lambda *_arguments, **_options: compiler  # type: ignore[method-assign]
        return list(queryset)

    return run


def _stored(value: Any) -> Any:
    if isinstance(value, UUID) and not connections[DEFAULT_DB_ALIAS].features.has_native_uuid_field:
        return value.hex
    # SQLite refuses a larger number, and no row has this one.
    return min(value, LARGEST) if isinstance(value, int) else value
