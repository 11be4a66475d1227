"""Which items and paths a cut set lights up."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from registry.diagrams.options import OptionError
from registry.diagrams.subject import Subject, earns_no_credit
from solver.document import (
    Barrier,
    BarrierNode,
    CommonCause,
    ConditionNode,
    DegradationFactor,
    Event,
    Gate,
    Item,
    Outcome,
    OutcomeNode,
    Threat,
    TreeNode,
)


class Lighting:
    """The model's state with the cut set's events true and all others false."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self.events = {code for name in subject.options.cut_set for code in self._members(name)}
        self._truth: dict[str, bool] = {}
        self.threats: set[str] = set()
        self.leaves: set[str] = set()
        self.target_line = False
        if not self.events:
            return
        self.threats = {each.code for each in subject.document.threats if self.holds(each.code)}
        target = subject.items.get(subject.options.target or "")
        if self.threats and isinstance(target, Outcome):
            if tree := subject.document.event_tree:
                self.leaves = self._leaves(tree, True) or self._leaves(tree, False)
            else:
                self.target_line = all(map(self.holds, [*target.conditions, *target.barriers]))

    @property
    def reaches_target(self) -> bool:
        if self._subject.options.target:
            return self.target_line or bool(self.leaves)
        return bool(self.threats)

    def on_path(self, path: str) -> bool:
        """Whether an event-tree node leads to a lit sequence."""
        return any(leaf == path or leaf.startswith(path + ".") for leaf in self.leaves)

    def holds(self, code: str) -> bool:
        """Whether an event occurs, a barrier fails, or a threat reaches the top event."""
        if not self.events:
            return False
        pending, entered = [code], set()
        while pending:
            current = pending[-1]
            if current in self._truth:
                pending.pop()
            elif current in entered:
                self._truth[current] = self._evaluate(current)
            else:
                entered.add(current)
                inputs = _inputs(self._subject.items.get(current))
                pending += [each for each in inputs if each not in entered]
        return self._truth[code]

    def _members(self, name: str) -> list[str]:
        """The events that fail: both A and B for `GROUP[A,B]`."""
        code, bracket, rest = name.partition("[")
        if not bracket:
            self._subject.require("cut_set", code, (Event, Threat, Barrier, DegradationFactor))
            return [code]
        group = self._subject.items.get(code)
        members = [member.strip() for member in rest.removesuffix("]").split(",")]
        if not (isinstance(group, CommonCause) and set(members) <= set(group.members)):
            message = _("This hazard has no common-cause event {name}.")
            raise OptionError("cut_set", message.format(name=repr(name[:100])))
        return members

    def _evaluate(self, code: str) -> bool:
        item, chosen = self._subject.items.get(code), code in self.events
        inputs = [self._truth.get(each, False) for each in _inputs(item)]
        if isinstance(item, Gate):
            return _gate_holds(item, inputs)
        if isinstance(item, Threat):
            # An impaired initiator has failed inside barriers, but as a threat it must still occur.
            cause = item.occurs_when or code
            value = self._subject.point_value(cause)
            must_be_chosen = cause == code or (value is not None and value.frequency is not None)
            return all(inputs) and (cause in self.events or not must_be_chosen)
        if isinstance(item, DegradationFactor):
            return chosen and all(inputs)
        if chosen or self._subject.options.states.get(code) == "impaired":
            return True
        if isinstance(item, Barrier):
            # For inherent risk every barrier has failed, and cut sets leave them out.
            solved = self._subject.barriers.get(code)
            always_fails = solved is not None and solved["value"] == 1
            return always_fails or earns_no_credit(item) or any(inputs)
        return isinstance(item, Event) and item.state is True

    def _leaves(self, root: TreeNode, successes_count: bool) -> set[str]:
        """An outcome's cut sets go by failures alone, so a success on the path may not hold."""
        found, pending = set(), [("event_tree", root)]
        while pending:
            path, node = pending.pop()
            if isinstance(node, OutcomeNode):
                if node.outcome == self._subject.options.target:
                    found.add(path)
                continue
            if isinstance(node, BarrierNode):
                holds = self.holds(node.barrier)
                ways = [("fails", node.fails, holds)]
                ways.append(("works", node.works, not (holds and successes_count)))
            elif isinstance(node, ConditionNode):
                holds = self.holds(node.condition)
                ways = [("yes", node.yes, holds), ("no", node.no, not (holds and successes_count))]
            else:
                ways = [
                    (f"branches[{index}].then", way.then, not way.when or self.holds(way.when))
                    for index, way in enumerate(node.branches)
                    if way.probability != 0
                ]
            pending += [(f"{path}.{key}", child) for key, child, taken in ways if taken]
        return found


def _inputs(item: Item | None) -> list[str]:
    codes: Iterable[str | None] = ()
    if isinstance(item, Gate):
        codes = item.inputs
    elif isinstance(item, Threat):
        codes = [item.occurs_when, *item.conditions, *item.barriers]
    elif isinstance(item, Barrier):
        codes = [item.fails_when, *(factor.code for factor in item.degradation)]
    elif isinstance(item, DegradationFactor):
        codes = item.controls
    return [code for code in codes if code]


def _gate_holds(gate: Gate, inputs: list[bool]) -> bool:
    count = sum(inputs)
    rules = {"or": count > 0, "not": count == 0, "xor": count == 1, "vote": count >= (gate.k or 1)}
    return rules.get(gate.type, count == len(inputs))
