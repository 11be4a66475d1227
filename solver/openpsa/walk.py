"""Walks an event tree from an initiating event, carrying out its instructions."""

from dataclasses import dataclass, field, replace

from solver.checks import MAX_SEQUENCES
from solver.language import _
from solver.openpsa import markup
from solver.openpsa.builder import AS_DEFINED, Builder, Setting
from solver.openpsa.expressions import blaming
from solver.openpsa.instructions import EventTrees
from solver.openpsa.markup import Element, refusal
from solver.openpsa.terms import Term, fixed, point
from solver.openpsa.units import Measure, expect
from solver.parsing import MAX_TREE_DEPTH

MAX_STEPS = 500_000

# The outcome takes one level, and what is collected before the first fork may take another.
_MAX_FORKS = MAX_TREE_DEPTH - 2


@dataclass
class Path:
    """All that is collected between one fork and the next fork or sequence, its `end`."""

    element: Element
    conditions: list[str] = field(default_factory=list)
    weight: Term | None = None
    end: Element = None
    paths: list["Path"] = field(default_factory=list)
    sequences: set[str] = field(default_factory=set)


@dataclass
class _State:
    setting: Setting = AS_DEFINED
    functional_events: dict[str, str] = field(default_factory=dict)


class Walk:
    def __init__(self, trees: EventTrees, builder: Builder, origin: Element) -> None:
        """`origin` is the initiating event, or an event tree that has none."""
        self._trees = trees
        self._builder = builder
        self._origin = origin
        self._sequence_count = 0
        self.steps = 0
        self.sequences: dict[str, Element] = {}

    def path(self, element: Element, state: _State | None = None, depth: int = 0) -> Path:
        """Recurses once per fork, and no deeper than a document's event tree may be."""
        state = state or _State()
        path = Path(element)
        self._advance(path, state)
        if path.end.tag != "fork":
            self._sequence_count += 1
            if self._sequence_count > MAX_SEQUENCES:
                message = _("{element} leads to more than {limit} sequences.")
                raise refusal(self._origin, message, limit=f"{MAX_SEQUENCES:,}")
            name = markup.required(path.end, "name")
            self.sequences.setdefault(name, path.end)
            path.sequences.add(name)
            return path
        if depth >= _MAX_FORKS:
            raise refusal(path.end, _("A path has more than {limit} forks."), limit=_MAX_FORKS)
        name = markup.required(path.end, "functional-event")
        for child in path.end:
            self.steps += 1
            states = {**state.functional_events, name: markup.required(child, "state")}
            path.paths.append(self.path(child, replace(state, functional_events=states), depth + 1))
            path.sequences |= path.paths[-1].sequences
        return path

    def _advance(self, path: Path, state: _State) -> None:
        targets = self._trees.targets
        pending = markup.content(path.element)[::-1]
        while pending:
            element = pending.pop()
            self.steps += 1
            if self.steps > MAX_STEPS:
                message = _("{element} leads to more than {limit} instructions.")
                raise refusal(self._origin, message, limit=f"{MAX_STEPS:,}")
            tag = element.tag
            if tag == "fork":
                path.end = element
            elif tag == "block":
                pending += markup.content(element)[::-1]
            elif tag == "if":
                condition, *choices = markup.content(element)
                with blaming(element):
                    holds = fixed(self._evaluate(condition, state).term)
                pending += choices[:1] if holds else choices[1:]
            elif element in targets:
                if tag == "sequence":
                    path.end = targets[element]
                elif tag == "event-tree":
                    if pending or path.end is None:
                        raise refusal(element, _("The link {element} must end a sequence."))
                    path.end, state.functional_events = None, {}
                pending += markup.content(targets[element])[::-1]
            else:
                self._collect(element, path, state)

    def _collect(self, element: Element, path: Path, state: _State) -> None:
        if element.tag == "set-house-event":
            house, switched = self._trees.settings[element]
            state.setting = state.setting | {house} if switched else state.setting - {house}
        elif element.tag == "collect-formula":
            owner = next(reversed(state.functional_events), None) or self._origin.get("name")
            code = self._builder.code(self._trees.formulas[element], state.setting, owner)
            path.conditions.append(code)
        else:
            with blaming(element):
                factor = expect(self._evaluate(markup.only_child(element), state), 0).term
                path.weight = factor if path.weight is None else path.weight * factor
            if point(factor) < 0:
                raise refusal(element, _("{element} must not be negative."))

    def _evaluate(self, expression: Element, state: _State) -> Measure:
        def tester(test: Element) -> bool:
            name = markup.required(test, "name")
            if test.tag == "test-initiating-event":
                is_initiator = self._origin.tag == "define-initiating-event"
                return is_initiator and name == markup.required(self._origin, "name")
            return state.functional_events.get(name) == markup.required(test, "state")

        self.steps += sum(1 for _part in expression.iter())
        return self._builder.catalogue.evaluator.evaluate(expression, "", tester)
