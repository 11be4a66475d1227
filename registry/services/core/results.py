"""Solves one scenario, and stores the answer under the hash of its inputs."""

import time
from collections.abc import Sequence
from typing import Any

import solver
from registry.models import Assessment, Hazard, Queue, Result
from registry.services.base import audit
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing
from registry.services.core.assessments import reassess_many
from registry.services.core.classing import figures_of
from registry.services.core.scenarios import Scenario, budget_name
from registry.text import to_json
from solver import Budget, Document


def solve(
    document: Document, scenario: Scenario, budget: Budget, *, key: str = "", **options: Any
) -> Result:
    """An unsaved row. With `options` for the solver it is a lesser one, and needs its own `key`."""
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


def store_anew(results: Sequence[Result]) -> int:
    """`store`, in place of any stored answer that differs. Gives the number of those."""
    fresh = {(row.input_hash, row.budget): row for row in results}
    rows = Result.objects.filter(input_hash__in=[row.input_hash for row in results])
    differing = [
        old.pk
        for old in rows
        if (new := fresh.get((old.input_hash, old.budget)))
        and (old.text, old.figures) != (new.text, new.figures)
    ]
    if not differing:
        store(results)
        return 0
    with writing():
        # An approval may rest on the old row. It stays, under a name that no search asks for.
        for pk in differing:
            Result.objects.filter(pk=pk).update(budget=f"replaced {pk}")
        store(results)
        showing = Assessment.objects.filter(result__in=differing).values("hazard")
        hazards = list(Hazard.objects.filter(pk__in=showing))
        for hazard in hazards:
            audit.record(SYSTEM, "hazard.result_replaced", hazard.code, hazard=hazard)
        reassess_many(hazards, Queue.BULK)
    return len(differing)
