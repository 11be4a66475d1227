"""A Boolean graph in which equal gates are one node.

A literal is twice a node's number, plus one if negated. An OR is a negated AND of negations.
"""

from collections.abc import Iterable

TRUE = 0
FALSE = 1

# A gate's kind: one of these, or k > 1 for "at least k".
AND = 0
EXACTLY_ONE = -1
# Exactly one, with a hint that its inputs belong first or last in the variable order.
SELECT_FIRST = -2
SELECT_LAST = -3


class Graph:
    """Node 0 is the constant; a variable has no inputs; inputs come before their gate."""

    def __init__(self) -> None:
        self.kinds: list[int] = [AND]
        self.inputs: list[tuple[int, ...]] = [()]
        self._known: dict[tuple[int, tuple[int, ...]], int] = {}

    def variable(self) -> int:
        self.kinds.append(AND)
        self.inputs.append(())
        return 2 * len(self.kinds) - 2

    def all_of(self, literals: Iterable[int]) -> int:
        unique = dict.fromkeys(literals)
        unique.pop(TRUE, None)
        if FALSE in unique or len({literal >> 1 for literal in unique}) < len(unique):
            return FALSE
        if len(unique) < 2:
            return next(iter(unique), TRUE)
        return self._gate(AND, tuple(unique))

    def both(self, left: int, right: int) -> int:
        """`all_of` for two, which an event tree asks for at every branch."""
        if min(left, right) <= FALSE or left >> 1 == right >> 1:
            return self.all_of([left, right])
        return self._gate(AND, (left, right))

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def at_least(self, k: int, literals: list[int]) -> int:
        k -= literals.count(TRUE)
        open_ones = [literal for literal in literals if literal > FALSE]
        if not 0 < k <= len(open_ones):
            return TRUE if k <= 0 else FALSE
        if k == len(open_ones):
            return self.all_of(open_ones)
        return self.any_of(open_ones) if k == 1 else self._gate(k, tuple(open_ones))

    def exactly_one(self, literals: list[int], kind: int = EXACTLY_ONE) -> int:
        open_ones = [literal for literal in literals if literal > FALSE]
        if certain := literals.count(TRUE):
            return self.any_of(open_ones) ^ 1 if certain == 1 else FALSE
        return self.any_of(open_ones) if len(open_ones) < 2 else self._gate(kind, tuple(open_ones))

    def gate(self, kind: int, literals: list[int]) -> int:
        if kind == AND:
            return self.all_of(literals)
        return self.at_least(kind, literals) if kind > 0 else self.exactly_one(literals, kind)

    def _gate(self, kind: int, inputs: tuple[int, ...]) -> int:
        fresh = 2 * len(self.kinds)
        literal = self._known.setdefault((kind, tuple(sorted(inputs))), fresh)
        if literal == fresh:
            self.kinds.append(kind)
            self.inputs.append(inputs)
        return literal
