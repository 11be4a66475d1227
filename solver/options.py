"""What a caller can ask of the list of cut sets."""

from dataclasses import dataclass

from solver.errors import DocumentError, Problem
from solver.language import _

MAX_LISTED = 100_000


@dataclass(frozen=True)
class CutSetOptions:
    """Cuts the list of the largest cut sets. Counts, values and importance always cover all."""

    limit: int = 100
    max_order: int | None = None
    min_value: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.limit <= MAX_LISTED:
            message = _("From 0 to {limit} cut sets can be listed.").format(limit=f"{MAX_LISTED:,}")
            raise DocumentError([Problem("limit", message)])
        for key, value in (("max_order", self.max_order or 0), ("min_value", self.min_value)):
            if not value >= 0:
                raise DocumentError([Problem(key, _("Must not be negative."))])
