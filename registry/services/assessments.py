"""Keeps a hazard's classes true to its revision, its site's matrix and the stored results."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from django.db.models import Model
from django.utils import timezone

import solver
from registry.matrix import Matrix
from registry.models import (
    Assessment,
    Hazard,
    JobStatus,
    OutcomeRisk,
    Result,
    Revision,
    SolveStatus,
    State,
)
from registry.models.jobs import UNFINISHED
from registry.models.risk import rank
from registry.services import audit, jobs
from registry.services.classing import Figures, grade_hazard, grade_outcome
from registry.services.permissions import SYSTEM, Actor, Right, require
from registry.services.scenarios import Scenario, scenarios_of, stored_results
from registry.services.transactions import writing
from solver.document import Outcome

SOLVE = "solve"


def reassess(
    hazard: Hazard,
    *,
    revision: Revision | None = None,
    matrix: Matrix | None = None,
    failures: Mapping[str, str] | None = None,
) -> None:
    """Class each state from the result stored for its present inputs, and queue what is missing.

    Call it inside `writing()`, with a hazard read there. It never takes a result from a job, so
    a slow old job cannot overwrite a newer answer. `failures` has errors by input hash.
    """
    revision = revision or hazard.revision
    matrix = matrix or hazard.site.current_matrix().matrix
    scenarios = scenarios_of(hazard, revision)
    results = stored_results(scenario.input_hash for scenario in scenarios.values())
    rows = {row.state: row for row in Assessment.objects.filter(hazard=hazard)}
    old_design = rows[State.DESIGN].input_hash if rows else None
    outcome_rows = {(row.state, row.code): row for row in OutcomeRisk.objects.filter(hazard=hazard)}
    outcomes = [Outcome.model_validate(data) for data in revision.data.get("outcomes", [])]
    new_outcome_rows: list[OutcomeRisk] = []
    reclassed: dict[str, tuple[str, str]] = {}
    for state, scenario in scenarios.items():
        row = rows.setdefault(state, Assessment(hazard=hazard, state=state))
        result = results.get(scenario.input_hash)
        figures = result.figures if result else None
        harmful = []
        for position, outcome in enumerate(outcomes):
            grade = grade_outcome(outcome, figures, matrix, as_designed=scenario.as_designed)
            harmful += [grade] if outcome.harmful else []
            outcome_row = outcome_rows.pop((state, outcome.code), None)
            if outcome_row is None:
                outcome_row = OutcomeRisk(hazard=hazard, state=state, code=outcome.code)
                new_outcome_rows.append(outcome_row)
            _update(outcome_row, asdict(grade) | _copied(outcome) | {"position": position})
        values = asdict(grade_hazard(harmful)) | _standing(row, scenario, result, failures or {})
        if result:
            if row.last_known_class not in ("", values["risk_class"]):
                reclassed[state] = (row.last_known_class, values["risk_class"])
            values["last_known_class"] = values["risk_class"]
        values |= _headline(figures) | {"revision_number": revision.number}
        _update(row, values, updated_at=timezone.now())
        if row.pk is None:
            row.save()
    OutcomeRisk.objects.bulk_create(new_outcome_rows)
    OutcomeRisk.objects.filter(pk__in=[row.pk for row in outcome_rows.values()]).delete()
    _copy_to_hazard(hazard, rows[State.CURRENT])
    if reclassed:
        before, after = ({state: pair[i] for state, pair in reclassed.items()} for i in (0, 1))
        audit.record(
            SYSTEM, "hazard.reclassed", hazard.code, hazard=hazard, before=before, after=after
        )
    if old_design not in (None, rows[State.DESIGN].input_hash):
        # Whatever is being worked out now is for a document that has been replaced.
        hazard.jobs.filter(kind=SOLVE, status=JobStatus.RUNNING).update(cancel_requested=True)
    if any(row.status == SolveStatus.PENDING for row in rows.values()):
        _ensure_job(hazard)


def solve_again(actor: Actor, hazard: Hazard) -> None:
    """Retry what failed, and what gave only bounds if the budget has changed since."""
    with writing():
        hazard = Hazard.objects.get(pk=hazard.pk)
        require(actor, Right.EDIT, hazard.site)
        hazard.assessments.filter(status=SolveStatus.FAILED).update(
            status=SolveStatus.PENDING, error=""
        )
        audit.record(actor, "hazard.solve_requested", hazard.code, hazard=hazard)
        reassess(hazard)


def _ensure_job(hazard: Hazard) -> None:
    """A job that is under way will do: it ends by calling `reassess`, which queues the rest."""
    alive = hazard.jobs.filter(kind=SOLVE, status__in=UNFINISHED, cancel_requested=False)
    if not alive.exists():
        jobs.enqueue(SOLVE, hazard.site, hazard=hazard)


def _copied(outcome: Outcome) -> dict[str, Any]:
    return outcome.model_dump(include={"name", "harmful", "severity", "target_frequency"})


def _standing(
    row: Assessment, scenario: Scenario, result: Result | None, failures: Mapping[str, str]
) -> dict[str, Any]:
    key = scenario.input_hash
    error = "" if result else failures.get(key) or (row.error if row.input_hash == key else "")
    unsolved = SolveStatus.FAILED if error else SolveStatus.PENDING
    return {
        "status": (SolveStatus.SOLVED if result else unsolved).value,
        "error": error,
        "result_id": result and result.pk,
        "input_hash": key,
        "solver_version": solver.SOLVER_VERSION,
    }


def _headline(figures: Figures | None) -> dict[str, Any]:
    top = figures["top"] if figures else None
    return {
        "top_frequency": top["upper"] if top else None,
        "top_is_bound": bool(top and top["bound"]),
        "warning_count": figures["warnings"] if figures else 0,
    }


def _copy_to_hazard(hazard: Hazard, current: Assessment) -> None:
    # A hazard that was intolerable stays at the top of the list while it has no answer.
    classes = {current.risk_class, current.last_known_class} - {""}
    values = {
        "solve_status": current.status,
        "risk_class": current.risk_class,
        "risk_rank": max(map(rank, classes)),
        "top_frequency": current.top_frequency,
    }
    _update(hazard, values)


def _update(row: Model, values: dict[str, Any], **if_changed: Any) -> None:
    """Set the values, and store those that differ if the row is stored already."""
    changed = {name: value for name, value in values.items() if getattr(row, name) != value}
    if changed:
        changed |= if_changed
        for name, value in changed.items():
            setattr(row, name, value)
        if row.pk is not None:
            row.save(update_fields=list(changed))
