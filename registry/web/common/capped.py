"""A table that shows only its first rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

MAX_ROWS = 200


@dataclass(frozen=True)
class Capped:
    """The first rows of a table that has `total` rows."""

    rows: Sequence[Any]
    total: int

    @property
    def is_truncated(self) -> bool:
        return self.total > len(self.rows)

    @property
    def left_out(self) -> int:
        return self.total - len(self.rows)
