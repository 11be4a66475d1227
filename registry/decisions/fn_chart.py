"""The F-N curve, laid out on logarithmic axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from registry.decisions.totals import FnPoint
from registry.diagrams.numbers import format_number

# The plot, within a picture of 640 by 340.
LEFT, RIGHT, TOP, BOTTOM = 84, 616, 14, 292
_MOST_TICKS = 9


@dataclass(frozen=True)
class FnChart:
    """Coordinates are text, so that no locale can change their decimal mark.

    `lower` is empty unless some frequencies are only bounded.
    """

    upper: str
    lower: str
    dots: list[tuple[str, str, FnPoint]]
    x_ticks: list[tuple[str, str]]
    y_ticks: list[tuple[str, str]]


@dataclass(frozen=True)
class _Axis:
    first: int
    last: int
    start: float
    end: float

    def at(self, value: float) -> str:
        power = max(math.log10(value), self.first) if value else self.first
        share = (power - self.first) / (self.last - self.first)
        return f"{self.start + share * (self.end - self.start):.1f}"

    def ticks(self) -> list[tuple[str, str]]:
        step = math.ceil((self.last - self.first + 1) / _MOST_TICKS)
        values = [10.0**power for power in range(self.first, self.last + 1, step)]
        return [(self.at(value), format_number(value)) for value in values if value]


def fn_chart(points: Sequence[FnPoint]) -> FnChart | None:
    if not points:
        return None
    fewest, most = (math.log10(point.deaths) for point in (points[0], points[-1]))
    x = _Axis(min(0, math.floor(fewest)), max(1, math.floor(most) + 1), LEFT, RIGHT)
    rarest, commonest = (math.log10(point.upper) for point in (points[-1], points[0]))
    y = _Axis(math.ceil(rarest) - 2, math.floor(commonest) + 1, BOTTOM, TOP)

    def steps(frequencies: list[float]) -> str:
        # "N or more" holds its value up to and including each N, and falls just after it.
        corners = zip(points, [*frequencies[1:], 0.0], strict=True)
        runs = "".join(f"H{x.at(point.deaths)}V{y.at(after)}" for point, after in corners)
        return f"M{LEFT} {y.at(frequencies[0])}{runs}"

    bounded = any(point.lower != point.upper for point in points)
    return FnChart(
        upper=steps([point.upper for point in points]),
        lower=steps([point.lower for point in points]) if bounded else "",
        dots=[(x.at(point.deaths), y.at(point.upper), point) for point in points],
        x_ticks=x.ticks(),
        y_ticks=y.ticks(),
    )
