"""Both sides of a scenario as one Boolean graph, with the numbers that go with it."""

import math
from dataclasses import dataclass
from functools import cached_property

from solver.formulas import Formulas
from solver.graph import Graph
from solver.leaves import Leaves
from solver.logic import Logic, View
from solver.quantities import Numbers, PointValue, Quantity
from solver.right_side import right_side
from solver.scenario import Scenario

UNKNOWN = PointValue(math.nan)


@dataclass
class Weights:
    """`scale` turns the probability of a formula into its value."""

    values: dict[str, PointValue]
    chances: dict[int, tuple[Quantity, Quantity]]
    scale: Quantity


class Model:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.graph = Graph()
        self.leaves = Leaves(scenario, self.graph)
        self.side = right_side(scenario.document, self.graph)
        self._view = View.AFTER if scenario.basis == "frequency" else View.STANDING
        logic = Logic(scenario, self.graph, self.leaves, switched=False)
        self.plain = Formulas(logic, self.side, self._view)
        self.as_events = Formulas(logic, self.side, View.EVENT)

    @cached_property
    def switched(self) -> Formulas:
        """The formulas for importance: the plain ones, where they need no switches."""
        scenario = self.scenario
        if not (scenario.document.barriers or scenario.groups or scenario.initiators):
            return self.plain
        logic = Logic(scenario, self.graph, self.leaves, switched=True)
        return Formulas(logic, self.side, self._view)

    @cached_property
    def numbers(self) -> Numbers:
        return Numbers(self.scenario.document.parameters, self.scenario.set_parameters)

    @cached_property
    def without_number(self) -> list[str]:
        return [code for code in self.scenario.in_use if self.scenario.lacks_number(code)]

    @property
    def per_year(self) -> float:
        """What turns a value into a frequency."""
        scenario = self.scenario
        return 1.0 if scenario.basis == "frequency" else scenario.document.demands_per_year

    def weights(self, formulas: Formulas, numbers: Numbers | None = None) -> Weights:
        """Call once the formulas are built: they make their variables as they go."""
        numbers = numbers or self.numbers
        values = {}
        chances = dict(self.side.chances)
        for name, leaf in self.leaves.by_name.items():
            value = values[name] = self.leaves.value(leaf, numbers) or UNKNOWN
            chances[leaf.literal] = value.probability, 1 - value.probability
        for switch in formulas.logic.switches.values():
            chances[switch.enabled], chances[switch.forced] = (1.0, 0.0), (0.0, 1.0)
        if formulas.view is not View.AFTER:
            return Weights(values, chances, 1.0)
        frequencies = {
            marker: values[name].frequency for name, marker in formulas.logic.markers.items()
        }
        total: Quantity = sum(
            frequency for frequency in frequencies.values() if frequency is not None
        )
        scale = total = total + (total == 0)
        for marker, frequency in frequencies.items():
            odds = frequency / total
            chances[marker] = odds / (1 + odds), 1 / (1 + odds)
            scale = scale * (1 + odds)
        return Weights(values, chances, scale)

    def dependencies(self, outcome: str | None) -> list[str]:
        """The items under the top event, or under an outcome."""
        scenario = self.scenario
        if outcome is None:
            return scenario.left_side
        codes = self._codes_by_outcome.get(outcome)
        if codes is None:
            return []
        return list(dict.fromkeys([*scenario.left_side, *scenario.below(codes)]))

    @cached_property
    def _codes_by_outcome(self) -> dict[str, dict[str, None]]:
        codes: dict[str, dict[str, None]] = {}
        for path in self.side.paths:
            named = (turn.code for turn in path.turns if turn.code)
            codes.setdefault(path.outcome, {}).update(dict.fromkeys(named))
        return codes
