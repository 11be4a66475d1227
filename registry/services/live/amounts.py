"""Sums in which bounded and unknown figures stay what they are."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypedDict

from registry.services.core.classing import Frequency


class AmountData(TypedDict):
    """`value` only if exact. `upper` is None where a part is not known."""

    value: float | None
    lower: float
    upper: float | None


@dataclass(frozen=True)
class Amount:
    lower: float = 0.0
    upper: float = 0.0

    def __add__(self, other: "Amount") -> "Amount":
        return Amount(self.lower + other.lower, self.upper + other.upper)

    def times(self, factor: float) -> "Amount":
        return Amount(self.lower * factor, self.upper * factor) if factor else Amount()

    def over(self, other: "Amount") -> "Amount":
        """The rise from `other`. A fall counts as 0: it must not cancel a rise elsewhere."""
        return Amount(_rise(self.lower, other.upper), _rise(self.upper, other.lower))

    @property
    def size(self) -> float:
        """To rank by: the most that it can be, or what is known of it."""
        return self.upper if math.isfinite(self.upper) else self.lower

    def data(self) -> AmountData:
        return {
            "value": self.lower if self.lower == self.upper else None,
            "lower": self.lower,
            "upper": self.upper if math.isfinite(self.upper) else None,
        }


UNKNOWN = Amount(0.0, math.inf)


def _rise(value: float, base: float) -> float:
    # Less than this is the rounding noise of two solves.
    return value - base if value > base * (1 + 1e-12) else 0.0


def amount_of(frequency: Frequency | None) -> Amount:
    return Amount(frequency["lower"], frequency["upper"]) if frequency else UNKNOWN


def total(amounts: Iterable[Amount]) -> Amount:
    return sum(amounts, Amount())
