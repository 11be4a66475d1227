"""Solver results, stored under the hash of their inputs: find, compute and store them."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from django.conf import settings

import solver
from registry.models import Result
from registry.services.core.classing import figures_of
from registry.services.core.scenario import Scenario
from registry.text import to_json
from solver import Budget, Document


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


def solve(
    document: Document, scenario: Scenario, budget: Budget, *, key: str = "", **options: Any
) -> Result:
    """Return an unsaved row. Solver `options` give a partial result, which needs its own `key`."""
    # Processor time, so that a busy machine does not make a small hazard count as large.
    started = time.thread_time()
    result = solver.solve(
        scenario.applied_to(document),
        overrides=scenario.overrides,
        inherent=scenario.inherent,
        budget=budget,
        **options,
    )
    return Result(
        input_hash=key or scenario.input_hash,
        budget="" if result["exact"] else budget_name(),
        solver_version=solver.SOLVER_VERSION,
        text=to_json(result),
        figures=figures_of(result),
        seconds=time.thread_time() - started,
    )


def store(results: Sequence[Result]) -> None:
    Result.objects.bulk_create(results, ignore_conflicts=True)


def solve_and_store(document: Document, scenario: Scenario, budget: Budget) -> None:
    store([solve(document, scenario, budget)])
