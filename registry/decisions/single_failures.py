"""Which one failure is enough to make an item true.

Every single failure is tried at once: an item's value is an integer with one bit per failure.
That is exact for any logic, and needs neither numbers nor the list of cut sets.
"""

from functools import reduce
from operator import and_, or_

from solver.document import Barrier, Document, Event, Gate, Threat
from solver.items import all_items, inputs_first

# The bit for "nothing has failed".
_NOTHING = 1


class SingleFailures:
    """A failure is that of an event, a barrier with no logic, a factor or a common-cause group."""

    def __init__(self, document: Document) -> None:
        self._items = all_items(document)
        self._codes = [*self._items]
        self._bits = {code: 2 << index for index, code in enumerate(self._codes)}
        self._all = (2 << len(self._codes)) - 1
        self._groups = {
            member: group.code
            for group in document.common_causes
            for member in group.members
            if _can_strike_all(group.model, group.factors)
        }
        self._values: dict[str, int] = {}
        starts = [item.code for item in (*document.threats, *document.barriers)]
        for code in inputs_first(starts, self._inputs):
            self._values[code] = self._value(code)

    def enough_for(self, codes: list[str]) -> list[str] | None:
        """The failures that each make all these true. None if they are true with no failure."""
        value = reduce(and_, (self._values[code] for code in codes), self._all)
        if value & _NOTHING:
            return None
        return [code for code in self._codes if value & self._bits[code]] if value else []

    def _inputs(self, code: str) -> list[str]:
        item = self._items[code]
        if isinstance(item, Gate):
            return item.inputs
        if isinstance(item, Barrier):
            factors = [c for factor in item.degradation for c in (factor.code, *factor.controls)]
            return [item.fails_when, *factors] if item.fails_when else factors
        return [item.occurs_when] if isinstance(item, Threat) and item.occurs_when else []

    def _value(self, code: str) -> int:
        item, values = self._items[code], self._values
        if isinstance(item, Gate):
            return self._gate(item, [values[name] for name in item.inputs])
        if isinstance(item, Barrier):
            value = values[item.fails_when] if item.fails_when else self._bits[code]
            for factor in item.degradation:
                value |= reduce(and_, (values[c] for c in (factor.code, *factor.controls)))
            return value
        if isinstance(item, Threat) and item.occurs_when:
            return values[item.occurs_when]
        if isinstance(item, Event) and item.state is not None:
            return self._all if item.state else 0
        return self._bits[code] | self._bits.get(self._groups.get(code, ""), 0)

    def _gate(self, gate: Gate, inputs: list[int]) -> int:
        match gate.type:
            case "or":
                return reduce(or_, inputs)
            case "not":
                return inputs[0] ^ self._all
            case "vote":
                return self._at_least(gate.k or 0, inputs)
            case "xor":
                return self._at_least(1, inputs) & ~self._at_least(2, inputs)
        return reduce(and_, inputs)

    def _at_least(self, k: int, inputs: list[int]) -> int:
        reached = [self._all] + [0] * k
        for value in inputs:
            for count in range(k, 0, -1):
                reached[count] |= reached[count - 1] & value
        return reached[k]


def _can_strike_all(model: str, factors: list[float]) -> bool:
    return bool(factors[-1]) if model == "alpha" else all(factors)
