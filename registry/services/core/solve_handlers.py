"""Runs the jobs that solve hazards: one hazard per job, or small ones in a batch."""

import time
from collections.abc import Iterable
from itertools import chain
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_noop

import solver
from registry.models import Assessment, Hazard, Job, JobStatus, Queue, Result, SolveStatus, State
from registry.models.jobs import UNFINISHED
from registry.services import jobs
from registry.services.base import audit
from registry.services.base.bulk import chunks
from registry.services.base.errors import Invalid
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing
from registry.services.core import results
from registry.services.core.assessments import reassess, reassess_current, reassess_many
from registry.services.core.results import solver_budget, stored_results
from registry.services.core.scenario import Scenario
from registry.services.core.solve_queue import (
    QUICK_SECONDS,
    SOLVE,
    SOLVE_BATCH,
    SOLVE_CURRENT,
    enqueue_batches,
    hazards_in_batches,
)
from registry.services.core.state.record import load_plant_record, scenarios_by_state
from registry.services.core.subject import Subject, load_subjects
from registry.services.jobs import JobControl, JobKind
from registry.services.jobs.schedule import periodic
from solver import Cancelled, SolverError

# In CPU time: a batch job abandons a solve that takes longer, and starts no new one after it.
TURN_SECONDS = 2 * QUICK_SECONDS
_REASSESS_CHUNK_SIZE = 100
_REASSESS_SECONDS = 3.0
_PENDING = Q(status=SolveStatus.PENDING)


def _to_solve(scenarios: Iterable[Scenario], *, anew: bool) -> dict[str, Scenario]:
    by_key = {scenario.input_hash: scenario for scenario in scenarios}
    stored = {} if anew else stored_results(by_key)
    return {key: scenario for key, scenario in by_key.items() if key not in stored}


def _store(new_rows: list[Result], *, anew: bool) -> int:
    """With `anew`, replace any stored result that differs. Returns how many were replaced."""
    if not anew:
        results.store(new_rows)
        return 0
    fresh = {(row.input_hash, row.budget): row for row in new_rows}
    rows = Result.objects.filter(input_hash__in=[row.input_hash for row in new_rows])
    differing = [
        old.pk
        for old in rows
        if (new := fresh.get((old.input_hash, old.budget)))
        and (old.text, old.figures) != (new.text, new.figures)
    ]
    if not differing:
        results.store(new_rows)
        return 0
    with writing():
        # An approval may rest on the old row. Keep it, under a budget that no lookup matches.
        for pk in differing:
            Result.objects.filter(pk=pk).update(budget=f"replaced {pk}")
        results.store(new_rows)
        showing = Assessment.objects.filter(result__in=differing).values("hazard")
        hazards = list(Hazard.objects.filter(pk__in=showing))
        for hazard in hazards:
            audit.record(SYSTEM, "hazard.result_replaced", hazard.code, hazard=hazard)
        reassess_many(hazards, Queue.BULK)
    return len(differing)


def _solve_hazard(job: Job, control: JobControl) -> dict[str, int]:
    hazard, anew = Hazard.objects.get(jobs=job), job.payload.get("anew", False)
    revision = hazard.revision
    scenarios = scenarios_by_state(hazard, revision).values()
    payload = {"revision": revision.number} | ({"anew": True} if anew else {})
    # Kept on the job, so that a crash or a cancel is blamed on these inputs and on no later ones.
    jobs.held(job).update(payload=payload | {"inputs": [one.input_hash for one in scenarios]})
    missing = _to_solve(scenarios, anew=anew)
    failures: dict[str, str] = {}
    solved = replaced = 0
    for done, (key, scenario) in enumerate(missing.items()):
        control.progress(done / len(missing))
        try:
            row = results.solve(revision.document, scenario, solver_budget(control.cancelled))
        except Cancelled:
            raise
        except SolverError as error:
            failures[key] = str(error)
            continue
        solved, replaced = solved + 1, replaced + _store([row], anew=anew)
        if row.seconds >= QUICK_SECONDS and jobs.held(job).filter(queue=Queue.URGENT).exists():
            break  # the current state is wanted now, and the others can have another job
    if failures:
        jobs.held(job).update(payload=payload | {"failures": failures})
        raise Invalid(next(iter(failures.values())))
    return {"revision": revision.number, "solved": solved, "replaced": replaced}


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
    reassess(hazard, failures=failures, urgent=job.queue == Queue.URGENT)


def _solve_batch(job: Job, control: JobControl) -> dict[str, Any]:
    """Solve for one time slice. Returns the hazards that were `slow`, and those `left` untried."""
    keys, anew = job.payload["hazards"], job.payload.get("anew", False)
    hazards = Hazard.objects.filter(pk__in=keys).only("pk") if anew else _unsolved(keys, _PENDING)
    subjects = sorted(load_subjects(hazards), key=lambda s: keys.index(s.hazard.pk))
    record, now = load_plant_record(subjects), timezone.now()
    states = {s: (record.conditions(s, now).scenario, s.design, s.inherent) for s in subjects}
    missing = _to_solve((chain.from_iterable(states.values())), anew=anew)
    rows: list[Result] = []
    slow = []
    turn_ends = time.thread_time() + TURN_SECONDS
    while subjects and time.thread_time() < turn_ends:
        subject = subjects.pop(0)
        for scenario in states[subject]:
            if scenario.input_hash in missing:
                if (row := _solve_if_quick(subject, scenario, control)) is None:
                    slow.append(subject.hazard.pk)
                    break
                rows.append(row)
                del missing[scenario.input_hash]
    left = [subject.hazard.pk for subject in subjects]
    return {"solved": len(rows), "replaced": _store(rows, anew=anew), "slow": slow, "left": left}


def _solve_if_quick(subject: Subject, scenario: Scenario, control: JobControl) -> Result | None:
    """None if it is slow or fails. It cancels instead of cutting the budget, which gives bounds."""
    if control.cancelled():
        raise Cancelled
    deadline = time.thread_time() + TURN_SECONDS
    budget = solver_budget(lambda: control.cancelled() or time.thread_time() > deadline)
    try:
        return results.solve(subject.revision.document, scenario, budget)
    except SolverError:
        if control.cancelled():
            raise Cancelled from None
        return None


def _unsolved(keys: list[int], *also: Q) -> QuerySet[Hazard]:
    rows = Assessment.objects.filter(*also, ~Q(status=SolveStatus.SOLVED), hazard__in=keys)
    return Hazard.objects.filter(pk__in=rows.values("hazard")).only("site")


def _batch_ended(job: Job) -> None:
    """Slow or failed hazards get a job each, so that a failure is blamed on the right one."""
    keys, queue = job.payload["hazards"], Queue(job.queue)
    slow, left = (job.output["slow"], job.output["left"]) if job.output else (keys, [])
    if not job.payload.get("anew"):
        enqueue_batches(job.site, left, queue)
    elif job.status != JobStatus.CANCELLED:
        enqueue_batches(job.site, left, queue, anew=True)
        jobs.enqueue_each(SOLVE, Hazard.objects.filter(pk__in=slow), queue, anew=True)
    tried = [key for key in keys if key not in left]
    if queue == Queue.URGENT:
        reassess_many(_unsolved(tried, _PENDING, ~Q(state=State.CURRENT)), Queue.BULK, slow=slow)
        reassess_current(_unsolved(tried, _PENDING, Q(state=State.CURRENT)), slow=slow)
    else:
        reassess_many(_unsolved(tried), queue, slow=slow)


jobs.KINDS[SOLVE] = JobKind(_solve_hazard, _solve_ended)
jobs.KINDS[SOLVE_CURRENT] = jobs.KINDS[SOLVE_BATCH] = JobKind(
    _solve_batch, _batch_ended, brief=True
)


@periodic(seconds=4, idle_seconds=600, name="registry.services.solving.reassess_outdated")
def reassess_outdated() -> None:
    reassess_outdated_for(_REASSESS_SECONDS)


def reassess_outdated_for(seconds: float) -> None:
    """Reassess hazards solved by an older solver, and pending ones that have no job."""
    busy = Job.objects.filter(kind=SOLVE, status__in=UNFINISHED).values("hazard")
    pending = Assessment.objects.filter(_PENDING).exclude(hazard__in=busy)
    outdated = Assessment.objects.exclude(solver_version=solver.SOLVER_VERSION)
    keys = set(pending.values_list("hazard", flat=True))
    keys = (keys and keys - hazards_in_batches(UNFINISHED)) | set(
        outdated.values_list("hazard", flat=True)
    )
    deadline = time.monotonic() + seconds
    for chunk in chunks(sorted(keys), _REASSESS_CHUNK_SIZE):
        with writing():
            reassess_many(Hazard.objects.filter(pk__in=chunk).only("site"), Queue.BULK)
        if time.monotonic() > deadline:
            break
