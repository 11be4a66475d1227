"""Finding a document's items, and what each one names."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal

from solver.document import (
    Barrier,
    BarrierNode,
    CommonCause,
    ConditionNode,
    DegradationFactor,
    Document,
    Event,
    Gate,
    Item,
    Outcome,
    Parameter,
    SplitNode,
    Threat,
    TreeNode,
)
from solver.fields import ParameterRef

ITEM_LISTS = ("parameters", "events", "common_causes", "gates", "barriers", "threats", "outcomes")
EVENT_MODEL_KEYS = (
    "probability",
    "failure_rate",
    "mission_hours",
    "test_interval_hours",
    "repair_hours",
    "frequency",
    "duration_hours",
    "channels",
)

Role = Literal["logic", "barrier", "event", "parameter", "outcome"]
Link = tuple[str, str, Role]
Number = float | ParameterRef

_NUMBER_KEYS: dict[type[Item], tuple[str, ...]] = {
    Event: ("probability", "failure_rate", "frequency"),
    Threat: ("frequency", "probability"),
    Barrier: ("pfd",),
    DegradationFactor: ("probability",),
    Parameter: ("value",),
}
_CHANNEL_NUMBER_KEYS = ("undetected_rate", "detected_rate", "beta", "beta_detected")


def located_items(document: Document) -> Iterator[tuple[str, Item]]:
    for key in ITEM_LISTS:
        for index, item in enumerate(getattr(document, key)):
            yield f"{key}[{index}]", item
            if key == "barriers":
                for place, factor in enumerate(item.degradation):
                    yield f"{key}[{index}].degradation[{place}]", factor


def all_items(document: Document) -> dict[str, Item]:
    """Every item by code, degradation factors included."""
    return {item.code: item for _path, item in located_items(document)}


def own_number(item: Item) -> tuple[str, Number] | None:
    """The key and value of the number that an item's `distribution` is about."""
    for key in _NUMBER_KEYS.get(type(item), ()):
        if (number := getattr(item, key)) is not None:
            return key, number
    return None


def _listed(key: str, codes: list[str], role: Role) -> list[Link]:
    return [(f"{key}[{index}]", code, role) for index, code in enumerate(codes)]


def links(item: Item) -> list[Link]:
    """Each code that the item itself names: the key, the code, and what it has to be."""
    found: list[Link] = []
    numbers = [own] if (own := own_number(item)) else []
    if type(item) is Event:
        if item.channels:
            numbers += [(f"channels.{k}", getattr(item.channels, k)) for k in _CHANNEL_NUMBER_KEYS]
    elif type(item) is Gate:
        return _listed("inputs", item.inputs, "logic")
    elif isinstance(item, Parameter):
        numbers += [(f"arguments[{index}]", value) for index, value in enumerate(item.arguments)]
    elif isinstance(item, CommonCause):
        found += _listed("members", item.members, "event")
    elif isinstance(item, DegradationFactor):
        found += _listed("controls", item.controls, "barrier")
    elif isinstance(item, Barrier) and item.fails_when:
        found.append(("fails_when", item.fails_when, "logic"))
    elif isinstance(item, Threat | Outcome):
        if isinstance(item, Threat) and item.occurs_when:
            found.append(("occurs_when", item.occurs_when, "logic"))
        found += _listed("conditions", item.conditions, "logic")
        found += _listed("barriers", item.barriers, "barrier")
    for key, number in numbers:
        if type(number) is ParameterRef:
            found.append((f"{key}.parameter", number.parameter, "parameter"))
    return found


def references(item: Item) -> list[str]:
    """The codes that an item names; a barrier's include those that its factors name."""
    parts = [item, *item.degradation] if isinstance(item, Barrier) else [item]
    return list(dict.fromkeys(code for part in parts for _key, code, _role in links(part)))


def tree_nodes(root: TreeNode) -> Iterator[tuple[str, int, TreeNode]]:
    """Each node of an event tree with its path and depth, depth first."""
    pending = [("event_tree", 1, root)]
    while pending:
        path, depth, node = pending.pop()
        yield path, depth, node
        children: list[tuple[str, TreeNode]] = []
        if isinstance(node, BarrierNode):
            children = [("works", node.works), ("fails", node.fails)]
        elif isinstance(node, ConditionNode):
            children = [("yes", node.yes), ("no", node.no)]
        elif isinstance(node, SplitNode):
            children = [(f"branches[{i}].then", b.then) for i, b in enumerate(node.branches)]
        pending += [(f"{path}.{key}", depth + 1, child) for key, child in reversed(children)]


def node_links(node: TreeNode) -> list[Link]:
    if isinstance(node, BarrierNode):
        return [("barrier", node.barrier, "barrier")]
    if isinstance(node, ConditionNode):
        return [("condition", node.condition, "logic")]
    if isinstance(node, SplitNode):
        branches = enumerate(node.branches)
        return [(f"branches[{i}].when", b.when, "logic") for i, b in branches if b.when]
    return [("outcome", node.outcome, "outcome")]


class Cycle(Exception):
    def __init__(self, codes: list[str]) -> None:
        super().__init__(codes)
        self.codes = codes


def inputs_first(starts: Iterable[str], inputs: Callable[[str], Iterable[str]]) -> list[str]:
    """All that `starts` reach, each after its inputs. Raises `Cycle`."""
    finished: dict[str, None] = {}
    for start in starts:
        if start in finished:
            continue
        trail = {start: iter(inputs(start))}
        code = start
        while True:
            for child in trail[code]:
                if child in finished:
                    continue
                if child in trail:
                    codes = list(trail)
                    raise Cycle([*codes[codes.index(child) :], child])
                if below := inputs(child):
                    trail[child] = iter(below)
                    code = child
                    break
                finished[child] = None
            else:
                trail.popitem()
                finished[code] = None
                if not trail:
                    break
                code = next(reversed(trail))
    return list(finished)
