"""The Boolean functions whose probabilities are the figures of a bow-tie."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

from solver.document import Threat
from solver.graph import TRUE
from solver.logic import Logic, View
from solver.right_side import Choice, Path, RightSide, Turn


class Formulas:
    """Every method returns a literal. `View.AFTER` gives the frequency basis."""

    def __init__(self, logic: Logic, side: RightSide, view: View) -> None:
        self.logic = logic
        self.view = view
        self._graph = logic.graph
        self._side = side
        self._reached: dict[Turn | None, int] = {None: TRUE}

    @cached_property
    def top(self) -> int:
        threats = self.logic.scenario.document.threats
        return self._onset([partial(self.logic.breakthrough, threat) for threat in threats])

    def threat(self, threat: Threat) -> int:
        return self._onset([partial(self.logic.breakthrough, threat)])

    def demand(self, threat: Threat) -> int:
        return self._onset([partial(self.logic.demand, threat)])

    def alone(self, code: str) -> int:
        """An item taken by itself, at a moment when nothing in particular strikes."""
        return self.logic.literal(code, View.STANDING if self.view is View.AFTER else self.view)

    def sequence(self, path: Path) -> int:
        return self.as_far_as(path.turns[-1] if path.turns else None)

    def as_far_as(self, turn: Turn | None) -> int:
        return self._graph.both(self._reach(turn), self.top)

    @cached_property
    def right_inputs(self) -> list[int]:
        """What the right side branches on."""
        codes = self.logic.scenario.right_codes
        return [*self.logic.literals(codes, self.view), *self._side.chances]

    @cached_property
    def outcomes(self) -> dict[str, int]:
        return self._by_outcome(lambda path: self._reach(path.turns[-1] if path.turns else None))

    @cached_property
    def outcome_failures(self) -> dict[str, int]:
        """Each outcome by the failures along its paths alone."""
        codes = self.logic.scenario.right_codes
        literals = dict(zip(codes, self.right_inputs, strict=False))
        return self._by_outcome(
            lambda path: self._graph.all_of(
                literals[turn.code] for turn in path.turns if turn.code and turn.holds
            )
        )

    def gap_and_overlaps(self, choice: Choice) -> list[int]:
        """Where no branch holds; then for each later branch, where an earlier one does too."""
        graph, reached = self._graph, self.as_far_as(choice.before)
        earlier, *later = (self._turn(turn) for turn in choice.branches)
        overlaps = []
        for literal in later:
            overlaps.append(graph.all_of([earlier, literal]))
            earlier = graph.any_of([earlier, literal])
        return [graph.all_of([literal, reached]) for literal in (earlier ^ 1, *overlaps)]

    def _by_outcome(self, literal: Callable[[Path], int]) -> dict[str, int]:
        ways: dict[str, list[int]] = {o.code: [] for o in self.logic.scenario.document.outcomes}
        for path in self._side.paths:
            ways[path.outcome].append(literal(path))
        graph = self._graph
        return {code: graph.all_of([graph.any_of(ways[code]), self.top]) for code in ways}

    def _turn(self, turn: Turn) -> int:
        if turn.code is None:
            return turn.literal
        return self.logic.literal(turn.code, self.view) ^ (not turn.holds)

    def _reach(self, turn: Turn | None) -> int:
        missing = []
        earlier = turn
        while earlier is not None and earlier not in self._reached:
            missing.append(earlier)
            earlier = earlier.before
        for step in reversed(missing):
            self._reached[step] = self._graph.both(self._reached[step.before], self._turn(step))
        return self._reached[turn]

    def _onset(self, causes: Sequence[Callable[[View], int]]) -> int:
        graph = self._graph
        if self.view is not View.AFTER:
            return graph.any_of([cause(self.view) for cause in causes])
        # Joining each cause with "one strikes" first keeps the diagram of their union small.
        after = [graph.all_of([cause(View.AFTER), self.logic.one_strikes]) for cause in causes]
        before = [cause(View.BEFORE) ^ 1 for cause in causes]
        return graph.all_of([graph.any_of(after), *before])
