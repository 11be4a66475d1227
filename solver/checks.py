"""Rules that span several items: codes, references, cycles, sharing and values."""

from collections.abc import Iterator, Mapping
from itertools import islice

from solver.basis import check_basis
from solver.document import (
    Barrier,
    DegradationFactor,
    Document,
    Event,
    Gate,
    Item,
    Outcome,
    Parameter,
    SplitNode,
    Threat,
)
from solver.errors import MAX_PROBLEMS, DocumentError, Problem, suggestion
from solver.item_checks import item_faults, split_faults
from solver.items import (
    EVENT_MODEL_KEYS,
    Cycle,
    Link,
    Role,
    inputs_first,
    links,
    located_items,
    node_links,
    own_number,
    references,
    tree_nodes,
)
from solver.language import _
from solver.quantities import Numbers, UndefinedParameter
from solver.scenario import Scenario

MAX_ITEMS = 100_000
MAX_SEQUENCES = 10_000
MAX_TREE_DEPTH = 100
# Finding the nearest code reads every code, so a file full of typos gets only a few hints.
_MAX_HINTS = 5

_KINDS_FOR: dict[Role, set[type[Item]]] = {
    "logic": {Event, Gate, Barrier, Threat, DegradationFactor},
    "barrier": {Barrier},
    "event": {Event},
    "parameter": {Parameter},
    "outcome": {Outcome},
}
_MEMBER_MODEL_KEYS = (*EVENT_MODEL_KEYS, "distribution")


def check_document(document: Document) -> None:
    """Raise `DocumentError` with the faults of the first stage that finds any."""
    check_structure(document)
    check_basis(Scenario(document))


def check_structure(document: Document) -> None:
    checker = _Checker(document)
    for stage in (checker.items, checker.relations, checker.cycles, checker.values):
        _raise_any(stage())


def check_values(document: Document, parameters: Mapping[str, float]) -> None:
    """Check that the numbers stay in range with these parameters set."""
    _raise_any(_Checker(document).values(parameters))


def _raise_any(faults: Iterator[Problem]) -> None:
    if problems := list(islice(faults, MAX_PROBLEMS)):
        raise DocumentError(problems)


class _Checker:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.located = list(located_items(document))
        self.by_code = {item.code: item for _path, item in reversed(self.located)}
        self.paths = {item.code: path for path, item in reversed(self.located)}
        self.hints = 0

    def problem(self, code: str, key: str, message: str) -> Problem:
        return Problem(f"{self.paths[code]}.{key}".rstrip("."), f"{code}: {message}")

    def items(self) -> Iterator[Problem]:
        if len(self.located) > MAX_ITEMS:
            message = _("The document has more than {limit} items.")
            yield Problem("", message.format(limit=f"{MAX_ITEMS:,}"))
            return
        if not self.document.code.strip("."):
            yield Problem("code", _("A hazard's code cannot be made of dots alone."))
        for path, item in self.located:
            if self.paths[item.code] != path:
                message = _("The code '{code}' is already used by {other}.")
                other = self.paths[item.code]
                yield Problem(f"{path}.code", message.format(code=item.code, other=other))
            for key, message in item_faults(item):
                yield Problem(f"{path}.{key}", f"{item.code}: {message}")
            if type(item) is Gate and all(self._fits(code, "logic") for code in item.inputs):
                continue
            for link in links(item):
                if fault := self._link_fault(link):
                    yield Problem(f"{path}.{link[0]}", f"{item.code}: {fault}")
        yield from self._tree()

    def _fits(self, code: str, role: Role) -> bool:
        item = self.by_code.get(code)
        return type(item) in _KINDS_FOR[role] and not (type(item) is Threat and item.occurs_when)

    def _link_fault(self, link: Link) -> str:
        _key, code, role = link
        if self._fits(code, role):
            return ""
        if code not in self.by_code:
            self.hints += 1
            fitting = (known for known in self.by_code if self._fits(known, role))
            hint = suggestion(code, fitting) if self.hints <= _MAX_HINTS else ""
            return _("Unknown code '{code}'.").format(code=code) + hint
        return {
            "logic": _("'{code}' is not an event, a gate or a barrier."),
            "barrier": _("'{code}' is not a barrier. Add a barrier that fails when it occurs."),
            "event": _("'{code}' is not an event."),
            "parameter": _("'{code}' is not a parameter."),
            "outcome": _("'{code}' is not an outcome."),
        }[role].format(code=code)

    def _tree(self) -> Iterator[Problem]:
        if self.document.event_tree is None:
            return
        for outcome in self.document.outcomes:
            if outcome.conditions or outcome.barriers:
                message = _(
                    "The right side is either lines or an event_tree, not both. Move this "
                    "outcome's conditions and barriers into the tree, or remove the tree."
                )
                key = "barriers" if outcome.barriers else "conditions"
                yield self.problem(outcome.code, key, message)
        sequences = 0
        for path, depth, node in tree_nodes(self.document.event_tree):
            if depth > MAX_TREE_DEPTH + 1:
                yield Problem("event_tree", too_deep())
                return
            for link in node_links(node):
                sequences += link[2] == "outcome"
                if fault := self._link_fault(link):
                    yield Problem(f"{path}.{link[0]}", fault)
            if isinstance(node, SplitNode):
                for key, message in split_faults(node):
                    yield Problem(f"{path}.{key}", f"{node.split}: {message}")
        if sequences > MAX_SEQUENCES:
            yield too_many_sequences()

    def relations(self) -> Iterator[Problem]:
        shared = {code for code, item in self.by_code.items() if vars(item).get("shared")}
        shared |= {f.code for b in self.document.barriers if b.shared for f in b.degradation}
        for code in sorted(shared):
            for key, named, _role in links(self.by_code[code]):
                if named not in shared:
                    message = _("A shared item may refer only to shared items; '{code}' is not.")
                    yield self.problem(code, key, message.format(code=named))
        groups: dict[str, str] = {}
        for group in self.document.common_causes:
            first = self.by_code[group.members[0]]
            for index, code in enumerate(group.members):
                member = self.by_code[code]
                differing = [
                    key for key in _MEMBER_MODEL_KEYS if getattr(member, key) != getattr(first, key)
                ]
                if groups.setdefault(code, group.code) != group.code:
                    message = _("'{code}' is already a member of '{other}'.").format(
                        code=code, other=groups[code]
                    )
                elif isinstance(member, Event) and member.state is not None:
                    message = _("The house event '{code}' cannot be a member.").format(code=code)
                elif differing:
                    message = _(
                        "Members need the same model, but '{code}' and '{other}' differ in {keys}."
                    ).format(code=code, other=first.code, keys=", ".join(differing))
                else:
                    continue
                yield self.problem(group.code, f"members[{index}]", message)

    def cycles(self) -> Iterator[Problem]:
        def inputs(code: str) -> list[str]:
            item = self.by_code[code]
            if type(item) is Gate:
                return item.inputs
            return references(item) if isinstance(item, Barrier | Parameter) else []

        document = self.document
        starts: list[Item] = [*document.barriers, *document.gates, *document.parameters]
        try:
            inputs_first((item.code for item in starts), inputs)
        except Cycle as cycle:
            codes = cycle.codes
            shown = codes if len(codes) <= 40 else [*codes[:20], "…", *codes[-20:]]
            message = _("It depends on itself through the cycle {path}.")
            yield self.problem(codes[0], "", message.format(path=" -> ".join(shown)))

    def values(self, parameters: Mapping[str, float] | None = None) -> Iterator[Problem]:
        try:
            numbers = Numbers(self.document.parameters, parameters)
        except UndefinedParameter as error:
            yield self.problem(error.args[0], "arguments", _("The result is not a finite number."))
            return
        for _path, item in self.located:
            if type(item) is Gate or type(item) is Parameter:
                continue
            if type(item) is Event and type(item.probability) is float:
                continue
            for key, code, role in links(item):
                if role == "parameter" and (fault := range_fault(key, numbers.parameters[code])):
                    yield self.problem(item.code, key, fault)
                    break
            else:
                value = numbers.point_value(item)
                if value and value.probability > 1:
                    own = own_number(item)
                    message = _("Its numbers give a probability of {probability}, above 1.")
                    message = message.format(probability=f"{value.probability:.4g}")
                    yield self.problem(item.code, own[0] if own else "channels", message)


def range_fault(key: str, value: float) -> str:
    """Why `value` cannot stand under `key`; empty if it can."""
    if any(word in key for word in ("probability", "pfd", "beta")) and not 0 <= value <= 1:
        return _("A probability must be between 0 and 1, not {given}.").format(given=value)
    return _("Must not be negative.") if value < 0 else ""


def too_many_sequences() -> Problem:
    message = _("The event tree has more than {limit} sequences.")
    return Problem("event_tree", message.format(limit=f"{MAX_SEQUENCES:,}"))


def too_deep() -> str:
    message = _("The document is nested too deeply: an event tree may have {limit} levels.")
    return message.format(limit=MAX_TREE_DEPTH)
