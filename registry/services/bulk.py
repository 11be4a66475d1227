"""Queries on many rows at once."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import QuerySet

_KEYS_PER_QUERY = 500


def among(rows: QuerySet[Any], lookup: str, keys: Iterable[Any]) -> Iterator[Any]:
    """`rows.filter(lookup__in=keys)` for more keys than a query may hold."""
    keys = list(keys)
    for start in range(0, len(keys), _KEYS_PER_QUERY):
        yield from rows.filter(**{f"{lookup}__in": keys[start : start + _KEYS_PER_QUERY]})
