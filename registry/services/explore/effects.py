"""Before and after, outcome by outcome."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from registry.formatting.names import Names
from registry.models import Assessment, OutcomeRisk, SolveStatus
from registry.services.explore.calculations import CaseResult, overall_status
from solver.quantities import significant

Direction = Literal["up", "down", "same", "unknown"]


@dataclass(frozen=True)
class Shift:
    """Between two exact frequencies. A bound or a missing value gives no direction."""

    before: float | None
    after: float | None

    @property
    def direction(self) -> Direction:
        if self.before is None or self.after is None:
            return "unknown"
        if (
            significant(self.before) == significant(self.after)
            or abs((self.ratio or 0) - 1) < 1e-11
        ):
            return "same"
        return "up" if self.after > self.before else "down"

    @property
    def ratio(self) -> float | None:
        if not self.before or self.after is None:
            return None
        ratio = self.after / self.before
        return ratio if ratio < float("inf") else None


def exact_frequency(risk: OutcomeRisk | Assessment | None) -> float | None:
    if isinstance(risk, Assessment):
        return None if risk.top_is_bound else risk.top_frequency
    return None if risk is None or risk.bound else risk.frequency


@dataclass(frozen=True)
class OutcomeEffect:
    """A side is None where that document has no such outcome."""

    code: str
    name: str
    before: OutcomeRisk | None
    after: OutcomeRisk | None

    @property
    def harmful(self) -> bool:
        return any(side.harmful for side in (self.before, self.after) if side)

    @property
    def shift(self) -> Shift:
        return Shift(exact_frequency(self.before), exact_frequency(self.after))


@dataclass(frozen=True)
class WhatIfEffect:
    before: CaseResult
    after: CaseResult

    @property
    def status(self) -> str:
        return overall_status([self.before, self.after])

    @property
    def pending(self) -> bool:
        return self.status == SolveStatus.PENDING

    @property
    def error(self) -> str:
        return self.after.error or self.before.error

    @property
    def top(self) -> Shift:
        return Shift(exact_frequency(self.before.risk), exact_frequency(self.after.risk))

    @cached_property
    def outcomes(self) -> list[OutcomeEffect]:
        old, new = self.before.outcomes, self.after.outcomes
        return [
            OutcomeEffect(code, risk.name, old.get(code), new.get(code))
            for code, risk in (old | new).items()
        ]

    @cached_property
    def new_warnings(self) -> list[str]:
        if self.after.result is None:
            return []
        result = self.after.result.data
        old = self.before.result.data["warnings"] if self.before.result else []
        known = {(warning["kind"], *warning["codes"]) for warning in old}
        new = [w for w in result["warnings"] if (w["kind"], *w["codes"]) not in known]
        if not new:
            return []
        names = Names(self.after.case.document)
        return [names.warning(warning, result["basis"]) for warning in new]

    @property
    def version(self) -> object:
        """Changes whenever what is shown would."""
        return [
            (a.case.key, a.status, a.error) for a in (self.before, self.after)
        ], self.after.matrix
