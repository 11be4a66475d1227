"""Writes `vote` and `xor` gates.

SCRAM 0.16 gives a wrong probability for an `atleast` in which two arguments turn out to be the
same function, even through other gates. Such a vote is spelt out in `and` and `or`.
"""

import hashlib
from collections.abc import Callable, Collection, Sequence
from functools import reduce
from operator import and_, or_

from solver.document import Barrier, Gate
from solver.openpsa.elements import connected, joined, node
from solver.openpsa.markup import Element
from solver.scenario import Scenario

# Defines the gate for "at least `count` of the inputs from `start` on", and refers to it.
PartWriter = Callable[[int, int, Element], Element]

_SAMPLE_BYTES = 256
_ALL = (1 << 8 * _SAMPLE_BYTES) - 1


def with_twin_inputs(scenario: Scenario, order: list[str], false: Collection[str]) -> set[str]:
    """The counting gates that may have equal inputs while the events `false` are false.

    Each item is tried on the same 2,048 assignments, one per bit: equal functions cannot differ.
    """
    found = set()
    samples: dict[str, int] = {}
    for code in order:
        item, inputs = scenario.items[code], [samples[named] for named in scenario.inputs(code)]
        digest = hashlib.shake_128(code.encode()).digest(_SAMPLE_BYTES)
        own = 0 if code in false else int.from_bytes(digest)
        if isinstance(item, Gate):
            own = _gate_samples(item, inputs)
            if item.type in {"vote", "xor"} and len(set(inputs)) < len(inputs):
                found.add(code)
        elif isinstance(item, Barrier):
            if item.pfd is None:
                own = samples[item.fails_when] if item.fails_when else _ALL
            for factor in scenario.counted_factors(item):
                own |= reduce(and_, (samples[named] for named in (factor.code, *factor.controls)))
        elif (state := getattr(item, "state", None)) is not None:
            own = _ALL * state
        samples[code] = inputs[0] if getattr(item, "occurs_when", None) else own
    return found


def _gate_samples(gate: Gate, inputs: list[int]) -> int:
    if gate.type == "not":
        return inputs[0] ^ _ALL
    if gate.type not in {"vote", "xor"}:
        return reduce(or_ if gate.type == "or" else and_, inputs)
    reached = [_ALL] + [0] * (gate.k or 2)
    for index, sample in enumerate(inputs):
        still_useful = max(0, (gate.k or 0) - len(inputs) + index)
        for count in range(min(index + 1, len(reached) - 1), still_useful, -1):
            reached[count] |= reached[count - 1] & sample
    return reached[-1] if gate.k else reached[1] & ~reached[2]


def at_least(count: int, parts: Sequence[Element], spell_out: PartWriter | None) -> Element:
    if count in {1, len(parts)}:
        return connected("or" if count == 1 else "and", parts)
    if spell_out is None:
        return node("atleast", *parts, min=str(count))
    later: dict[int, Element] = {}
    for start in reversed(range(len(parts))):
        here = {}
        for needed in range(max(1, count - start), min(count, len(parts) - start) + 1):
            taken = connected("and", [parts[start], *([later[needed - 1]] if needed > 1 else [])])
            formula = connected("or", [taken, *([later[needed]] if needed in later else [])])
            here[needed] = spell_out(start, needed, formula) if start else formula
        later = here
    return later[count]


def exactly_one(parts: Sequence[Element], spell_out: PartWriter | None) -> Element:
    if len(parts) < 3 and spell_out is None:
        return joined("xor", parts)
    return node("and", connected("or", parts), node("not", at_least(2, parts, spell_out)))
