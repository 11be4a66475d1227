"""The sole right to work on a row. It expires by itself if its holder dies."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone


@dataclass
class Lease:
    """`column` holds the expiry. Each method is one UPDATE, and returns whether it took effect.

    The values in `token` identify the holder. For a table with no token column, the holder is
    whoever wrote the present expiry.
    """

    row: QuerySet[Any]
    column: str
    length: timedelta
    token: dict[str, Any] = field(default_factory=dict)
    _expiry: dict[str, Any] = field(default_factory=dict, init=False)

    def take(self, **changes: Any) -> bool:
        free = Q(**{f"{self.column}__lte": timezone.now()}) | Q(**{self.column: None})
        return self._extend(self.row.filter(free), self.token | changes)

    def held(self) -> QuerySet[Any]:
        """The row, unless someone else has taken it over."""
        holder = self.token or self._expiry
        return self.row.filter(**holder) if holder else self.row.none()

    def renew(self, **changes: Any) -> bool:
        return self._extend(self.held(), changes)

    def release(self, **changes: Any) -> bool:
        """The row is free at once, unless `changes` gives the column a later time."""
        freed = dict.fromkeys(self.token) | {self.column: None if self.token else timezone.now()}
        return bool(self.held().update(**freed | changes))

    def _extend(self, row: QuerySet[Any], changes: dict[str, Any]) -> bool:
        expiry = {self.column: timezone.now() + self.length}
        if extended := row.update(**expiry, **changes):
            self._expiry = expiry
        return bool(extended)
