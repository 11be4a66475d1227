"""Figures with bounds. A bound is rounded outward, and never reads as an exact value."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypedDict

from django.utils.translation import gettext as _

from registry.formatting.numbers import (
    format_frequency,
    format_number,
    format_value,
    round_down,
    round_nearest,
    round_up,
    with_unit,
)
from solver.quantities import significant

Writer = Callable[[float], str]


class AmountData(TypedDict):
    """`value` only if exact. `upper` is None where a part is not known."""

    value: float | None
    lower: float
    upper: float | None


@dataclass(frozen=True)
class Amount:
    """A figure from `lower` to `upper`. If a part of it is not known, `upper` is infinite."""

    lower: float = 0.0
    upper: float = 0.0

    @staticmethod
    def from_data(data: Mapping[str, Any] | None) -> "Amount":
        if not data:
            return UNKNOWN
        return Amount(data["lower"], math.inf if data["upper"] is None else data["upper"])

    def data(self) -> AmountData:
        return {"value": self.value, "lower": self.lower, "upper": self.at_most}

    @property
    def value(self) -> float | None:
        return self.lower if self.lower == self.upper else None

    @property
    def complete(self) -> bool:
        return math.isfinite(self.upper)

    @property
    def at_most(self) -> float | None:
        return self.upper if self.complete else None

    @property
    def size(self) -> float:
        """The sort key: the upper bound, or the lower one if that is all that is known."""
        return self.upper if self.complete else self.lower

    def __add__(self, other: "Amount") -> "Amount":
        return Amount(self.lower + other.lower, self.upper + other.upper)

    def times(self, factor: float) -> "Amount":
        return Amount(self.lower * factor, self.upper * factor) if factor else Amount()

    def over(self, other: "Amount") -> "Amount":
        """The rise from `other`. A fall counts as 0: it must not cancel a rise elsewhere."""
        return Amount(_rise(self.lower, other.upper), _rise(self.upper, other.lower))


UNKNOWN = Amount(0.0, math.inf)


def _rise(value: float, base: float) -> float:
    # Less than this is the rounding noise of two solves.
    return value - base if value > base * (1 + 1e-12) else 0.0


def total(amounts: Iterable[Amount]) -> Amount:
    return sum(amounts, Amount())


def format_amount(amount: Amount, write: Writer = format_frequency, *, brief: bool = False) -> str:
    """To two digits. `brief` gives only the upper of two bounds."""
    if amount.value is not None:
        return write(round_nearest(significant(amount.value)))
    if not amount.complete:
        return format_at_least(amount.lower, write) if amount.lower else _("not known")
    if brief:
        return format_at_most(amount.upper, write)
    return _between(write(_floor(amount.lower)), write(_ceiling(amount.upper)))


def format_at_least(value: float, write: Writer = format_frequency, digits: int = 2) -> str:
    """`write` must show at least `digits` digits, or it would round again."""
    return _("at least {number}").format(number=write(_floor(value, digits)))


def format_at_most(value: float, write: Writer = format_frequency) -> str:
    return _("at most {number}").format(number=write(_ceiling(value)))


# Sums carry floating-point noise: without `significant`, 0.1 + 0.2 would be "at most 0.31".
def _floor(value: float, digits: int = 2) -> float:
    return round_down(significant(value), digits)


def _ceiling(value: float) -> float:
    return round_up(significant(value))


def _between(lower: str, upper: str) -> str:
    return _("between {lower} and {upper}").format(lower=lower, upper=upper)


def format_bounds(bounds: Mapping[str, Any], basis: str, digits: int = 2) -> str:
    """The solver's guaranteed limits."""
    limits = round_down(bounds["lower"], digits), round_up(bounds["upper"], digits)
    text = _between(*(format_number(limit, digits) for limit in limits))
    return _("{range} (bounds)").format(range=with_unit(text, basis))


def format_upper_bound(frequency: float, digits: int = 2) -> str:
    """A frequency for which the solver has only an upper limit."""
    limit = format_frequency(round_up(frequency, digits), digits)
    return _("at most {number}").format(number=limit)


def format_figure(figure: Mapping[str, Any], basis: str, digits: int = 2) -> str:
    """The `value` of any part of a result, or its `bounds` where there is no exact value."""
    if figure.get("value") is None and figure.get("bounds"):
        return format_bounds(figure["bounds"], basis, digits)
    return format_value(figure.get("value"), basis, digits)


def format_target_frequency(target: Mapping[str, Any], digits: int = 2) -> str:
    """The `frequency` of the top event or an outcome, or its `frequency_bounds`."""
    figure = {"value": target.get("frequency"), "bounds": target.get("frequency_bounds")}
    return format_figure(figure, "frequency", digits)
