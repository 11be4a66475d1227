"""The F-N curve, laid out on logarithmic axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from registry.decisions.totals import FnPoint
from registry.formatting.axes import Axis

# The plot, within a picture of 640 by 340.
LEFT, RIGHT, TOP, BOTTOM = 84, 616, 14, 292
_MAX_TICKS = 9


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


def _coordinate(axis: Axis, value: float) -> str:
    return f"{axis.position(value):.1f}"


def _ticks(axis: Axis) -> list[tuple[str, str]]:
    return [(f"{position:.1f}", label) for position, label in axis.ticks(_MAX_TICKS)]


def fn_chart(points: Sequence[FnPoint]) -> FnChart | None:
    if not points:
        return None
    fewest, most = (math.log10(point.deaths) for point in (points[0], points[-1]))
    x = Axis.of_decades(min(0, math.floor(fewest)), max(1, math.floor(most) + 1), LEFT, RIGHT)
    rarest, commonest = (math.log10(point.upper) for point in (points[-1], points[0]))
    y = Axis.of_decades(math.ceil(rarest) - 2, math.floor(commonest) + 1, BOTTOM, TOP)

    def steps(frequencies: list[float]) -> str:
        # "N or more" holds its value up to and including each N, and falls just after it.
        corners = zip(points, [*frequencies[1:], 0.0], strict=True)
        runs = "".join(
            f"H{_coordinate(x, point.deaths)}V{_coordinate(y, after)}" for point, after in corners
        )
        return f"M{LEFT} {_coordinate(y, frequencies[0])}{runs}"

    bounded = any(point.lower != point.upper for point in points)
    return FnChart(
        upper=steps([point.upper for point in points]),
        lower=steps([point.lower for point in points]) if bounded else "",
        dots=[
            (_coordinate(x, point.deaths), _coordinate(y, point.upper), point) for point in points
        ],
        x_ticks=_ticks(x),
        y_ticks=_ticks(y),
    )
