"""The values of the top event, threats, barriers, sequences and outcomes."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

from solver.budget import Allowance
from solver.engine.diagram import Diagram, compile_diagram
from solver.errors import BudgetExceeded
from solver.formulas import Formulas
from solver.graph import FALSE
from solver.model import Model
from solver.result import Figure

# The rest of the time is kept for bounds.
_TIME_FOR_EXACT = 0.6

Key = tuple[str, Hashable]
TOP: Key = ("top", None)


class Diagrams:
    """Compiles diagrams for one model, and hands out one it has if that holds the roots."""

    def __init__(self, model: Model) -> None:
        self._graph = model.graph
        self._compiled: list[Diagram] = []

    def holding(self, formulas: Formulas, roots: list[int], allowance: Allowance) -> Diagram:
        for diagram in self._compiled:
            if all(root in diagram.edges for root in roots):
                return diagram
        # With the right side first in the order, all sequences share the left side's nodes.
        roots = [*formulas.right_inputs, *roots]
        self._compiled.append(compile_diagram(self._graph, roots, allowance))
        return self._compiled[-1]


@dataclass
class Figures:
    """A lower and an upper limit by key. They are equal if exact, and NaN if not known."""

    limits: Mapping[Key, tuple[float, float]]
    exact: bool

    def value(self, key: Key) -> float | None:
        lower, upper = self.limits[key]
        return lower if lower == upper else None

    def figure(self, key: Key) -> Figure:
        lower, upper = self.limits[key]
        if lower < upper:
            return {"value": None, "bounds": {"lower": lower, "upper": upper}}
        return {"value": self.value(key)}


def _roots(model: Model, formulas: Formulas, *, marginals: bool) -> dict[Key, int]:
    document, side = model.scenario.document, model.side
    roots: dict[Key, int] = {("threat", t.code): formulas.threat(t) for t in document.threats}
    alone = [barrier.code for barrier in document.barriers]
    if marginals:
        alone += model.scenario.right_codes
        roots |= {("demand", t.code): formulas.demand(t) for t in document.threats}
    roots |= {("alone", code): formulas.alone(code) for code in alone}
    roots |= {("sequence", n): formulas.sequence(path) for n, path in enumerate(side.paths)}
    roots |= {("outcome", code): root for code, root in formulas.outcomes.items()}
    for choice in side.choices:
        gap, *overlaps = formulas.gap_and_overlaps(choice)
        roots["gap", (choice, 0)] = gap
        roots |= {("overlap", (choice, n)): root for n, root in enumerate(overlaps)}
    roots[TOP] = formulas.top
    return roots


def compute_figures(
    model: Model, diagrams: Diagrams, allowance: Allowance, *, marginals: bool
) -> Figures:
    """`marginals` adds what a calculation that assumes independence would multiply."""
    roots = _roots(model, model.plain, marginals=marginals)
    wanted = list(roots.values())
    twins = roots
    if model.without_number and model.scenario.basis == "frequency":
        # A threat with no number has no marker, so only the plain function shows it matters.
        twins = _roots(model, model.as_events, marginals=marginals)
        wanted += twins.values()
    weights = model.weights(model.plain)
    limits: Callable[[int], tuple[float, float]]
    past_budget = False
    try:
        exact_allowance = allowance.share(_TIME_FOR_EXACT) if allowance.budget.bounds else allowance
        evaluation = diagrams.holding(model.plain, wanted, exact_allowance).evaluate(
            weights.chances
        )

        def limits(root: int) -> tuple[float, float]:
            probability = min(evaluation.probability(root), 1.0)
            return probability, probability

    except BudgetExceeded:
        if not allowance.budget.bounds:
            raise
        past_budget = True
    # Not in the handler: its traceback keeps the abandoned tables in memory.
    if past_budget:
        from solver.engine.bounds import bound_roots

        limits = bound_roots(model.graph, wanted, weights.chances, allowance).__getitem__

    def scaled(key: Key) -> tuple[float, float]:
        if twins is not roots and twins[key] != FALSE and math.isnan(limits(twins[key])[0]):
            return math.nan, math.nan
        scale = 1.0 if key[0] == "alone" else weights.scale
        lower, upper = limits(roots[key])
        return lower * scale, upper * scale

    found = {key: scaled(key) for key in roots}
    return Figures(found, exact=not any(lower < upper for lower, upper in found.values()))
