"""Gathers the events, gates and parameters that one hazard reaches."""

import math
from collections import deque
from collections.abc import Mapping

from solver.checks import MAX_ITEMS
from solver.document import FORMAT
from solver.fields import LARGEST_NUMBER
from solver.language import _
from solver.openpsa import markup
from solver.openpsa.catalogue import Catalogue, Data, described, short
from solver.openpsa.formulas import Formula, Operand, house_state
from solver.openpsa.markup import Element, refusal
from solver.openpsa.model import Definition
from solver.openpsa.names import Overlay
from solver.openpsa.terms import Term, Uncertain, point, unclamped
from solver.openpsa.units import Measure

# The house events, by id, that an event tree has set against their defined state.
Setting = frozenset[str]
AS_DEFINED: Setting = frozenset()

_INPUTS_PER_ITEM = 10


class Builder:
    def __init__(
        self, catalogue: Catalogue, element: Element, houses: Mapping[str, Setting] | None = None
    ) -> None:
        """`element` defines the hazard. `houses` has the settable house events under each gate."""
        self.catalogue = catalogue
        self.namespace = Overlay(catalogue.namespace)
        self.lists: dict[str, list[Data]] = {
            key: [] for key in ("parameters", "events", "common_causes", "gates")
        }
        self._element = element
        self._houses = houses or {}
        self._size = 0
        self._codes: dict[object, str] = {}
        self._formulas: deque[tuple[Data, Operand, Setting]] = deque()
        self._terms: deque[tuple[Data, Uncertain]] = deque()

    def document(self, heading: Data, **sides: object) -> Data:
        self.finish()
        self.catalogue.spend(self._size // _INPUTS_PER_ITEM, self._element)
        lists = {key: items for key, items in self.lists.items() if items}
        return {"format": FORMAT, **heading, **lists, **sides}

    def finish(self) -> None:
        while self._formulas:
            self._fill_gate(*self._formulas.popleft())
        while self._terms:
            item, term = self._terms.popleft()
            item.update(self.parameter_keys(term, item["code"]))

    def add(self, key: str, item: Data) -> str:
        self.lists[key].append(item)
        self._grow(_INPUTS_PER_ITEM)
        return str(item["code"])

    def _grow(self, size: int) -> None:
        self._size += size
        if self._size > 2 * MAX_ITEMS * _INPUTS_PER_ITEM or len(self.lists["gates"]) > MAX_ITEMS:
            message = _("{element} expands to more than {limit} events, gates and parameters.")
            raise refusal(self._element, message, limit=f"{MAX_ITEMS:,}")

    def invent(self, key: str, stem: str, name: str, **values: object) -> Data:
        """An item that the file has no name for."""
        item = {"code": self.namespace.claim(stem), "name": short(name), **values}
        self.add(key, item)
        return item

    def gate(self, stem: str, name: str, gate_type: str, inputs: list[str]) -> str:
        """A gate over codes; the same one if asked for again."""
        if len(inputs) == 1 and gate_type != "not":
            return inputs[0]
        if not inputs:
            return self.constant(gate_type == "and")
        key = (gate_type, *inputs)
        if key not in self._codes:
            self._grow(len(inputs))
            self._codes[key] = self.invent("gates", stem, name, type=gate_type, inputs=inputs)[
                "code"
            ]
        return self._codes[key]

    def negation(self, code: str) -> str:
        return self.gate(f"NOT-{code}", f"Not {code}", "not", [code])

    def constant(self, state: bool) -> str:
        if state not in self._codes:
            stem, name = ("TRUE", "Always") if state else ("FALSE", "Never")
            self._codes[state] = self.invent("events", stem, name, kind="house", state=state)[
                "code"
            ]
        return self._codes[state]

    def code(self, operand: Operand, setting: Setting = AS_DEFINED, owner: str = "") -> str:
        """The code of `operand`. A nested formula's is made from that of its `owner`."""
        if isinstance(operand, Definition):
            if setting and (changed := setting & self._houses.get(operand.id, AS_DEFINED)):
                return self._codes.get((operand, changed)) or self._variant(operand, changed)
            return self._codes.get(operand) or self.define(operand)
        if isinstance(operand, bool):
            return self.constant(operand)
        if operand.connective == "not" and not isinstance(operand.arguments[0], Formula):
            return self.negation(self.code(operand.arguments[0], setting))
        if (operand, setting) not in self._codes:
            gate = self._part(owner)
            self._codes[operand, setting] = gate["code"]
            self._formulas.append((gate, operand, setting))
        return self._codes[operand, setting]

    def _part(self, owner: str, **values: object) -> Data:
        owner = owner.rpartition(".part")[0] or owner
        name = f"Part of {owner}"
        return self.invent("gates", f"{owner}.part", name, **values)

    def define(self, definition: Definition) -> str:
        code = self._codes[definition] = self.catalogue.codes[definition]
        item = described(definition.element, code, definition.id)
        if definition.kind == "gate":
            self.follow(item, definition)
            return self.add("gates", item)
        if definition.kind == "house-event":
            item.update(kind="house", state=house_state(definition))
        elif measure := self.catalogue.probability(definition):
            item.update(self.event_model(measure, code))
        if "description" in item and (kind := _event_kind(definition.element)):
            item.setdefault("kind", kind)
        self.add("events", item)
        if definition.group:
            self.include_group(definition.group)
        return code

    def follow(self, item: Data, gate: Definition, setting: Setting = AS_DEFINED) -> None:
        """`item` gets the logic of `gate`, by the time the hazard is finished."""
        self._formulas.append((item, self.catalogue.logic.formulas[gate], setting))

    def include_group(self, group: Definition) -> None:
        if group in self._codes:
            return
        code = self._codes[group] = self.catalogue.codes[group]
        members = [self.code(member) for member in self.catalogue.model.members[group]]
        item = described(group.element, code, group.id)
        self.add("common_causes", {**item, "members": members, **self.catalogue.group(group)[0]})

    def _variant(self, definition: Definition, changed: Setting) -> str:
        """A copy of a gate or house event, for the paths on which `changed` are set."""
        code = self.catalogue.codes[definition]
        name = "{name}, with {houses} switched".format(
            name=markup.label(definition.element) or definition.id,
            houses=", ".join(sorted(changed)),
        )
        if definition.kind == "gate":
            item = self.invent("gates", f"{code}.set", name)
            self.follow(item, definition, changed)
        else:
            state = not house_state(definition)
            item = self.invent("events", f"{code}.set", name, kind="house", state=state)
        self._codes[definition, changed] = item["code"]
        return str(item["code"])

    def _fill_gate(self, gate: Data, formula: Operand, setting: Setting) -> None:
        owner = gate["code"]
        if not isinstance(formula, Formula):
            formula = Formula("or", [formula])
        inputs = [self.code(argument, setting, owner) for argument in formula.arguments]
        self._grow(len(inputs))
        connective = formula.connective
        if connective in {"and", "or", "not"}:
            gate.update(type=connective, inputs=list(dict.fromkeys(inputs)))
        elif connective in {"nand", "nor"}:
            inner = self._part(owner, type=connective[1:], inputs=list(dict.fromkeys(inputs)))
            gate.update(type="not", inputs=[inner["code"]])
        elif connective == "imply":
            gate.update(type="or", inputs=[self.negation(inputs[0]), inputs[1]])
        elif connective == "xor" or (connective == "iff" and len(inputs) % 2):
            gate.update(self._parity(owner, inputs))
        elif connective == "iff":
            gate.update(
                type="not", inputs=[self._part(owner, **self._parity(owner, inputs))["code"]]
            )
        else:
            gate.update(self._counting(owner, inputs, formula.least, formula.most))

    def _parity(self, owner: str, inputs: list[str]) -> Data:
        """Our xor is "exactly one", which is parity for two inputs only."""
        queue = deque(inputs)
        while len(queue) > 2:
            pair = [queue.popleft(), queue.popleft()]
            queue.append(self._part(owner, type="xor", inputs=pair)["code"])
        return {"type": "xor" if len(queue) == 2 else "or", "inputs": list(queue)}

    def _counting(self, owner: str, inputs: list[str], least: int, most: int) -> Data:
        enough = {"type": "vote", "inputs": inputs, "k": least}
        if most >= len(inputs):
            return enough if least else {"type": "or", "inputs": [self.constant(True)]}
        too_many = self._part(owner, type="vote", inputs=inputs, k=most + 1)["code"]
        if not least:
            return {"type": "not", "inputs": [too_many]}
        both = [self._part(owner, **enough)["code"], self.negation(too_many)]
        return {"type": "and", "inputs": both}

    def event_model(self, measure: Measure, owner: str) -> Data:
        """The keys for a probability: one of our own models, where that is exactly equal."""
        law, arguments = measure.law or ("", ())
        if law == "exponential" and _is_plain(arguments[1]):
            rate, hours = arguments
            return {**self.number("failure_rate", rate, owner), "mission_hours": hours}
        if law == "GLM" and all(map(_is_plain, arguments)):
            _on_demand, per_hour, repair_rate, time = map(point, arguments)
            is_steady = math.exp(-(per_hour + repair_rate) * time) < 1e-17 * point(measure.term)
            if is_steady and repair_rate > 1 / LARGEST_NUMBER:
                return {"failure_rate": per_hour, "repair_hours": 1 / repair_rate}
        return self.number("probability", measure.term, owner)

    def number(self, key: str, term: Term, owner: str) -> Data:
        """`key`, and a distribution or a parameter if the number is uncertain."""
        ceiling = 1.0 if key in {"probability", "pfd"} else None
        term = unclamped(term, ceiling)
        spread = term.distribution if isinstance(term, Uncertain) and term.private else None
        if spread and spread.get("low", 0) >= 0 and spread.get("high", 0) <= (ceiling or math.inf):
            return {key: point(term), "distribution": spread}
        return {key: self.argument(term, owner)}

    def argument(self, term: Term, owner: str) -> float | Data:
        if not isinstance(term, Uncertain):
            return term
        if term not in self._codes:
            if term.parameter:
                definition = self.catalogue.model.tables["parameter"][term.parameter]
                code = self.catalogue.codes[definition]
                item = described(definition.element, code, definition.id)
                self.add("parameters", item)
            else:
                owner = owner.rpartition(".term")[0] or owner
                name = f"Part of {owner}"
                item = self.invent("parameters", f"{owner}.term", name)
            self._codes[term] = item["code"]
            self._terms.append((item, term))
        return {"parameter": self._codes[term]}

    def parameter_keys(self, term: Uncertain, code: str) -> Data:
        if term.distribution:
            return {"value": term.value, "distribution": term.distribution}
        arguments = [self.argument(argument, code) for argument in term.arguments]
        return {"operation": term.operation, "arguments": arguments}


def _is_plain(term: Term) -> bool:
    return not isinstance(term, Uncertain) and term <= LARGEST_NUMBER


def _event_kind(element: Element) -> str | None:
    """The kind of event that SCRAM's editor records in an attribute."""
    flavour = element.xpath("string(attributes/attribute[@name='flavor']/@value)")
    return {"undeveloped": "undeveloped", "conditional": "condition"}.get(flavour)
