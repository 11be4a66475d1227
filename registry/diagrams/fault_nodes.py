"""The left side of a bow-tie, read as the nodes of one fault tree."""

from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from registry.diagrams.scene import Paragraph
from registry.diagrams.subject import Subject, earns_no_credit
from registry.diagrams.text import NOTE
from solver.document import Barrier, DegradationFactor, Event, Gate, Threat

# Neither can be in a code, so these keys are free.
TOP = "/top"
_OWN = "/own"


@dataclass
class FaultNode:
    """`inputs` are keys: codes, or a code with a suffix for the event under that item's code."""

    kind: str
    code: str
    name: str
    symbol: str = ""
    inputs: list[str] = field(default_factory=list)
    tag: str = ""
    values: list[Paragraph] = field(default_factory=list)
    mark: str = ""
    condition: str | None = None
    is_own_event: bool = False


def fault_node(subject: Subject, key: str) -> FaultNode:
    if key == TOP:
        threats = [threat.code for threat in subject.document.threats]
        node = FaultNode("top", "", subject.document.top_event, _gate("or", threats), threats)
        node.values = subject.target_lines(subject.result["top"] if subject.result else None)
        return node
    code = key.removesuffix(_OWN)
    item = subject.items.get(code)
    if isinstance(item, Gate):
        return _gate_node(subject, item)
    if isinstance(item, Event):
        symbol = "house" if item.state is not None else item.kind
        values = [(subject.own_value(code), NOTE)]
        return FaultNode("event", code, item.name, symbol, values=values)
    if isinstance(item, Threat):
        return _threat_node(subject, item, key != code)
    if isinstance(item, Barrier):
        return _barrier_node(subject, item, key != code)
    if isinstance(item, DegradationFactor):
        return _factor_node(subject, item, key != code)
    return FaultNode("unknown", code, subject.name(code), "undeveloped")


def _gate(symbol: str, inputs: list[str]) -> str:
    return symbol if len(inputs) > 1 else ""


def _own_event(subject: Subject, kind: str, code: str, tag: str) -> FaultNode:
    symbol = "basic" if subject.point_value(code) else "undeveloped"
    values = [(subject.own_value(code), NOTE)]
    return FaultNode(kind, code, subject.name(code), symbol, [], tag, values, is_own_event=True)


def _gate_node(subject: Subject, gate: Gate) -> FaultNode:
    node = FaultNode("gate", gate.code, gate.name, gate.type, list(gate.inputs))
    if gate.type == "vote":
        node.mark = f"{gate.k or '?'}/{len(gate.inputs)}"
    if gate.type == "inhibit" and len(gate.inputs) == 2:
        events = [
            each for code in gate.inputs if isinstance(each := subject.items.get(code), Event)
        ]
        conditions = [event.code for event in events if event.kind == "condition"]
        condition = (conditions or gate.inputs)[-1]
        if any(event.code == condition for event in events):
            node.condition = condition
            node.inputs.remove(condition)
    return node


def _threat_node(subject: Subject, threat: Threat, own: bool) -> FaultNode:
    inputs = [threat.occurs_when or threat.code + _OWN, *threat.conditions, *threat.barriers]
    if own or inputs == [threat.code + _OWN]:
        return _own_event(subject, "threat", threat.code, _("Threat occurs"))
    values = [(subject.figure(subject.threats.get(threat.code)), NOTE)]
    tag = _("Threat gets through") if len(inputs) > 1 else _("Threat occurs")
    return FaultNode("threat", threat.code, threat.name, _gate("and", inputs), inputs, tag, values)


def _barrier_node(subject: Subject, barrier: Barrier, own: bool) -> FaultNode:
    code, tag = barrier.code, _("Barrier fails")
    inputs = [barrier.fails_when or code + _OWN, *(factor.code for factor in barrier.degradation)]
    if own or inputs == [code + _OWN]:
        node = _own_event(subject, "barrier", code, _("Fails by itself") if own else tag)
        if earns_no_credit(barrier):
            node.symbol, node.values = "house", [(_("No credit: counts as failed"), NOTE)]
        elif not own:
            node.values = [(subject.barrier_value(code), NOTE)]
        return node
    values = [(subject.barrier_value(code), NOTE)]
    return FaultNode("barrier", code, barrier.name, _gate("or", inputs), inputs, tag, values)


def _factor_node(subject: Subject, factor: DegradationFactor, own: bool) -> FaultNode:
    if own or not factor.controls:
        node = _own_event(subject, "factor", factor.code, _("Degradation factor"))
        if factor.probability is None:
            node.values = [(_("Not counted"), NOTE)]
        return node
    inputs = [factor.code + _OWN, *factor.controls]
    return FaultNode("factor", factor.code, factor.name, "and", inputs, _("Factor gets through"))
