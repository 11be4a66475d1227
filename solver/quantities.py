"""From the numbers in a document to probabilities and frequencies.

The formulas take floats, or NumPy arrays with one entry per Monte Carlo trial.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import add, mul, sub, truediv
from typing import Any, NamedTuple

from solver.document import CommonCause, Document, Event, Item, Parameter, VotedChannels
from solver.fields import ParameterRef
from solver.items import Number, inputs_first, located_items, own_number, references

HOURS_PER_YEAR = 8760.0

Quantity = Any


class PointValue(NamedTuple):
    """`frequency` is per year, and None unless the item is an initiator."""

    probability: Quantity
    frequency: Quantity | None = None


class UndefinedParameter(Exception):
    """A parameter's operation has no finite result."""


class Numbers:
    """Reads the numbers of items, with `replaced` standing in for the own numbers of some."""

    def __init__(
        self,
        parameters: Sequence[Parameter],
        replaced: Mapping[str, Quantity] | None = None,
        maths: Any = math,
    ) -> None:
        self._replaced = replaced or {}
        self._maths = maths
        self.parameters: dict[str, Quantity] = {}
        by_code = {parameter.code: parameter for parameter in parameters}
        for code in inputs_first(by_code, lambda code: references(by_code[code])):
            self.parameters[code] = self._parameter(by_code[code])

    def of(self, number: Number) -> Quantity:
        return self.parameters[number.parameter] if type(number) is ParameterRef else number

    def point_value(self, item: Item) -> PointValue | None:
        if type(item) is Event and item.channels:
            return PointValue(self._channels(item, item.channels))
        if (own := own_number(item)) is None:
            return None
        key, written = own
        number = self._replaced[item.code] if item.code in self._replaced else self.of(written)
        number = self.usable(item, number)
        if key == "frequency":
            return initiator_value(item, number)
        if type(item) is Event and key == "failure_rate":
            return PointValue(self._unavailability(item, number))
        return PointValue(number)

    def usable(self, item: Item, number: Quantity) -> Quantity:
        """Written numbers have been checked; a subclass brings drawn ones into range here."""
        return number

    def _parameter(self, parameter: Parameter) -> Quantity:
        if parameter.code in self._replaced:
            return self._replaced[parameter.code]
        if parameter.operation is None:
            return parameter.value
        arguments = [self.of(argument) for argument in parameter.arguments]
        try:
            result = self._operate(parameter.operation, arguments)
        except (ArithmeticError, ValueError):
            raise UndefinedParameter(parameter.code) from None
        if self._maths is math and not math.isfinite(result):
            raise UndefinedParameter(parameter.code)
        return result

    def _operate(self, operation: str, arguments: list[Quantity]) -> Quantity:
        maths = self._maths
        folds: dict[str, Callable[[Any, Any], Any]] = {
            "add": add,
            "sub": sub,
            "mul": mul,
            "div": truediv,
            "pow": getattr(maths, "power", math.pow),
            "min": getattr(maths, "minimum", min),
            "max": getattr(maths, "maximum", max),
        }
        if operation in folds:
            return reduce(folds[operation], arguments)
        [argument] = arguments
        if operation == "neg":
            return -argument
        return abs(argument) if operation == "abs" else getattr(maths, operation)(argument)

    def _unavailability(self, event: Event, rate: Quantity) -> Quantity:
        if event.mission_hours is not None:
            return -self._maths.expm1(-rate * event.mission_hours)
        if event.repair_hours is not None:
            return rate * event.repair_hours / (1 + rate * event.repair_hours)
        x = rate * event.test_interval_hours
        # The closed form cancels for small x, just where real equipment is.
        series = x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x / 720))))
        if self._maths is math:
            return series if x < 0.01 else 1 + math.expm1(-x) / x
        large = self._maths.maximum(x, 0.01)
        return self._maths.where(x < 0.01, series, 1 + self._maths.expm1(-large) / large)

    def _channels(self, item: Item, channels: VotedChannels) -> Quantity:
        """IEC 61508-6, with each λD·t multiplied out so that rates of 0 need no special case."""
        written = (
            channels.undetected_rate,
            channels.detected_rate,
            channels.beta,
            channels.beta_detected,
        )
        undetected, detected, beta, beta_detected = (
            self.usable(item, self.of(n or 0.0)) for n in written
        )
        interval, repair = channels.test_interval_hours, channels.repair_hours
        dangerous = undetected + detected
        channel_down = undetected * interval / 2 + dangerous * repair
        if channels.voting in {"1oo1", "2oo2"}:
            return channel_down * (1 if channels.voting == "1oo1" else 2)
        group_down = undetected * interval / 3 + dangerous * repair
        independent = (1 - beta_detected) * detected + (1 - beta) * undetected
        independent_share = independent / (dangerous + (dangerous == 0))
        pairs = 2 if channels.voting == "1oo2" else 6
        return (
            pairs * independent_share**2 * channel_down * group_down
            + beta_detected * detected * repair
            + beta * undetected * (interval / 2 + repair)
        )


def initiator_value(item: Item, frequency: Quantity) -> PointValue:
    duration = getattr(item, "duration_hours", None) or 0.0
    return PointValue(frequency * duration / HOURS_PER_YEAR, frequency)


def common_cause_shares(group: CommonCause) -> dict[int, float]:
    """Q_k / Q for each number k of members that can fail together."""
    size, factors = len(group.members), group.factors
    if group.model == "beta":
        return {1: 1 - factors[0], size: factors[0]}
    if group.model == "mgl":
        rho = [*factors, 0.0]
        together = [math.prod(rho[:k]) * (1 - rho[k]) for k in range(size)]
    else:
        total = math.fsum(k * alpha for k, alpha in enumerate(factors, 1))
        together = [k * alpha / total for k, alpha in enumerate(factors, 1)]
    return {k: share / math.comb(size - 1, k - 1) for k, share in enumerate(together, 1)}


def point_values(document: Document) -> dict[str, PointValue]:
    """The value of each event, threat, barrier and factor that has a number of its own."""
    numbers = Numbers(document.parameters)
    items = [item for _path, item in located_items(document) if not isinstance(item, Parameter)]
    return {item.code: value for item in items if (value := numbers.point_value(item))}


def significant(value: float) -> float:
    """To 12 digits, so that rounding noise cannot move a value across a band's limit."""
    return float(f"{value:.12g}")


def sil_reached(pfd: float) -> int:
    """SIL n means 10^-(n+1) ≤ PFD < 10^-n. There is none above 4, and 0 stands for no SIL."""
    return sum(significant(pfd) < limit for limit in (1e-1, 1e-2, 1e-3, 1e-4))
