"""The job that solves a hazard in each of its states."""

import time
from dataclasses import replace

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_noop

import solver
from registry.models import Assessment, Hazard, Job, JobStatus, Result, SolveStatus
from registry.models.jobs import UNFINISHED
from registry.services import jobs
from registry.services.assessments import (
    QUICK_SECONDS,
    SOLVE,
    SOLVE_CURRENT,
    batched,
    reassess,
    reassess_current,
)
from registry.services.classing import figures_of
from registry.services.errors import Invalid
from registry.services.jobs import Control, JobKind
from registry.services.live.record import load_record
from registry.services.live.subject import present_subjects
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
from solver import Budget, Cancelled, Document, SolverError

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
            solve_and_store(revision.document, scenarios[key], solver_budget(control.cancelled))
        except Cancelled:
            raise
        except SolverError as error:
            failures[key] = str(error)
    if failures:
        jobs.held(job).update(payload={"revision": revision.number, "failures": failures})
        raise Invalid(next(iter(failures.values())))
    return {"revision": revision.number}


def solve_and_store(document: Document, scenario: Scenario, budget: Budget) -> None:
    _store([_solve(document, scenario, budget)])


def _solve(document: Document, scenario: Scenario, budget: Budget) -> Result:
    started = time.perf_counter()
    result = solver.solve(
        scenario.applied_to(document),
        overrides=scenario.overrides,
        inherent=scenario.inherent,
        budget=budget,
    )
    return Result(
        input_hash=scenario.input_hash,
        budget="" if result["exact"] else budget_name(),
        solver_version=solver.SOLVER_VERSION,
        text=to_json(result),
        figures=figures_of(result),
        seconds=time.perf_counter() - started,
    )


def _store(results: list[Result]) -> None:
    Result.objects.bulk_create(results, ignore_conflicts=True)


def _solve_ended(job: Job) -> None:
    hazard = Hazard.objects.get(jobs=job)
    failures = job.payload.get("failures", {})
    others = hazard.jobs.filter(kind=SOLVE, status__in=UNFINISHED)
    if job.status != JobStatus.SUCCEEDED and not failures and not others.exists():
        inputs = job.payload.get("inputs") or hazard.assessments.values_list(
            "input_hash", flat=True
        )
        failures = dict.fromkeys(
            inputs, job.error or gettext_noop("The calculation was cancelled.")
        )
    reassess(hazard, failures=failures)


def _solve_current(job: Job, control: Control) -> dict[str, int]:
    """The current state of several small hazards. Whatever gives trouble gets a job of its own."""
    waiting = Hazard.objects.filter(pk__in=job.payload["hazards"], solve_status=SolveStatus.PENDING)
    subjects = present_subjects(waiting.only("pk"))
    record, now = load_record(subjects), timezone.now()
    scenarios = {subject: record.conditions(subject, now).scenario for subject in subjects}
    stored = stored_results(scenario.input_hash for scenario in scenarios.values())
    budget = solver_budget(control.cancelled)
    budget = replace(budget, seconds=min(budget.seconds, 10 * QUICK_SECONDS), bounds=False)
    results = []
    for subject, scenario in scenarios.items():
        if scenario.input_hash in stored:
            continue
        try:
            result = _solve(subject.revision.document, scenario, budget)
        except Cancelled:
            raise
        except SolverError:
            continue
        # Past this, the short budget may have cost it its importance or cut sets.
        if result.seconds < budget.seconds / 3:
            results.append(result)
    _store(results)
    return {"solved": len(results)}


def _current_ended(job: Job) -> None:
    hazards = Hazard.objects.filter(pk__in=job.payload["hazards"], solve_status=SolveStatus.PENDING)
    reassess_current(hazards.only("site"), share_jobs=False)


jobs.KINDS[SOLVE] = JobKind(_solve_hazard, _solve_ended)
jobs.KINDS[SOLVE_CURRENT] = JobKind(_solve_current, _current_ended)


@periodic(seconds=4)
def reassess_outdated() -> None:
    """Solve anew after an upgrade of the solver, and whatever is pending with no job."""
    busy = Job.objects.filter(kind=SOLVE, status__in=UNFINISHED).values("hazard")
    outdated = Assessment.objects.filter(
        ~Q(solver_version=solver.SOLVER_VERSION)
        | (Q(status=SolveStatus.PENDING) & ~Q(hazard__in=busy) & ~Q(hazard__in=batched(UNFINISHED)))
    )
    for pk in list(outdated.values_list("hazard", flat=True).distinct()[:REASSESS_AT_MOST]):
        with writing():
            reassess(Hazard.objects.get(pk=pk))
