"""A checked document together with what has been set true, false or to another number."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property

from solver.document import Barrier, DegradationFactor, Document, Event, Gate, Parameter, Threat
from solver.errors import DocumentError, Problem, suggestion
from solver.fields import LARGEST_NUMBER
from solver.items import all_items, inputs_first, node_links, own_number, tree_nodes
from solver.language import _
from solver.quantities import initiator_value
from solver.result import Basis

Overrides = Mapping[str, bool | float]


class Scenario:
    def __init__(
        self, document: Document, overrides: Overrides | None = None, *, inherent: bool = False
    ) -> None:
        self.document = document
        self.items = all_items(document)
        self.forced: dict[str, bool] = {}
        self.numbers: dict[str, float] = {}
        # Initiators and threats set true: they keep their frequency, and fail the barriers.
        self.present: list[str] = []
        causes: list[Event | Threat] = [*document.events, *document.threats]
        self.initiators = {item.code for item in causes if item.frequency is not None}
        self.groups = {code: group for group in document.common_causes for code in group.members}
        if inherent:
            self.forced = {barrier.code: True for barrier in document.barriers}
        problems = [
            Problem(code, fault)
            for code, value in (overrides or {}).items()
            if (fault := self._override(code, value))
        ]
        if problems:
            raise DocumentError(problems)

    @property
    def set_parameters(self) -> dict[str, float]:
        codes = (parameter.code for parameter in self.document.parameters)
        return {code: self.numbers[code] for code in codes if code in self.numbers}

    def written_inputs(self, code: str) -> list[str]:
        """What the item's logic names in the document, whatever has been set."""
        item = self.items[code]
        if type(item) is Gate:
            return item.inputs
        if type(item) is Barrier:
            named = [item.fails_when] if item.fails_when else []
            return named + self._counted_degradation(item)
        return [item.occurs_when] if type(item) is Threat and item.occurs_when else []

    def inputs(self, code: str) -> list[str]:
        """What the item's logic names now."""
        if code in self.forced:
            return []
        if code in self.numbers:
            item = self.items[code]
            return self._counted_degradation(item) if type(item) is Barrier else []
        return self.written_inputs(code)

    def counted_factors(self, barrier: Barrier) -> list[DegradationFactor]:
        return [
            factor
            for factor in barrier.degradation
            if factor.probability is not None
            or factor.code in self.forced
            or factor.code in self.numbers
        ]

    def _counted_degradation(self, barrier: Barrier) -> list[str]:
        return [code for f in self.counted_factors(barrier) for code in (f.code, *f.controls)]

    def below(self, codes: Iterable[str]) -> list[str]:
        """The items that these depend on now, themselves included, inputs first."""
        return inputs_first(codes, self.inputs)

    @cached_property
    def left_codes(self) -> list[str]:
        threats = self.document.threats
        return [code for t in threats for code in (t.code, *t.conditions, *t.barriers)]

    @cached_property
    def right_codes(self) -> list[str]:
        document = self.document
        if document.event_tree is None:
            return [code for o in document.outcomes for code in (*o.conditions, *o.barriers)]
        found = (link for *_place, n in tree_nodes(document.event_tree) for link in node_links(n))
        return list(dict.fromkeys(code for _key, code, role in found if role != "outcome"))

    @cached_property
    def left_side(self) -> list[str]:
        return self.below(self.left_codes)

    @cached_property
    def in_use(self) -> list[str]:
        if not self.right_codes:
            return self.left_side
        return list(dict.fromkeys([*self.left_side, *self.below(self.right_codes)]))

    @cached_property
    def with_all_barriers(self) -> list[str]:
        """`in_use`, and the barriers that nothing uses."""
        used = dict.fromkeys(self.in_use)
        spare = self.below(b.code for b in self.document.barriers if b.code not in used)
        return list(used | dict.fromkeys(spare))

    @cached_property
    def basis(self) -> Basis:
        """The document's basis: setting an item true or false does not change the unit."""
        return "frequency" if self.initiators_under(self.left_codes) else "probability"

    def initiators_under(self, codes: Iterable[str]) -> list[str]:
        if not self.initiators:
            return []
        return [c for c in inputs_first(codes, self.written_inputs) if c in self.initiators]

    def lacks_number(self, code: str) -> bool:
        item = self.items[code]
        if type(item) is Event:
            if item.probability is not None or item.state is not None or item.channels:
                return False
        elif not (
            type(item) is DegradationFactor or (type(item) is Threat and not item.occurs_when)
        ):
            return False
        return own_number(item) is None and code not in self.numbers and code not in self.forced

    def _override(self, code: str, value: bool | float) -> str:
        item = self.items.get(code)
        settable = Event | Gate | Barrier | Threat | DegradationFactor | Parameter
        if item is None:
            return _("Unknown code '{code}'.").format(code=code) + suggestion(code, self.items)
        if not isinstance(item, settable):
            return _("Only an event, gate, barrier, threat, factor or parameter can be set.")
        is_initiator = code in self.initiators or (
            isinstance(item, Threat)
            and self.basis == "frequency"
            and (self.lacks_number(code) or bool(self.initiators_under([code])))
        )
        if isinstance(value, bool):
            if isinstance(item, Parameter):
                return _("A parameter can only be set to a number.")
            if value and is_initiator:
                self.present.append(code)
            else:
                self.forced[code] = value
            return ""
        if isinstance(item, Event) and item.state is not None:
            return _("A house event can only be set to true or false.")
        if not math.isfinite(value) or abs(value) > LARGEST_NUMBER:
            return _("Must be a finite number, not {given}.").format(given=value)
        if is_initiator:
            self.initiators.add(code)
            if value < 0:
                return _("Must not be negative.")
            if initiator_value(item, value).probability > 1:
                return _("With its duration, this frequency gives a probability above 1.")
        elif isinstance(item, Gate) and self.initiators_under([code]):
            return _("This gate holds an initiator, so it has no probability of its own to set.")
        elif not isinstance(item, Parameter) and not 0 <= value <= 1:
            return _("A probability must be between 0 and 1, not {given}.").format(given=value)
        self.numbers[code] = float(value)
        return ""
