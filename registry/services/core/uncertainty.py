"""Monte Carlo runs of a hazard in its current state."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

import solver
from registry.models import Hazard, Job, JobStatus, Queue, Revision, State
from registry.services import jobs
from registry.services.base import audit
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.core.results import solver_budget
from registry.services.core.scenario import apply_changes
from registry.services.core.state.record import current_scenario
from registry.services.jobs import JobControl, JobKind
from registry.services.jobs.on_demand import JobState, get_or_enqueue, latest
from solver.result import Uncertainty

UNCERTAINTY = "uncertainty"
DEFAULT_TRIALS = 10_000
MIN_TRIALS, MAX_TRIALS = 100, 1_000_000
MAX_SEED = 2**32 - 1


def start_uncertainty(
    actor: Actor, hazard: Hazard, *, trials: int = DEFAULT_TRIALS, seed: int = 0
) -> Job:
    """Asking again for the latest run, with the same inputs, gives that run."""
    with writing():
        hazard = Hazard.objects.get(pk=hazard.pk)
        require(actor, Right.EDIT, hazard.site)
        _check_range("trials", trials, MIN_TRIALS, MAX_TRIALS)
        _check_range("seed", seed, 0, MAX_SEED)
        scenario = current_scenario(hazard, hazard.revision)
        asked = {"revision": hazard.revision_number, "trials": trials, "seed": seed}

        def enqueue() -> Job:
            payload = asked | {
                "overrides": scenario.overrides,
                "changes": scenario.changes,
                "input_hash": scenario.input_hash,
            }
            audit.record(actor, "hazard.simulated", hazard.code, hazard=hazard, after=asked)
            return jobs.enqueue(
                UNCERTAINTY,
                hazard.site,
                hazard=hazard,
                payload=payload,
                queue=Queue.BULK,
                actor=actor,
            )

        # Only the last run is ever shown. A user starts each run, so a failure is retried at once.
        last = Job.objects.filter(pk__in=_runs(hazard, scenario.input_hash).values("pk")[:1])
        same = last.filter(payload__trials=trials, payload__seed=seed, cancel_requested=False)
        if scenario.changes:  # see `latest_uncertainty`
            same = same.filter(payload__has_key="changes")
        return get_or_enqueue(same.exclude(status=JobStatus.FAILED), enqueue).job


def latest_uncertainty(hazard: Hazard) -> JobState | None:
    """The last run of the hazard as it is now. Runs of other inputs are never given."""
    state = latest(_runs(hazard, hazard.risk[State.CURRENT].input_hash))
    # A run with no `changes` is from release 0.2.0. If there are any, its figures are too low.
    is_old = state and "changes" not in state.job.payload
    return None if is_old and current_scenario(hazard, hazard.revision).changes else state


def _runs(hazard: Hazard, input_hash: str) -> QuerySet[Job]:
    return hazard.jobs.filter(kind=UNCERTAINTY, payload__input_hash=input_hash).order_by("-id")


def _check_range(path: str, number: int, low: int, high: int) -> None:
    if not low <= number <= high:
        raise Invalid(_("Must be from {low} to {high}.").format(low=low, high=high), path)


def _simulate(job: Job, control: JobControl) -> Uncertainty:
    revision = Revision.objects.get(hazard=job.hazard_id, number=job.payload["revision"])
    return solver.simulate(
        apply_changes(revision.document, job.payload.get("changes", {})),
        trials=job.payload["trials"],
        seed=job.payload["seed"],
        overrides=job.payload["overrides"],
        budget=solver_budget(control.cancelled),
        progress=control.progress,
    )


jobs.KINDS[UNCERTAINTY] = JobKind(_simulate)
