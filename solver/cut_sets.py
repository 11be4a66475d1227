"""Minimal cut sets of the top event and the outcomes, and the measures that come from them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.budget import Allowance
from solver.engine.circuit import Floats
from solver.engine.families import Family, minimal_families
from solver.figures import Diagrams
from solver.model import Model
from solver.options import CutSetOptions
from solver.quantities import significant
from solver.result import CutSet, CutSets

# Ranks the sets that hold an event with no number, so that short ones come first.
_PLACEHOLDER_VALUE = 0.01


@dataclass
class Findings:
    """By event: the summed value of the sets that hold it, and its structural importance."""

    summary: CutSets
    held: dict[str, float]
    structural: dict[str, float]


class CutSetSolver:
    def __init__(
        self, model: Model, diagrams: Diagrams, allowance: Allowance, outcomes: list[str]
    ) -> None:
        self._model = model
        formulas = model.as_events
        roots = [formulas.top, *(formulas.outcome_failures[code] for code in outcomes)]
        diagram = diagrams.holding(formulas, roots[::-1], allowance)
        self._families = minimal_families(diagram, roots, allowance)
        self._outcomes = outcomes
        self._by_frequency = model.scenario.basis == "frequency"
        self._names: dict[int, str] = {}
        self._weights = np.zeros((len(diagram.variables), 2))
        self._instant = np.ones((len(diagram.variables), 2))
        for name, value in model.weights(formulas).values.items():
            leaf = model.leaves.by_name[name]
            if (level := diagram.event_levels.get(leaf.literal)) is None:
                continue
            self._names[level] = name
            strikes = name in formulas.logic.markers
            self._weights[level] = value.probability, value.frequency if strikes else 0.0
            if self._by_frequency and math.isnan(value.probability):
                self._weights[level, 1] = math.nan
            if strikes and not getattr(leaf.item, "duration_hours", None):
                self._instant[level, 0] = 2.0
        self.top = next(self._families)

    def coincidence(self) -> list[str]:
        """A cut set of the top event with two initiators that have no duration, if there is one."""
        for levels in self.top.largest(self._instant, 1, min_value=4.0):
            return sorted(self._names[level] for level in levels)
        return []

    def findings(self, options: CutSetOptions) -> Iterator[tuple[str | None, Findings]]:
        yield None, self._findings(self.top, 1.0, options)
        for code, family in zip(self._outcomes, self._families, strict=True):
            yield (
                code,
                self._findings(family, self._model.side.split_factors.get(code, 1.0), options),
            )

    def _findings(self, family: Family, factor: float, options: CutSetOptions) -> Findings:
        column = int(self._by_frequency)
        weights = self._weights
        bound = math.nan if self._by_frequency else family.min_cut_bound(weights)
        summary: CutSets = {
            "count": sum(family.by_order.values()),
            "by_order": {str(order): count for order, count in family.by_order.items()},
            "rare_event": _known(family.total(weights)[column] * factor),
            "min_cut_upper_bound": _known(bound * factor),
            "largest": self._largest(family, factor, options),
        }
        if factor != 1:
            summary["split_factor"] = factor
        held = (family.sums_holding(weights)[:, column] * factor).tolist()
        structural = family.structural().tolist()
        names = {name: level for level, name in self._names.items() if structural[level]}
        return Findings(
            summary,
            {name: held[level] for name, level in names.items()},
            {
                n: significant(structural[at])
                for n, at in names.items()
                if math.isfinite(structural[at])
            },
        )

    def _largest(self, family: Family, factor: float, options: CutSetOptions) -> list[CutSet]:
        unknown = np.isnan(self._weights)
        # A cut-off by value cannot be applied to a set whose value is not known.
        ranking: Floats = np.where(
            unknown, 1.0 if options.min_value else _PLACEHOLDER_VALUE, self._weights
        )
        if options.min_value and not factor:
            return []
        found = family.largest(
            ranking,
            options.limit,
            by_frequency=self._by_frequency,
            max_order=options.max_order,
            min_value=options.min_value and options.min_value / factor,
        )
        weights = self._weights.tolist()
        sets: list[CutSet] = []
        for levels in found:
            probability, frequency = 1.0, 0.0
            for level in levels:
                p, f = weights[level]
                probability, frequency = probability * p, frequency * p + probability * f
            value = _known((frequency if self._by_frequency else probability) * factor)
            sets.append(
                {"events": sorted([self._names[level] for level in levels]), "value": value}
            )
        return sorted(sets, key=_rank)


def _rank(cut_set: CutSet) -> tuple[bool, float, int, list[str]]:
    value, events = cut_set["value"], cut_set["events"]
    return value is None, -significant(value or 0.0), len(events), events


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
