"""The job that solves a hazard in each of its states."""

import time

from django.db.models import Q
from django.utils.translation import gettext as _

import solver
from registry.models import Assessment, Hazard, Job, JobStatus, Result, SolveStatus
from registry.models.jobs import UNFINISHED
from registry.services import jobs
from registry.services.assessments import SOLVE, reassess
from registry.services.classing import figures_of
from registry.services.errors import Invalid
from registry.services.jobs import Control, JobKind
from registry.services.scenarios import (
    Scenario,
    budget_name,
    scenarios_of,
    solver_budget,
    stored_results,
)
from registry.services.schedule import periodic
from registry.services.transactions import writing
from registry.text import to_json
from solver import Cancelled, Document, SolverError

REASSESS_AT_MOST = 200


def _solve_hazard(job: Job, control: Control) -> dict[str, int]:
    hazard = Hazard.objects.get(jobs=job)
    revision = hazard.revision
    scenarios = {s.input_hash: s for s in scenarios_of(hazard, revision).values()}
    # Kept on the job, so that a crash or a cancel is blamed on these inputs and on no later ones.
    jobs.held(job).update(payload={"revision": revision.number, "inputs": list(scenarios)})
    missing = [key for key in scenarios if not stored_results([key])]
    failures: dict[str, str] = {}
    for done, key in enumerate(missing):
        control.progress(done / len(missing))
        try:
            _solve(revision.document, scenarios[key], control)
        except Cancelled:
            raise
        except SolverError as error:
            failures[key] = str(error)
    if failures:
        jobs.held(job).update(payload={"revision": revision.number, "failures": failures})
        raise Invalid(next(iter(failures.values())))
    return {"revision": revision.number}


def _solve(document: Document, scenario: Scenario, control: Control) -> None:
    started = time.perf_counter()
    result = solver.solve(
        document,
        overrides=scenario.overrides,
        inherent=scenario.inherent,
        budget=solver_budget(control.cancelled),
    )
    row = Result(
        input_hash=scenario.input_hash,
        budget="" if result["exact"] else budget_name(),
        solver_version=solver.SOLVER_VERSION,
        text=to_json(result),
        figures=figures_of(result),
        seconds=time.perf_counter() - started,
    )
    Result.objects.bulk_create([row], ignore_conflicts=True)


def _solve_ended(job: Job) -> None:
    hazard = Hazard.objects.get(jobs=job)
    failures = job.payload.get("failures", {})
    others = hazard.jobs.filter(kind=SOLVE, status__in=UNFINISHED)
    if job.status != JobStatus.SUCCEEDED and not failures and not others.exists():
        inputs = job.payload.get("inputs") or hazard.assessments.values_list(
            "input_hash", flat=True
        )
        failures = dict.fromkeys(inputs, job.error or _("The calculation was cancelled."))
    reassess(hazard, failures=failures)


jobs.KINDS[SOLVE] = JobKind(_solve_hazard, _solve_ended)


@periodic(seconds=4)
def reassess_outdated() -> None:
    """Solve anew after an upgrade of the solver, and whatever is pending with no job."""
    busy = Job.objects.filter(kind=SOLVE, status__in=UNFINISHED).values("hazard")
    outdated = Assessment.objects.filter(
        ~Q(solver_version=solver.SOLVER_VERSION)
        | (Q(status=SolveStatus.PENDING) & ~Q(hazard__in=busy))
    )
    for pk in list(outdated.values_list("hazard", flat=True).distinct()[:REASSESS_AT_MOST]):
        with writing():
            reassess(Hazard.objects.get(pk=pk))
