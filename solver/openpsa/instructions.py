"""Event trees, rules and their instructions, checked and with their names resolved."""

from collections import defaultdict
from collections.abc import Iterator

from solver.errors import suggestion
from solver.language import _
from solver.openpsa import markup
from solver.openpsa.catalogue import Catalogue
from solver.openpsa.expressions import TESTS
from solver.openpsa.formulas import Operand, house_state
from solver.openpsa.markup import Element, refusal
from solver.openpsa.model import Definition, in_order

_MAX_HOUSE_WORK = 5_000_000
_END_STATES = ("fork", "sequence", "branch")
_TREE_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
_INSTRUCTIONS = (
    "collect-formula",
    "collect-expression",
    "set-house-event",
    "if",
    "block",
    "rule",
    "event-tree",
)


class EventTrees:
    """`targets` gives the definition that each fork, sequence, branch, rule or link names."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._model = model = catalogue.model
        self.targets: dict[Element, Element] = {}
        self.formulas: dict[Element, Operand] = {}
        self.settings: dict[Element, tuple[str, bool]] = {}
        self.starts: dict[Definition, Element] = {}
        self.named: list[str] = []
        self.linked: set[Definition] = set()
        self._parts: dict[Definition | None, dict[tuple[str, str], Element]] = defaultdict(dict)
        self._calls: dict[Element, list[Element]] = {}
        for tree in model.of_kind("event-tree"):
            self._index(tree)
        for tree in self.starts:
            for part in self._parts[tree].values():
                self._check_body(part, tree)
        for rule in model.of_kind("rule"):
            self._check_body(rule.element, None)
        self._refuse_cycles()

    def _index(self, tree: Definition) -> None:
        for part in markup.content(tree.element):
            if part.tag not in _TREE_PARTS:
                raise markup.unsupported(part, _TREE_PARTS)
            is_start = part.tag == "initial-state"
            markup.check_keys(part, () if is_start else ("name",))
            key = (part.tag, "" if is_start else markup.required(part, "name"))
            if key in self._parts[tree]:
                message = _("{element} is already defined at {place}.")
                raise refusal(part, message, place=markup.place(self._parts[tree][key]))
            self._parts[tree][key] = part
            if is_start:
                self.starts[tree] = part
            elif part.tag != "define-branch":
                self._parts[None].setdefault(key, part)
        if tree not in self.starts:
            raise refusal(tree.element, _("{element} needs an <initial-state>."))

    def _part(self, kind: str, reference: Element, tree: Definition | None, key: str) -> Element:
        """A part of `tree`; a sequence or functional event may also be another tree's."""
        name = markup.required(reference, key)
        for parts in (self._parts[tree], self._parts[None]):
            if (part := parts.get((f"define-{kind}", name))) is not None:
                return part
        known = [known for tag, known in self._parts[tree] if tag == f"define-{kind}"]
        message = _("The {kind} '{name}' is not defined.")
        raise refusal(reference, message, suggestion(name, known), kind=kind, name=name[:100])

    def _check_body(self, body: Element, tree: Definition | None) -> None:
        calls = self._calls[body] = []
        if body.tag == "define-functional-event" and (extra := markup.content(body)):
            raise markup.unsupported(extra[0], ())
        pending = [body]
        while pending:
            holder = pending.pop()
            children = markup.content(holder)
            if holder.tag in {"initial-state", "define-branch", "path"}:
                if not children or children[-1].tag not in _END_STATES:
                    message = _("{element} must end in a <fork>, <sequence> or <branch>.")
                    raise refusal(holder, message)
                end = children.pop()
                pending += self._check_end(end, tree)
                if end.tag != "fork":
                    calls.append(self.targets[end])
            elif holder.tag == "if":
                if len(children) not in {2, 3}:
                    raise markup.wrong_count(holder, len(children), "2 / 3")
                self._check_expression(children.pop(0))
            for instruction in children:
                self._check_instruction(instruction)
                if instruction.tag in {"if", "block"}:
                    pending.append(instruction)
                elif instruction in self.targets:
                    calls.append(self.targets[instruction])

    def _check_end(self, end: Element, tree: Definition | None) -> Iterator[Element]:
        """Yields the paths, if it is a fork."""
        if end.tag != "fork":
            markup.check_leaf(end, ("name",))
            self.targets[end] = self._part(end.tag, end, tree, "name")
            return
        markup.check_keys(end, ("functional-event",))
        self.targets[end] = self._part("functional-event", end, tree, "functional-event")
        if not len(end):
            raise markup.wrong_count(end, 0, "1+")
        states = set()
        for path in end:
            if path.tag != "path":
                raise markup.unsupported(path, ("path",))
            markup.check_keys(path, ("state",))
            if (state := markup.required(path, "state")) in states:
                raise refusal(path, _("The fork has two paths for '{state}'."), state=state[:100])
            states.add(state)
            yield path

    def _check_instruction(self, element: Element) -> None:
        tag = element.tag
        if tag not in _INSTRUCTIONS:
            raise markup.unsupported(element, _INSTRUCTIONS)
        if tag in {"rule", "event-tree"}:
            markup.check_leaf(element, ("name",))
            target = self._model.find(tag, element)
            self.targets[element] = self.starts.get(target, target.element)
            self.linked.add(target)
        elif tag == "set-house-event":
            markup.check_keys(element, ("name", "direction"))
            if element.get("direction", "forward") != "forward":
                raise refusal(element, _("{element} is supported in the forward direction only."))
            house = self._model.find("house-event", element)
            markup.only_child(element)
            state = house_state(Definition(tag, house.id, "", element))
            self.settings[element] = (house.id, state != house_state(house))
        else:
            markup.check_keys(element, ())
            if tag == "collect-formula":
                formula = markup.only_child(element)
                self.formulas[element] = self._catalogue.logic.read(formula, "", self.named)
            elif tag == "collect-expression":
                self._check_expression(markup.only_child(element))

    def _check_expression(self, expression: Element) -> None:
        tests = list(expression.iter(*TESTS))
        for test in tests:
            if test.tag == "test-initiating-event":
                markup.check_leaf(test, ("name",))
                self._model.find("initiating-event", test)
            else:
                markup.check_leaf(test, ("name", "state"))
                markup.required(test, "state")
                self._part("functional-event", test, None, "name")
        if not tests:
            self._catalogue.evaluator.evaluate(expression)

    def _refuse_cycles(self) -> None:
        names: dict[Element, str] = {}
        bodies: dict[str, Element] = {}
        for body in self._calls:
            named = body.getparent() if body.tag == "initial-state" else body
            name = named.get("name")
            if name in bodies:
                name = f"{name} ({len(names)})"
            names[body], bodies[name] = name, body
        in_order(
            bodies,
            lambda name: [names[called] for called in self._calls[bodies[name]]],
            bodies.__getitem__,
        )

    def settable_houses(self) -> dict[str, frozenset[str]]:
        """For each gate and house event, the house events in it that some path switches."""
        logic = self._catalogue.logic
        under = {name: frozenset([name]) for name, switches in self.settings.values() if switches}
        size = 0
        for name in logic.order if under else ():
            if below := {under[child] for child in logic.inputs.get(name, ()) if child in under}:
                under[name] = frozenset().union(*below) if len(below) > 1 else min(below)
                size += sum(map(len, below))
                if size > _MAX_HOUSE_WORK:
                    message = _("Too many house events that paths set lie under {element}.")
                    raise refusal(self._model.events[name].element, message)
        return under
