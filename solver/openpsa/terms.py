"""Arithmetic that folds to a number where it can, and keeps its shape where a deviate is in it."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

_OPERATIONS: dict[str, Callable[..., float]] = {
    "add": lambda *terms: math.fsum(terms),
    "mul": lambda *terms: math.prod(terms),
    "sub": lambda *terms: reduce(operator.sub, terms),
    "div": lambda *terms: reduce(operator.truediv, terms),
    "min": lambda *terms: min(terms),
    "max": lambda *terms: max(terms),
    "neg": operator.neg,
    "abs": abs,
    "pow": math.pow,
    "exp": math.exp,
    "expm1": math.expm1,
    "log": math.log,
    "sqrt": math.sqrt,
}
OPERATIONS = frozenset(_OPERATIONS)


@dataclass(eq=False, slots=True)
class Uncertain:
    """A deviate, or an operation with one in it. One object is one draw.

    `parameter` is the id of the parameter that it is the value of. A deviate that is `private`
    stands directly in a basic event, so nothing else can depend on its draw.
    """

    value: float
    distribution: dict[str, Any] | None = None
    operation: str = ""
    arguments: tuple["Term", ...] = ()
    parameter: str = ""
    private: bool = False

    def __add__(self, other: "Term") -> "Term":
        return operate("add", self, other)

    def __radd__(self, other: "Term") -> "Term":
        return operate("add", other, self)

    def __sub__(self, other: "Term") -> "Term":
        return operate("sub", self, other)

    def __rsub__(self, other: "Term") -> "Term":
        return operate("sub", other, self)

    def __mul__(self, other: "Term") -> "Term":
        return operate("mul", self, other)

    def __rmul__(self, other: "Term") -> "Term":
        return operate("mul", other, self)

    def __truediv__(self, other: "Term") -> "Term":
        return operate("div", self, other)

    def __rtruediv__(self, other: "Term") -> "Term":
        return operate("div", other, self)

    def __neg__(self) -> "Term":
        return operate("neg", self)


Term = float | Uncertain


class Unrepresentable(Exception):
    """A deviate stands where only a fixed number can."""


def point(term: Term) -> float:
    return term.value if isinstance(term, Uncertain) else term


def fixed(term: Term) -> float:
    if isinstance(term, Uncertain):
        raise Unrepresentable
    return term


def operate(operation: str, *terms: Term) -> Term:
    value = float(_OPERATIONS[operation](*map(point, terms)))
    if not math.isfinite(value):
        raise OverflowError
    if not any(isinstance(term, Uncertain) for term in terms):
        return value
    if operation == "mul" and 0 in terms:
        return 0.0
    if operation in {"add", "mul"}:
        terms = tuple(term for term in terms if term != (operation == "mul"))
        if len(terms) == 1:
            return terms[0]
    return Uncertain(value, operation=operation, arguments=terms)


def unclamped(term: Term, ceiling: float | None) -> Term:
    """Without a max(0, …) or min(ceiling, …) that says only what sampling does anyway."""
    while isinstance(term, Uncertain) and not term.parameter and len(term.arguments) == 2:
        limit, inner = term.arguments
        if (term.operation, limit) not in {("max", 0), ("min", ceiling)}:
            break
        if point(inner) != term.value:
            break
        term = inner
    return term
