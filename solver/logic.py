"""From the items of a scenario to literals of the Boolean graph.

The frequency basis is brought down to one probability. Each initiator gets a *marker*, "it
strikes now", and exactly one marker is true. The top event starts if it holds with the marked
initiator true and not with it false. With each marker's odds in proportion to its frequency,
the probability of that is in proportion to Σ f·P(critical).
"""

from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from solver.document import Barrier, Event, Gate, Threat
from solver.graph import FALSE, SELECT_FIRST, SELECT_LAST, TRUE, Graph
from solver.items import inputs_first
from solver.leaves import Leaf, Leaves
from solver.scenario import Scenario

# Up to this many initiators that meet each other, markers are best put first in the order.
_FEW_INITIATORS = 3


class View(Enum):
    """What an initiator stands for."""

    EVENT = auto()  # an event like any other, for cut sets
    STANDING = auto()  # it struck earlier and still lasts
    AFTER = auto()  # standing, or it strikes now
    BEFORE = auto()  # standing, and it does not strike now
    ABSENT = auto()  # false, as is all that may yet be given a frequency


class Switch(NamedTuple):
    """Variables that replace an item by a constant: `enabled` false, or `forced` true."""

    enabled: int
    forced: int


class Logic:
    """With `switched`, what is not a plain variable gets a `Switch`, to give its importance."""

    def __init__(self, scenario: Scenario, graph: Graph, leaves: Leaves, *, switched: bool) -> None:
        self.scenario = scenario
        self.graph = graph
        self.leaves = leaves
        self.switches: dict[str, Switch] = {}
        self.markers: dict[str, int] = {}
        self._switched = switched
        self._literals: dict[tuple[View, bool], dict[str, int]] = {}
        self._unvarying: dict[str, int] = {}
        self._uncertain_basis: set[str] = set()
        self._varying: set[str] = set()
        self.one_strikes = TRUE
        if scenario.initiators or scenario.present:
            self._prepare_initiators()

    def _prepare_initiators(self) -> None:
        scenario = self.scenario
        causes = scenario.below(threat.code for threat in scenario.document.threats)
        self._uncertain_basis = {code for code in causes if scenario.lacks_number(code)}
        self._varying = scenario.initiators | self._uncertain_basis | set(scenario.present)
        for code in scenario.with_all_barriers:
            if not self._varying.isdisjoint(scenario.inputs(code)):
                self._varying.add(code)
        if scenario.basis != "frequency":
            return
        striking = [code for code in scenario.left_side if code in scenario.initiators]
        leaves = {leaf.name: leaf for code in striking for leaf in self.leaves.of(code)}
        self.markers = {name: self.graph.variable() for name in leaves}
        lasting = sum(map(_lasts, leaves.values()))
        crowded = lasting > _FEW_INITIATORS or any(
            sum(code in scenario.initiators for code in scenario.below([t.code])) > _FEW_INITIATORS
            for t in scenario.document.threats
        )
        self.one_strikes = self.graph.exactly_one(
            [self._enabled(name, marker) for name, marker in self.markers.items()],
            SELECT_LAST if crowded else SELECT_FIRST,
        )

    def literal(self, code: str, view: View, *, as_threat: bool = False) -> int:
        """`as_threat` is for where an initiator that is present now keeps its frequency."""
        constant = self._unvarying
        if code in constant:
            return constant[code]
        varying = self._literals.setdefault((view, as_threat and bool(self.scenario.present)), {})

        def table(code: str) -> dict[str, int]:
            return varying if code in self._varying else constant

        def unbuilt_inputs(code: str) -> list[str]:
            return [] if code in table(code) else self.scenario.inputs(code)

        if code not in table(code):
            for next_code in inputs_first([code], unbuilt_inputs):
                if next_code not in table(next_code):
                    inputs = {c: table(c)[c] for c in self.scenario.inputs(next_code)}
                    table(next_code)[next_code] = self._item(next_code, inputs, view, as_threat)
        return table(code)[code]

    def literals(self, codes: Iterable[str], view: View) -> list[int]:
        return [self.literal(code, view) for code in codes]

    def demand(self, threat: Threat, view: View) -> int:
        """The threat occurs and its conditions hold."""
        scenario = self.scenario
        # A threat with no initiator of its own takes its frequency from a condition.
        borrowed = bool(scenario.present) and not scenario.initiators_under([threat.code])
        conditions = [self.literal(code, view, as_threat=borrowed) for code in threat.conditions]
        return self.graph.all_of([self.literal(threat.code, view, as_threat=True), *conditions])

    def breakthrough(self, threat: Threat, view: View) -> int:
        """The threat leads to the top event."""
        return self.graph.all_of([self.demand(threat, view), *self.literals(threat.barriers, view)])

    def _item(self, code: str, inputs: dict[str, int], view: View, as_threat: bool) -> int:
        scenario = self.scenario
        item = scenario.items[code]
        if type(item) is Barrier:
            return self._barrier(item, inputs, view)
        if code in scenario.forced:
            return TRUE if scenario.forced[code] else FALSE
        if not as_threat and code in scenario.present:
            return TRUE
        if code not in scenario.numbers:
            if type(item) is Gate:
                return self._gate(item, [inputs[code] for code in item.inputs])
            if type(item) is Event and item.state is not None:
                return TRUE if item.state else FALSE
            if type(item) is Threat and item.occurs_when:
                return inputs[item.occurs_when]
        if code in scenario.groups:
            return self._switch(code, self._own_event(code, view))
        return self._own_event(code, view)

    def _gate(self, gate: Gate, inputs: list[int]) -> int:
        match gate.type:
            case "or":
                return self.graph.any_of(inputs)
            case "vote":
                return self.graph.at_least(gate.k or 0, inputs)
            case "not":
                return inputs[0] ^ 1
            case "xor":
                return self.graph.exactly_one(inputs)
        return self.graph.all_of(inputs)

    def _barrier(self, barrier: Barrier, inputs: dict[str, int], view: View) -> int:
        scenario, code = self.scenario, barrier.code
        if code in scenario.forced:
            return self._switch(code, TRUE if scenario.forced[code] else FALSE)
        degraded = [
            self.graph.all_of(inputs[code] for code in (factor.code, *factor.controls))
            for factor in scenario.counted_factors(barrier)
        ]
        if barrier.pfd is not None or code in scenario.numbers:
            fails = self._own_event(code, view)
            if not degraded:
                return fails
        else:
            fails = inputs[barrier.fails_when] if barrier.fails_when else TRUE
        return self._switch(code, self.graph.any_of([fails, *degraded]))

    def _own_event(self, code: str, view: View) -> int:
        leaves = self.leaves.of(code)
        if code in self.scenario.initiators:
            return self.graph.any_of(self._initiator(leaf, view) for leaf in leaves)
        if view is View.ABSENT and code in self._uncertain_basis:
            return FALSE
        if len(leaves) == 1:
            return leaves[0].literal
        return self.graph.any_of(leaf.literal for leaf in leaves)

    def _initiator(self, leaf: Leaf, view: View) -> int:
        if view in {View.EVENT, View.ABSENT}:
            return leaf.literal if view is View.EVENT else FALSE
        standing = self._enabled(leaf.name, leaf.literal) if _lasts(leaf) else FALSE
        if view is View.STANDING or leaf.name not in self.markers:
            return standing
        strikes = self._enabled(leaf.name, self.markers[leaf.name])
        if view is View.AFTER:
            return self.graph.any_of([standing, strikes])
        return self.graph.all_of([standing, strikes ^ 1])

    def _switch_of(self, name: str) -> Switch:
        if name not in self.switches:
            self.switches[name] = Switch(self.graph.variable(), self.graph.variable())
        return self.switches[name]

    def _enabled(self, name: str, literal: int) -> int:
        if not self._switched:
            return literal
        return self.graph.all_of([literal, self._switch_of(name).enabled])

    def _switch(self, code: str, literal: int) -> int:
        if not self._switched:
            return literal
        return self._enabled(code, self.graph.any_of([literal, self._switch_of(code).forced]))


def _lasts(leaf: Leaf) -> bool:
    return bool(getattr(leaf.item, "duration_hours", None))
