"""Which one failure is enough to make an item true.

Every single failure is tried at once: an item's value is an integer with one bit per failure.
That is exact for any logic, and needs neither numbers nor the list of cut sets.
"""

from collections.abc import Iterator
from functools import reduce
from operator import and_, or_

from solver.document import Barrier, Document, Event, Gate, Threat
from solver.items import all_items, inputs_first

# The bit for "nothing has failed".
_NO_FAILURE = 1


class SingleFailures:
    """A failure is that of an event, a barrier with no logic, a factor or a common-cause group."""

    def __init__(self, document: Document, already_failed: str = "") -> None:
        """`already_failed` is the code of a failure that is taken as certain."""
        self._already_failed = already_failed
        self._items = all_items(document)
        self._codes = [code for code, item in self._items.items() if not isinstance(item, Gate)]
        self._places = {code: place for place, code in enumerate(self._codes, 1)}
        self._all = (2 << len(self._codes)) - 1
        self._groups = {
            member: group.code
            for group in document.common_causes
            for member in group.members
            if _can_fail_all_members(group.model, group.factors)
        }
        # Only for what has inputs: in a large model, the rest would be most of the memory.
        self._values: dict[str, int] = {}

    def enough_for(self, codes: list[str]) -> list[str] | None:
        """The failures that each make all these true. None if they are true with no failure."""
        for code in inputs_first(codes, lambda c: [] if c in self._values else self._inputs(c)):
            if code not in self._values and self._inputs(code):
                self._values[code] = self._compute(code)
        value = reduce(and_, map(self._value, codes), self._all)
        if value & _NO_FAILURE:
            return None
        digits = f"{value >> 1:b}"[::-1]
        return [code for code, digit in zip(self._codes, digits, strict=False) if digit == "1"]

    def _bit(self, code: str) -> int:
        return self._all if code == self._already_failed else 1 << self._places[code]

    def _inputs(self, code: str) -> list[str]:
        item = self._items[code]
        if isinstance(item, Gate):
            return item.inputs
        if isinstance(item, Barrier):
            factors = [c for factor in item.degradation for c in (factor.code, *factor.controls)]
            return [item.fails_when, *factors] if item.fails_when else factors
        return [item.occurs_when] if isinstance(item, Threat) and item.occurs_when else []

    def _value(self, code: str) -> int:
        return self._values[code] if code in self._values else self._compute(code)

    def _compute(self, code: str) -> int:
        item = self._items[code]
        if isinstance(item, Gate):
            return self._gate(item, map(self._value, item.inputs))
        if isinstance(item, Barrier):
            value = self._value(item.fails_when) if item.fails_when else self._bit(code)
            for factor in item.degradation:
                value |= reduce(and_, map(self._value, (factor.code, *factor.controls)))
            return value
        if isinstance(item, Threat) and item.occurs_when:
            return self._value(item.occurs_when)
        if isinstance(item, Event) and item.state is not None:
            return self._all if item.state else 0
        return self._bit(code) | (self._bit(self._groups[code]) if code in self._groups else 0)

    def _gate(self, gate: Gate, inputs: Iterator[int]) -> int:
        match gate.type:
            case "or":
                return reduce(or_, inputs)
            case "not":
                return next(inputs) ^ self._all
            case "vote":
                return self._at_least(gate.k or 0, inputs)[-1]
            case "xor":
                _none, one, two = self._at_least(2, inputs)
                return one & ~two
        return reduce(and_, inputs)

    def _at_least(self, k: int, inputs: Iterator[int]) -> list[int]:
        """For each count up to k, where at least so many inputs are true."""
        reached = [self._all] + [0] * k
        for value in inputs:
            for count in range(k, 0, -1):
                reached[count] |= reached[count - 1] & value
        return reached


def _can_fail_all_members(model: str, factors: list[float]) -> bool:
    return bool(factors[-1]) if model == "alpha" else all(factors)
