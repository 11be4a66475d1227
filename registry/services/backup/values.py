"""Converts column values to and from the archive's lossless, database-neutral form."""

import base64
import math
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any
from uuid import UUID

Convert = Callable[[Any], Any]

_STRING_OR_LARGE_FLOAT = re.compile(r'"(?:[^"\\]|\\.)*+"|(\d(?:\.\d+)?e\+\d{1,3})')


def _utc_datetime(value: str | datetime) -> datetime:
    """SQLite gives text, in UTC with no zone."""
    moment = datetime.fromisoformat(value) if isinstance(value, str) else value
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _keeping_floats(text: str) -> str:
    """JSONB would give 1e+16 back as an integer, but keeps a written-out decimal point."""
    if "e+" not in text:
        return text
    return _STRING_OR_LARGE_FLOAT.sub(lambda m: f"{Decimal(m[1]):.1f}" if m[1] else m[0], text)


# A JSON column is kept as its text, which tells null from NULL and keeps the order of keys.
_TO_ARCHIVE: dict[str, Convert] = {
    "BinaryField": lambda value: base64.b64encode(value).decode(),
    "BooleanField": bool,
    "DateField": str,
    "DateTimeField": lambda value: _utc_datetime(value).isoformat(timespec="microseconds"),
    "FloatField": lambda value: value if math.isfinite(value) else str(value),
    "UUIDField": lambda value: UUID(str(value)).hex,
}
_TO_EITHER: dict[str, Convert] = {
    "BinaryField": lambda text: base64.b64decode(text, validate=True),
    "FloatField": float,
}
_TO_DATABASE: dict[str, dict[str, Convert]] = {
    # SQLite compares times as text, so they must be spelt as Django spells them.
    "sqlite": _TO_EITHER
    | {"DateTimeField": lambda text: str(_utc_datetime(text).replace(tzinfo=None))},
    "postgresql": _TO_EITHER | {"JSONField": _keeping_floats},
}


def to_archive(kinds: Iterable[str]) -> Callable[[Sequence[Any]], list[Any]]:
    return _row_converter(kinds, _TO_ARCHIVE)


def to_database(kinds: Iterable[str], vendor: str) -> Callable[[Sequence[Any]], list[Any]]:
    return _row_converter(kinds, _TO_DATABASE[vendor])


def _row_converter(
    kinds: Iterable[str], by_kind: dict[str, Convert]
) -> Callable[[Sequence[Any]], list[Any]]:
    converters = [(place, by_kind[kind]) for place, kind in enumerate(kinds) if kind in by_kind]

    def convert(row: Sequence[Any]) -> list[Any]:
        values = list(row)
        for place, converter in converters:
            if values[place] is not None:
                values[place] = converter(values[place])
        return values

    return convert
