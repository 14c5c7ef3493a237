"""Tables as pieces of JSON lines, in a form that either database takes."""

import base64
import gzip
import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.db import connection, transaction
from django.db.models import Model

_PIECE_BYTES = 4 << 20
_ROWS_AT_ONCE, _BINARY_ROWS_AT_ONCE = 200, 10


@contextmanager
def snapshot() -> Iterator[None]:
    """Every query inside sees the database as it was at the first, and holds up no writer."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")  # `atomic` would take the lock for writing.
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
        return
    with long_transaction(), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield


@contextmanager
def long_transaction() -> Iterator[None]:
    """One that may wait for a slow disk or pipe."""
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        yield


def pieces(model: type[Model]) -> Iterator[bytes]:
    fields = model._meta.local_concrete_fields
    names = [field.attname for field in fields]
    binary = any(field.get_internal_type() == "BinaryField" for field in fields)
    rows = model._base_manager.order_by("pk").values_list(*names)
    lines, size = [], 0
    for row in rows.iterator(_BINARY_ROWS_AT_ONCE if binary else _ROWS_AT_ONCE):
        lines.append(json.dumps(row, default=_as_text))
        size += len(lines[-1])
        if size > _PIECE_BYTES:
            yield _packed(names, lines)
            lines, size = [], 0
    if lines:
        yield _packed(names, lines)


def load(model: type[Model], piece: bytes) -> None:
    """By plain SQL, since saving through a model would stamp its rows with the time."""
    names, *rows = map(json.loads, gzip.decompress(piece).splitlines())
    by_name = {field.attname: field for field in model._meta.local_concrete_fields}
    fields, quote = [by_name[name] for name in names], connection.ops.quote_name
    columns, places = ", ".join(quote(str(field.column)) for field in fields), ", ".join(["%s"] * len(fields))
    values = [
        [f.get_db_prep_save(f.to_python(_without_nul(value)), connection) for f, value in zip(fields, row, strict=True)]
        for row in rows
    ]
    with connection.cursor() as cursor:
        cursor.executemany(f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({places})", values)


def _packed(names: list[str], lines: list[str]) -> bytes:
    return gzip.compress("\n".join([json.dumps(names), *lines]).encode(), 1)


def _as_text(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date) else str(value)


def _without_nul(value: Any) -> Any:
    """SQLite stores this character, and PostgreSQL does not."""
    if isinstance(value, dict):
        return {_without_nul(key): _without_nul(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(_without_nul, value))
    return value.replace("\0", "\N{REPLACEMENT CHARACTER}") if isinstance(value, str) else value
