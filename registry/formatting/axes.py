"""The axis of a chart: where a value is drawn, and which values are marked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from registry.formatting.numbers import format_number
from solver.quantities import significant

# Powers of ten that a float can hold.
_MAX_POWER = 307


@dataclass(frozen=True)
class Axis:
    """Maps values from `low` to `high` onto the positions `start` to `end`."""

    low: float
    high: float
    start: float
    end: float
    logarithmic: bool = True

    @classmethod
    def around(cls, values: Sequence[float], start: float, end: float, logarithmic: bool) -> "Axis":
        low, high = min(values), max(values)
        if math.isclose(low, high, rel_tol=1e-9):
            low, high = (low / 2, high * 2) if high else (0, 1)
        return cls(low, high, start, end, logarithmic and low > 0)

    @classmethod
    def of_decades(cls, first: int, last: int, start: float, end: float) -> "Axis":
        """From one power of ten to another."""
        first = min(max(first, -_MAX_POWER), _MAX_POWER)
        last = min(max(last, first + 1), _MAX_POWER + 1)
        return cls(float(f"1e{first}"), float(f"1e{last}"), start, end)

    def fraction(self, value: float) -> float:
        """0 at `low` and 1 at `high`."""
        scale = math.log10 if self.logarithmic else float
        return (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low))

    def position(self, value: float) -> float:
        """A value off the scale is drawn at its edge."""
        fraction = self.fraction(min(max(value, self.low), self.high))
        return self.start + fraction * (self.end - self.start)

    def ticks(self, limit: int, *, threes: bool = False) -> list[tuple[float, str]]:
        """Positions and labels. `threes` also marks 3, 30... on a scale of few decades."""
        if self.logarithmic and significant(self.high / self.low) >= 10:
            first, last = math.floor(math.log10(self.low)), math.ceil(math.log10(self.high))
            leading = (1, 3) if threes and last - first <= 4 else (1,)
            values = [float(f"{n}e{power}") for power in range(first, last + 1) for n in leading]
        else:
            rough = (self.high - self.low) / (limit - 2)
            unit = 10.0 ** math.floor(math.log10(rough))
            step = next(unit * n for n in (1, 2, 5, 10) if unit * n >= rough)
            values = [(math.ceil(self.low / step) + n) * step for n in range(limit)]
        values = [value for value in values if self.low <= value <= self.high]
        values = values[:: math.ceil(len(values) / limit) or 1]
        return [(self.position(value), format_number(value, 10)) for value in values]
