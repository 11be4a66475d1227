"""What the solver is given for each state of a hazard, and the results stored for it."""

from collections.abc import Callable, Iterable

from django.conf import settings
from django.utils import timezone

from registry.models import Hazard, Result, Revision, State
from registry.services.core.scenario import Overrides, Scenario, apply_changes
from registry.services.core.state.record import load_record
from registry.services.core.subject import Subject
from solver import Budget

__all__ = [
    "Overrides",
    "Scenario",
    "apply_changes",
    "budget_name",
    "current_scenario",
    "scenarios_of",
    "solver_budget",
    "stored_results",
]


def current_scenario(hazard: Hazard, revision: Revision) -> Scenario:
    """The design with what is impaired or overdue right now."""
    subject = Subject(hazard, revision)
    return load_record([subject]).conditions(subject, timezone.now()).scenario


def scenarios_of(hazard: Hazard, revision: Revision) -> dict[str, Scenario]:
    subject = Subject(hazard, revision)
    return {
        State.CURRENT.value: current_scenario(hazard, revision),
        State.DESIGN.value: subject.design,
        State.INHERENT.value: subject.inherent,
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
