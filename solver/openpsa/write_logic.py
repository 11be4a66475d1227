"""Writes one hazard's fault tree.

MEF has no frequencies, so the frequency basis becomes a probability. In one unit of time at most
one initiator *strikes*, each with a chance equal to its frequency. An initiator is true *after*
that if it struck or was standing, and *before* if it was standing and did not strike. The top
gate, "true after and false before", then has the probability Σ f·P(critical).
"""

import json
import math
from functools import cached_property
from itertools import combinations

from solver.document import Barrier, CommonCause, Document, Event, Gate, Outcome, Parameter
from solver.items import ITEM_LISTS, inputs_first, references
from solver.openpsa.common_cause import MODELS
from solver.openpsa.elements import connected, joined, node
from solver.openpsa.export import Data, Export, Slot, key_of
from solver.openpsa.markup import Element
from solver.openpsa.write_numbers import NumberWriter
from solver.openpsa.write_votes import at_least, exactly_one, with_twin_inputs
from solver.quantities import common_cause_shares, point_values
from solver.scenario import Scenario

_MODEL_NAMES = {ours: theirs for theirs, ours in reversed(MODELS.items())}


class FaultTreeWriter:
    """Made for all hazards before any is written, so that items get first pick of the names."""

    def __init__(self, export: Export, index: int, document: Document) -> None:
        self.export = export
        self.index = index
        self.document = document
        self.data = document.to_data()
        self.items: dict[str, Data] = {
            item["code"]: item
            for key in ITEM_LISTS
            for listed in self.data.get(key, ())
            for item in (listed, *listed.get("degradation", ()))
        }
        self.names: dict[str, str] = {}
        self.kinds: dict[str, str] = {}
        self.before: dict[str, str] = {}
        self.numbers = NumberWriter(export, index, self.names)
        self.scale = 1.0
        self.top = ""
        self.tree: Element = None
        self._scenario = scenario = Scenario(document)
        self._order = scenario.below(code for code in scenario.items if self._is_logic(code))
        left = [code for code in scenario.left_side if code in scenario.initiators]
        self._striking = dict.fromkeys(m for code in left for m in self._group_or_self(code))
        self._varying = self._above(set(self._striking))
        self._name_items()

    def _is_logic(self, code: str) -> bool:
        return not isinstance(self._scenario.items[code], Parameter | Outcome | CommonCause)

    def _group_or_self(self, code: str) -> list[str]:
        group = self._scenario.groups.get(code)
        return group.members if group else [code]

    def _above(self, codes: set[str]) -> set[str]:
        for code in self._order:
            if not codes.isdisjoint(self._scenario.inputs(code)):
                codes.add(code)
        return codes

    def _name_items(self) -> None:
        scenario, export = self._scenario, self.export
        # SCRAM gives no probability at all if any event lacks one, so spare events are left out.
        blank = self._above({code for code in self._order if scenario.lacks_number(code)})
        blank.difference_update(m for code in scenario.in_use for m in self._group_or_self(code))
        self._order = [code for code in self._order if code not in blank]
        parameters = [parameter.code for parameter in self.document.parameters]
        self._parameters = inputs_first(parameters, lambda code: references(scenario.items[code]))
        identities: dict[str, int] = {}
        for code in (*self._parameters, *self._order):
            item = self.items[code]
            description: object = (self.index, code)
            group = scenario.groups.get(code)
            if item.get("shared") and code not in self._varying and (not group or group.shared):
                alike = [self.items[c] for c in (group.code, *group.members)] if group else item
                below = [identities.get(named) for named in references(scenario.items[code])]
                description = (code, json.dumps(alike, sort_keys=True), *below)
            identities[code] = export.identity(description)
            if isinstance(barrier := scenario.items[code], Barrier):
                self._share_factors(barrier, identities)
        for code in self._parameters:
            self.kinds[code] = "parameter"
        for code in self._order:
            self.kinds[code] = self._kind(code)
        for code, kind in self.kinds.items():
            self.names[code] = export.name(kind, code, identities[code])

    def _share_factors(self, barrier: Barrier, identities: dict[str, int]) -> None:
        for factor in self._scenario.counted_factors(barrier):
            identities[factor.code] = self.export.identity((identities[barrier.code], factor.code))

    def _kind(self, code: str) -> str:
        item = self.items[code]
        if self._scenario.inputs(code) or code in self._striking:
            return "gate"
        if "state" in item or (type(self._scenario.items[code]) is Barrier and "pfd" not in item):
            return "house-event"
        return "basic-event"

    def reference(self, code: str, *, before: bool = False) -> Element:
        if before and code in self.before:
            return node("gate", name=self.before[code])
        return node(self.kinds[code], name=self.names[code])

    def write(self) -> None:
        export, document = self.export, self.document
        name = export.name("fault-tree", document.code)
        export.define("fault-tree", name, document.name, into=export.root)
        self.tree = export.definitions["fault-tree", name]
        self.top = export.name("gate", document.code)
        if any(self.items[code].get("duration_hours") for code in self._striking):
            left = self._varying.intersection(self._scenario.left_side)
            for code in filter(left.__contains__, self._order):
                self.before[code] = export.name("gate", f"{self.names[code]}-before")
        for code in self._parameters:
            self.numbers.parameter(self.items[code])
        self._write_top()
        if self._striking:
            self._write_initiators()
        for group in document.common_causes:
            if group.members[0] not in self._striking and group.members[0] in self.kinds:
                self._write_group(group)
        for code in reversed(self._order):
            if code not in self._striking:
                self._write_item(code)
        for code, kind in self.kinds.items():
            export.labels[key_of(kind, self.names[code])].append(self.items[code])

    def _gate(self, name: str, label: str, formula: Element, slot: Slot | None = None) -> Element:
        return self.export.define("gate", name, label, formula, into=self.tree, slot=slot)

    def _write_top(self) -> None:
        def top(before: bool) -> Element:
            lines = [(t.code, *t.conditions, *t.barriers) for t in self.document.threats]
            parts = [[self.reference(code, before=before) for code in line] for line in lines]
            return connected("or", [connected("and", line) for line in parts])

        formula = node("and", top(False), node("not", top(True))) if self.before else top(False)
        self._gate(self.top, self.document.top_event, formula)

    def _write_item(self, code: str) -> None:
        item, name, kind = self.items[code], self.names[code], self.kinds[code]
        label, slot = item["name"], Slot(self.index, [item])
        if kind == "gate":
            is_own = type(self._scenario.items[code]) is Gate and code not in self.before
            self._gate(name, label, self._formula(code, False), slot if is_own else None)
            if code in self.before:
                self._gate(self.before[code], f"{label} (before)", self._formula(code, True))
        elif kind == "house-event":
            state = node("constant", value=str(item.get("state", True)).lower())
            self.export.define(kind, name, label, state, slot=slot if "state" in item else None)
        elif "pfd" in item:
            self._own_failure(item, name)
        elif code not in self._scenario.groups or self._scenario.lacks_number(code):
            probability = self.numbers.probability([item], name, label)
            expression = [] if probability is None else [probability]
            if type(self._scenario.items[code]) is not Event:
                slot.key = "probability"
            self.export.define(kind, name, label, *expression, slot=slot)

    def _own_failure(self, barrier: Data, name: str) -> Element:
        pfd, slot = self.numbers.number(barrier, "pfd"), Slot(self.index, [barrier], "pfd")
        return self.export.define("basic-event", name, barrier["name"], pfd, slot=slot)

    def _formula(self, code: str, before: bool) -> Element:
        item = self._scenario.items[code]
        if isinstance(item, Barrier):
            return self._barrier(item, before)
        parts = [self.reference(named, before=before) for named in self._scenario.inputs(code)]
        if isinstance(item, Gate) and item.type in {"vote", "xor"}:
            return self._counting(item, parts, self.reference(code, before=before).get("name"))
        if isinstance(item, Gate) and item.type == "not":
            return node("not", *parts)
        return connected("or" if isinstance(item, Gate) and item.type == "or" else "and", parts)

    @cached_property
    def _twinned(self) -> set[str]:
        found = with_twin_inputs(self._scenario, self._order, ())
        if self.before:
            brief = {code for code in self._striking if not self.items[code].get("duration_hours")}
            found |= with_twin_inputs(self._scenario, self._order, brief)
        return found

    def _counting(self, gate: Gate, parts: list[Element], stem: str) -> Element:
        def part(start: int, count: int, formula: Element) -> Element:
            wanted = f"{stem}-{count}-from-{start + 1}"
            name = self.export.name("gate", wanted, (stem, start, count))
            return self._gate(name, name, formula)

        spell_out = part if gate.code in self._twinned else None
        return at_least(gate.k, parts, spell_out) if gate.k else exactly_one(parts, spell_out)

    def _barrier(self, barrier: Barrier, before: bool) -> Element:
        stem = self.names[barrier.code]
        if barrier.fails_when:
            own = self.reference(barrier.fails_when, before=before)
        else:
            name = self.export.name("gate", f"{stem}-itself", (stem, "itself"))
            if barrier.pfd is None:
                always = node("constant", value="true")
                own = self.export.define("house-event", name, barrier.name, always)
            else:
                own = self._own_failure(self.items[barrier.code], name)
        degraded = [
            connected("and", [self.reference(c, before=before) for c in (f.code, *f.controls)])
            for f in self._scenario.counted_factors(barrier)
        ]
        return connected("or", [own, *degraded])

    def _write_group(self, group: CommonCause) -> None:
        members = [self.items[code] for code in group.members]
        identity = tuple(self.names.get(code) for code in group.members)
        name = self.export.name("CCF-group", group.code, identity)
        probability = self.numbers.probability(members, self.names[group.members[0]], group.name)
        if probability is None:
            return
        lowest = {"beta": len(members), "mgl": 2, "alpha": 1}[group.model]
        factors = [node("factor", f, level=str(k)) for k, f in enumerate(group.factors, lowest)]
        self.export.define(
            "CCF-group",
            name,
            group.name,
            node("members", *map(self.reference, group.members)),
            node("distribution", probability),
            node("factors", *factors),
            into=self.export.root,
            slot=Slot(self.index, [self.items[group.code], *members]),
            model=_MODEL_NAMES[group.model],
        )
        self.export.labels["CCF-group", name].append(self.items[group.code])

    def _causes(self) -> list[tuple[list[str], tuple[str, ...], float]]:
        """Each independent initiator: its group, which of the group it fails, and its share."""
        causes: list[tuple[list[str], tuple[str, ...], float]] = []
        for code in self._striking:
            group = self._scenario.groups.get(code)
            if group is None:
                causes.append(([code], (code,), 1.0))
            elif code == group.members[0]:
                for size, share in common_cause_shares(group).items():
                    for failed in combinations(group.members, size):
                        causes.append((group.members, failed, share))
        return causes

    def _write_initiators(self) -> None:
        export, numbers, causes = self.export, self.numbers, self._causes()
        values = point_values(self.document)
        weights: list[tuple[float, Element]] = []
        for group, _failed, share in causes:
            items = [self.items[code] for code in group]
            frequency = numbers.named(items, "frequency", self.names[group[0]], items[0]["name"])
            term = frequency if share == 1 else node("mul", frequency, share)
            weights.append(((values[group[0]].frequency or 0.0) * share, term))
        while self.scale < math.fsum(value for value, _term in weights):
            self.scale *= 10
        total = node("div", joined("add", [term for _value, term in weights]), self.scale)
        name = export.name("basic-event", f"{self.top}-strike")
        strike = export.define("basic-event", name, "An initiator strikes", node("min", 1.0, total))
        choices = numbers.choice(self.top, "Which initiator strikes", weights)
        after: dict[str, list[Element]] = {code: [] for code in self._striking}
        before: dict[str, list[Element]] = {code: [] for code in self._striking}
        for (group, failed, share), choice in zip(causes, choices, strict=True):
            items, stem = [self.items[code] for code in group], self.names[group[0]]
            states = [connected("and", [strike, *choice])]
            if items[0].get("duration_hours"):
                chance = numbers.standing(items, stem, items[0]["name"], share)
                name = export.name("basic-event", f"{self.names[failed[0]]}-standing")
                states.append(export.define("basic-event", name, items[0]["name"], chance))
            for code in failed:
                after[code] += states
                before[code] += [node("and", s, node("not", states[0])) for s in states[1:]]
        for code in self._striking:
            label = self.items[code]["name"]
            self._gate(self.names[code], label, connected("or", after[code]))
            if code in self.before:
                formula = connected("or", before[code] or [self._never()])
                self._gate(self.before[code], f"{label} (before)", formula)

    def _never(self) -> Element:
        name = self.export.name("house-event", "NEVER", "never")
        return self.export.define("house-event", name, name, node("constant", value="false"))
