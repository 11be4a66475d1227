"""What the solver is given for each state of a hazard, and the results stored for it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from django.conf import settings

import solver
from registry.models import Hazard, Result, Revision, State
from registry.text import digest
from solver import Budget

Overrides = dict[str, bool | float]


@dataclass(frozen=True)
class Scenario:
    document_hash: str
    overrides: Overrides = field(default_factory=dict)
    inherent: bool = False

    @property
    def as_designed(self) -> bool:
        return not self.overrides and not self.inherent

    @property
    def input_hash(self) -> str:
        return digest([solver.SOLVER_VERSION, self.document_hash, self.overrides, self.inherent])


def current_overrides(hazard: Hazard) -> Overrides:
    """How the plant differs from the design right now, as solver overrides.

    The register does not record such differences, so current equals design. Whatever changes
    this answer must call `assessments.reassess` in the same transaction.
    """
    return {}


def scenarios_of(hazard: Hazard, revision: Revision) -> dict[str, Scenario]:
    design = Scenario(digest(revision.data))
    return {
        State.CURRENT.value: replace(design, overrides=current_overrides(hazard)),
        State.DESIGN.value: design,
        State.INHERENT.value: replace(design, inherent=bool(revision.data.get("barriers"))),
    }


def solver_budget(cancelled: Callable[[], bool] | None = None) -> Budget:
    return Budget(
        nodes=settings.SOLVER_NODES or Budget.nodes,
        seconds=settings.SOLVER_SECONDS or Budget.seconds,
        cancelled=cancelled,
    )


def budget_name() -> str:
    budget = solver_budget()
    return f"{budget.nodes} nodes, {budget.seconds:g} s"


def stored_results(input_hashes: Iterable[str]) -> dict[str, Result]:
    """An exact result if there is one, else the bounds that the present budget gave."""
    rows = Result.objects.filter(input_hash__in=set(input_hashes), budget__in=["", budget_name()])
    return {row.input_hash: row for row in rows.defer("text").order_by("-budget")}
