"""The LOPA worksheet: each layer multiplied in turn, beside the exact value.

It needs a few more solutions than the hazard's own. `questions` says which, and `worksheets` puts
their results together, so that a caller may solve them wherever it likes.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from registry.decisions.quality import Finding, excess_credit
from solver.document import Barrier, Document, Outcome, Threat
from solver.graph import Graph
from solver.quantities import significant, sil_reached
from solver.result import OutcomeResult, Result
from solver.right_side import Path, right_side
from solver.scenario import Scenario

# Each cause takes a solution of its own.
MAX_CAUSES = 100
_BEYOND_SIL_4 = 1e5

Overrides = dict[str, bool | float]


class LopaCase(NamedTuple):
    document: Document
    overrides: Overrides


@dataclass(frozen=True)
class Requirement:
    """What it takes to bring a yearly frequency down to the target. None is "not known"."""

    frequency: float | None
    bounds: Mapping[str, Any] | None = None
    required_rrf: float | None = None
    required_pfd: float | None = None
    required_sil: int | None = None

    @property
    def met(self) -> bool | None:
        return None if self.required_rrf is None else self.required_rrf <= 1


@dataclass(frozen=True)
class Layer:
    """One factor of the product. `state` is fails, works, yes, no, or a branch's label."""

    kind: Literal["condition", "barrier", "split"]
    code: str
    name: str
    state: str
    value: float | None


@dataclass(frozen=True)
class Route:
    """One way from the top event to the outcome."""

    layers: list[Layer]

    @property
    def product(self) -> float | None:
        return _product(layer.value for layer in self.layers)


@dataclass(frozen=True)
class Cause:
    """A threat, judged alone. `frequency` is how often it occurs in a year."""

    code: str
    name: str
    frequency: float | None
    conditions: list[Layer]
    barriers: list[Layer]
    product: Requirement
    exact: Requirement

    @property
    def understated(self) -> float | None:
        return understatement(self.exact.frequency, self.product.frequency)


@dataclass(frozen=True)
class Worksheet:
    """`exact` is the outcome by all causes together, and `product` the sum of their products."""

    outcome: Outcome
    routes: list[Route]
    after_top_event: float | None
    causes: list[Cause]
    exact: Requirement
    product: Requirement
    excess_credit: list[Finding] = field(default_factory=list)

    @property
    def worst_cause(self) -> Cause | None:
        """What decides where causes are judged one by one. None unless all are known."""
        if any(cause.exact.required_rrf is None for cause in self.causes):
            return None
        return max(self.causes, key=lambda cause: cause.exact.frequency or 0.0)

    @property
    def understated(self) -> float | None:
        return understatement(self.exact.frequency, self.product.frequency)


def understatement(exact: float | None, product: float | None) -> float | None:
    """The ratio of the exact value to the product, if the exact value is over 1 % larger."""
    if exact is None or product is None or exact <= product * 1.01:
        return None
    return exact / product if product else math.inf


def requirement(frequency: float | None, target: float) -> Requirement:
    if frequency is None or not math.isfinite(frequency / target):
        return Requirement(frequency)
    rrf = significant(frequency / target)
    pfd = 1 / max(rrf, 1)
    return Requirement(frequency, None, rrf, pfd, 5 if rrf > _BEYOND_SIL_4 else sil_reached(pfd))


def _product(values: Iterable[float | None]) -> float | None:
    factors = list(values)
    known = [value for value in factors if value is not None]
    return math.prod(known) if len(known) == len(factors) else None


def _sum(values: Iterable[float | None]) -> float | None:
    terms = list(values)
    known = [value for value in terms if value is not None]
    return math.fsum(known) if len(known) == len(terms) else None


class Lopa:
    """For one document in one state. `overrides` holds every item that the state sets."""

    def __init__(self, document: Document, overrides: Overrides | None = None) -> None:
        self._document, self._overrides = document, overrides or {}
        self._model = model = Scenario(document)
        self.outcomes = [o for o in document.outcomes if o.target_frequency is not None]
        conditions = [code for threat in document.threats for code in threat.conditions]
        # The solver gives the probability of a barrier, so each condition gets one as a probe.
        stem = "probe"
        while any(code.startswith(stem) for code in model.items):
            stem += "-"
        codes = dict.fromkeys([*conditions, *model.right_codes])
        self._probes = {code: f"{stem}{index}" for index, code in enumerate(codes)}

    def questions(self) -> list[LopaCase]:
        """First the causes and conditions by themselves, then the bow-tie with each cause alone."""
        if not self.outcomes:
            return []
        document, threats = self._document, self._document.threats
        probes = [Barrier(code=p, name=p, fails_when=code) for code, p in self._probes.items()]
        bare = document.model_copy(
            update={
                "threats": [self._without_layers(threat) for threat in threats],
                "barriers": [*document.barriers, *probes],
                "outcomes": [],
                "event_tree": None,
            }
        )
        timeless: Overrides = {t.code: False for t in threats if self._timed_by_a_barrier(t)}
        asked = [LopaCase(bare, self._overrides | timeless)]
        for threat in threats if len(threats) <= MAX_CAUSES else ():
            others: Overrides = {other.code: False for other in threats if other is not threat}
            asked.append(LopaCase(document, self._overrides | others))
        return asked

    def _without_layers(self, threat: Threat) -> Threat:
        """A condition that holds an initiator gives the cause its frequency, so it stays."""
        timed = [code for code in threat.conditions if self._model.initiators_under([code])]
        return threat.model_copy(update={"barriers": [], "conditions": timed})

    def _timed_by_a_barrier(self, threat: Threat) -> bool:
        """Such a cause has no frequency of its own, and so no product."""
        own = self._model.initiators_under([threat.code, *threat.conditions])
        return self._model.basis == "frequency" and not own

    def worksheets(self, result: Result, answers: Sequence[Result | None]) -> list[Worksheet]:
        """`answers` are to `questions`, with None for any that could not be solved."""
        if not self.outcomes:
            return []
        document, (bare, *alone) = self._document, answers
        values = {barrier["code"]: barrier["value"] for barrier in result["barriers"]}
        probed = {b["code"]: b["value"] for b in bare["barriers"]} if bare else {}
        values = {code: probed.get(probe) for code, probe in self._probes.items()} | values
        occurs = {t["code"]: t["value"] for t in bare["threats"]} if bare else {}
        per_year = 1.0 if result["basis"] == "frequency" else document.demands_per_year
        frequencies = {
            t.code: None
            if self._timed_by_a_barrier(t)
            else _product([occurs.get(t.code), per_year])
            for t in document.threats
        }
        paths = right_side(document, Graph()).paths
        credit = list(excess_credit(self._model, result))
        sheets = []
        for outcome in self.outcomes:
            target = outcome.target_frequency or math.nan
            routes = [self._route(path, values) for path in paths if path.outcome == outcome.code]
            after = _sum(route.product for route in routes) if routes else None
            causes = []
            for index, threat in enumerate(document.threats):
                timed = self._without_layers(threat).conditions
                conditions, barriers = (
                    [self._layer(code, values) for code in codes]
                    for codes in ([c for c in threat.conditions if c not in timed], threat.barriers)
                )
                frequency = frequencies[threat.code]
                factors = [frequency, *(x.value for x in (*conditions, *barriers)), after]
                product = requirement(_product(factors), target)
                exact = _exact(alone[index] if alone else None, outcome)
                causes.append(
                    Cause(threat.code, threat.name, frequency, conditions, barriers, product, exact)
                )
            summed = requirement(_sum(cause.product.frequency for cause in causes), target)
            right = [layer.code for route in routes for layer in route.layers if layer.code]
            used = set(self._model.below([*self._model.left_codes, *right]))
            flagged = [finding for finding in credit if finding.code in used]
            exact = _exact(result, outcome)
            sheets.append(Worksheet(outcome, routes, after, causes, exact, summed, flagged))
        return sheets

    def _layer(self, code: str, values: Mapping[str, float | None], *, holds: bool = True) -> Layer:
        item, value = self._model.items[code], values[code]
        value = value if holds or value is None else 1 - value
        if isinstance(item, Barrier):
            return Layer("barrier", code, item.name, "fails" if holds else "works", value)
        return Layer("condition", code, item.name, "yes" if holds else "no", value)

    def _route(self, path: Path, values: Mapping[str, float | None]) -> Route:
        return Route(
            [
                self._layer(turn.code, values, holds=turn.holds)
                if turn.code
                else Layer("split", "", turn.name, turn.state, turn.chance)
                for turn in path.turns
            ]
        )


def _exact(result: Result | None, outcome: Outcome) -> Requirement:
    if result is None:
        return Requirement(None)
    found: OutcomeResult = next(o for o in result["outcomes"] if o["code"] == outcome.code)
    rrf = found.get("required_rrf")
    # Without a requirement the solver claims nothing, even of an outcome that nothing reaches.
    frequency = None if rrf is None else found["frequency"]
    bounds = found.get("frequency_bounds")
    return Requirement(frequency, bounds, rrf, found.get("required_pfd"), found.get("required_sil"))
