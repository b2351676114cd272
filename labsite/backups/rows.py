"""A table's rows as lines of JSON, and back. Django's serializers would round times and lose JSON's null."""

import json
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import connection
from django.db.models import Field, JSONField, Model, TextField
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string

# Both are small, since a row may hold a photograph.
ROWS_PER_READ = 100
BYTES_PER_WRITE = 1_000_000


def columns_of(model: type[Model]) -> dict[str, Field]:
    return {field.attname: field for field in model._meta.local_fields if field.column and not field.generated}


def lines_from(model: type[Model]) -> Iterator[bytes]:
    # JSON travels as its text, which keeps its null apart from the database's.
    columns = [Cast(name, TextField()) if _is_json(field) else name for name, field in columns_of(model).items()]
    for row in model._base_manager.order_by("pk").values_list(*columns).iterator(ROWS_PER_READ):
        yield json.dumps(row, default=_as_text, separators=(",", ":")).encode() + b"\n"


def insert_lines(model: type[Model], columns: Sequence[str], lines: Iterable[bytes]) -> int:
    """Plain SQL, since saving a model would set its `auto_now` fields anew. Gives the number of rows."""
    fields, quoted, count = [columns_of(model)[name] for name in columns], connection.ops.quote_name, 0
    names, places = ", ".join(quoted(str(field.column)) for field in fields), ", ".join(["%s"] * len(fields))
    statement = f"INSERT INTO {quoted(model._meta.db_table)} ({names}) VALUES ({places})"  # noqa: S608 - the model's.
    with connection.cursor() as cursor:
        for batch in _batches(lines):
            rows = [[_for_database(*pair) for pair in zip(fields, json.loads(line), strict=True)] for line in batch]
            cursor.executemany(statement, rows)
            count += len(rows)
    return count


def _is_json(field: Field) -> bool:
    return isinstance(field, JSONField)


def _as_text(value: object) -> str:
    """In the form that the field's `to_python` reads."""
    match value:
        case date() | time():
            return value.isoformat()
        case timedelta():
            return duration_iso_string(value)
        case bytes() | memoryview():
            return b64encode(value).decode()
        case Decimal() | UUID():
            return str(value)
    raise TypeError(f"A backup has no form for {type(value).__name__}.")


def _for_database(field: Field, value: Any) -> Any:
    if value is None or _is_json(field):
        return value
    return field.get_db_prep_save(field.to_python(value), connection)


def _batches(lines: Iterable[bytes]) -> Iterator[list[bytes]]:
    batch, size = [], 0
    for line in lines:
        batch.append(line)
        size += len(line)
        if size >= BYTES_PER_WRITE:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
