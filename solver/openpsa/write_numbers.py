"""Writes one hazard's parameters, and the expressions for its probabilities and rates."""

import math
from collections.abc import Sequence

from solver.openpsa import elements
from solver.openpsa.elements import Expression, clamped, joined, node
from solver.openpsa.export import Data, Export, Slot
from solver.openpsa.markup import Element
from solver.quantities import HOURS_PER_YEAR

FRACTION_KEYS = ("probability", "pfd", "beta", "beta_detected")

_RANGED_KEYS = ("probability", "pfd", "failure_rate", "frequency", "value")
_ONE_ARGUMENT = ("neg", "abs", "exp", "log", "sqrt")


class NumberWriter:
    def __init__(self, export: Export, hazard: int, names: dict[str, str]) -> None:
        """`names` has the MEF name of each code."""
        self._export = export
        self._hazard = hazard
        self._names = names
        self._uncertain: set[str] = set()

    def parameter(self, item: Data) -> None:
        """Call this for its arguments first."""
        name, operation = self._names[item["code"]], item.get("operation")
        arguments = [self._plain(argument) for argument in item.get("arguments", ())]
        if operation is None:
            expression = self._drawn(item, "value")
        elif operation == "expm1":
            expression = elements.expm1(*arguments)
        elif len(arguments) == 1 and operation not in _ONE_ARGUMENT:
            expression = arguments[0]
        else:
            expression = node(operation, *arguments)
        self._define(name, item["name"], expression, Slot(self._hazard, [item]))

    def _define(
        self, name: str, label: str, expression: Expression, slot: Slot, **keys: str
    ) -> Element:
        if self.is_uncertain(expression):
            self._uncertain.add(name)
        return self._export.define("parameter", name, label, expression, slot=slot, **keys)

    def is_uncertain(self, expression: Expression) -> bool:
        return not isinstance(expression, int | float) and any(
            part.get("name") in self._uncertain or part.tag.endswith("-deviate")
            for part in expression.iter()
        )

    def in_range(self, expression: Expression, ceiling: float | None = 1.0) -> Expression:
        return clamped(expression, ceiling) if self.is_uncertain(expression) else expression

    def _plain(self, number: float | Data) -> Expression:
        if isinstance(number, dict):
            return node("parameter", name=self._names[number["parameter"]])
        return number

    def _drawn(self, item: Data, key: str) -> Expression:
        number = item[key]
        if key in _RANGED_KEYS and (spread := item.get("distribution")):
            deviate = _deviate(number, spread)
            return number if deviate is None else deviate
        return self._plain(number)

    def number(self, item: Data, key: str) -> Expression:
        return self.in_range(self._drawn(item, key), 1.0 if key in FRACTION_KEYS else None)

    def named(self, items: list[Data], key: str, stem: str, label: str) -> Element:
        """A parameter for a number that `items` have in common, so that it stands in one place."""
        name = self._export.name("parameter", f"{stem}-{key}", (stem, key))
        unit = "hours" if key.endswith("_hours") else "hours-1" if key.endswith("_rate") else ""
        # A frequency gets no unit: SCRAM would not convert it, and other tools would.
        label = f"{label}: {key}" + (" per year" if key == "frequency" else "")
        slot = Slot(self._hazard, items, key)
        keys = {"unit": unit} if unit else {}
        return self._define(name, label, self.number(items[0], key), slot, **keys)

    def probability(self, items: list[Data], stem: str, label: str) -> Expression | None:
        """Of an event, threat or factor, or of each member of a group."""
        item = items[0]

        def named(key: str) -> Element:
            return self.named(items, key, stem, label)

        if "probability" in item:
            return self.number(item, "probability")
        if "frequency" in item:
            return self.standing(items, stem, label, 1.0) if "duration_hours" in item else 0.0
        if "mission_hours" in item:
            return node("exponential", named("failure_rate"), named("mission_hours"))
        if "repair_hours" in item:
            return self.in_range(elements.repairable(named("failure_rate"), named("repair_hours")))
        if "test_interval_hours" in item:
            return elements.mean_unavailability(named("failure_rate"), named("test_interval_hours"))
        if "channels" in item:
            channels = [each["channels"] for each in items]
            keys = [key for key in channels[0] if key != "voting"]
            numbers = {key: self.named(channels, key, stem, label) for key in keys}
            return self.in_range(elements.voted_channels(channels[0]["voting"], numbers))
        return None

    def standing(self, items: list[Data], stem: str, label: str, share: float) -> Expression:
        """The chance that an initiator struck earlier and still lasts."""
        factors = [self.named(items, key, stem, label) for key in ("frequency", "duration_hours")]
        hours = node("mul", *factors, *([] if share == 1 else [share]))
        return self.in_range(node("div", hours, HOURS_PER_YEAR))

    def choice(
        self, stem: str, label: str, weights: Sequence[tuple[float, Element]]
    ) -> list[list[Element]]:
        """Literals for each weight, such that exactly one set holds, with odds as the weights."""
        if len(weights) == 1:
            return [[]]
        halves = [weights[: len(weights) // 2], weights[len(weights) // 2 :]]
        # The event stands for the less likely half, whose complement would lose digits.
        rarer = min((0, 1), key=lambda half: math.fsum(value for value, _term in halves[half]))
        part, whole = (
            joined("add", [w for _value, w in some]) for some in (halves[rarer], weights)
        )
        chance = self.in_range(elements.ratio(part, whole))
        name = self._export.name("basic-event", f"{stem}-choice")
        event = self._export.define("basic-event", name, label, chance)
        return [
            [event if half == rarer else node("not", event), *literals]
            for half in (0, 1)
            for literals in self.choice(stem, label, halves[half])
        ]


def _deviate(number: float, spread: Data) -> Element | None:
    """MEF takes a deviate's mean as its point value, so there is none if our number is not that."""
    match spread["type"]:
        case "lognormal" if spread["error_factor"] > 1:
            return node("lognormal-deviate", number, spread["error_factor"], 0.95)
        case "normal" if spread["standard_deviation"] > 0:
            return node("normal-deviate", number, spread["standard_deviation"])
        case "gamma":
            return node("gamma-deviate", spread["shape"], number / spread["shape"])
        case "beta" if _same(number, spread["alpha"] / (spread["alpha"] + spread["beta"])):
            return node("beta-deviate", spread["alpha"], spread["beta"])
        case "uniform" if _same(number, (spread["low"] + spread["high"]) / 2):
            return node("uniform-deviate", spread["low"], spread["high"])
    return None


def has_deviate(number: float, spread: Data) -> bool:
    return _deviate(number, spread) is not None


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-12)
