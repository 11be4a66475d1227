"""Queries on many rows at once."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Field, JSONField, Model, QuerySet

_KEYS_PER_QUERY = 500
_HIGH_GC_THRESHOLD = 200_000


Item = TypeVar("Item")


def chunks(items: Sequence[Item], size: int) -> list[Sequence[Item]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def filter_in_chunks(rows: QuerySet[Any], lookup: str, keys: Iterable[Any]) -> Iterator[Any]:
    """`rows.filter(lookup__in=keys)` for more keys than a query may hold."""
    for chunk in chunks(list(keys), _KEYS_PER_QUERY):
        yield from rows.filter(**{f"{lookup}__in": chunk})


def bulk_insert(rows: Iterable[Model]) -> None:
    """Like `bulk_create` in a third of the time, for rows of one model. Does not set their `pk`."""
    if not (rows := list(rows)):
        return
    meta, quote = rows[0]._meta, connection.ops.quote_name
    fields = [field for field in meta.concrete_fields if field is not meta.auto_field]
    columns = ", ".join(quote(str(field.column)) for field in fields)
    marks = ", ".join(["%s"] * len(fields))
    with connection.cursor() as cursor:
        values = [_database_values(field, rows, cursor.db) for field in fields]
        statement = f"INSERT INTO {quote(meta.db_table)} ({columns}) VALUES ({marks})"
        cursor.executemany(statement, list(zip(*values, strict=True)))


def _database_values(field: "Field[Any, Any]", rows: list[Model], database: Any) -> list[Any]:
    values = [getattr(row, field.attname) for row in rows]
    plain = () if isinstance(field, JSONField) else (str, int, float, bool, type(None))
    return [v if type(v) in plain else field.get_db_prep_save(v, database) for v in values]


@contextmanager
def reduced_garbage_collection() -> Iterator[None]:
    """Collect garbage rarely: collections slow down work that builds millions of objects."""
    usual = gc.get_threshold()
    if usual[0] < _HIGH_GC_THRESHOLD:
        gc.set_threshold(_HIGH_GC_THRESHOLD)
    try:
        yield
    finally:
        if usual[0] < _HIGH_GC_THRESHOLD:
            gc.set_threshold(*usual)
