"""Refuses models whose frequencies have no meaning."""

from solver.document import Gate
from solver.errors import DocumentError, Problem
from solver.graph import FALSE, Graph
from solver.items import located_items
from solver.language import _
from solver.leaves import Leaves
from solver.logic import Logic, View
from solver.scenario import Scenario


def check_basis(scenario: Scenario) -> None:
    if not scenario.initiators:
        return
    faults = _negated_initiators(scenario) or _probability_threats(scenario)
    faults += _right_side_initiators(scenario)
    if faults:
        paths = {item.code: path for path, item in located_items(scenario.document)}
        raise DocumentError([Problem(paths[code], f"{code}: {fault}") for code, fault in faults])


def _negated_initiators(scenario: Scenario) -> list[tuple[str, str]]:
    message = _(
        "The initiator '{initiator}' is under this '{type}' gate. A frequency cannot be "
        "negated: give the event a probability instead."
    )
    faults = []
    initiator_in: dict[str, str] = {}
    for code in scenario.left_side:
        below = (initiator_in[c] for c in scenario.inputs(code) if c in initiator_in)
        if initiator := code if code in scenario.initiators else next(below, ""):
            initiator_in[code] = initiator
            item = scenario.items[code]
            if isinstance(item, Gate) and item.type in {"not", "xor"}:
                faults.append((code, message.format(initiator=initiator, type=item.type)))
    return faults


def _probability_threats(scenario: Scenario) -> list[tuple[str, str]]:
    threats = [t for t in scenario.document.threats if t.code not in scenario.initiators]
    if scenario.basis != "frequency" or not threats:
        return []
    graph = Graph()
    logic = Logic(scenario, graph, Leaves(scenario, graph), switched=False)
    message = _(
        "This threat can occur without an initiator, while the top event has one "
        "('{initiator}'). That would add a probability to a frequency: give every cause a "
        "frequency, or none."
    ).format(initiator=scenario.initiators_under(scenario.left_codes)[0])
    return [(t.code, message) for t in threats if logic.breakthrough(t, View.ABSENT) != FALSE]


def _right_side_initiators(scenario: Scenario) -> list[tuple[str, str]]:
    message = _(
        "This initiator has no duration and is used only on the right side, where it would "
        "never be true. Give it 'duration_hours', or a probability."
    )
    left = set(scenario.initiators_under(scenario.left_codes))
    return [
        (code, message)
        for code in scenario.initiators_under(scenario.right_codes)
        if code not in left and not getattr(scenario.items[code], "duration_hours", None)
    ]
