"""Queues the jobs that solve hazards, without duplicates. Call these inside `writing()`."""

from collections.abc import Collection, Iterable, Sequence

from registry.models import Assessment, Hazard, Job, JobStatus, Queue, Site, State
from registry.models.jobs import UNFINISHED
from registry.services import jobs
from registry.services.base.bulk import chunks

SOLVE = "solve"
# Batch jobs for small hazards: the first kind in the urgent queue, the second in the others.
SOLVE_CURRENT, SOLVE_BATCH = "solve_current", "solve_batch"
# A hazard is small if its design took less processor time than this.
QUICK_SECONDS = 0.5
BATCH_SIZE = 25


def hazards_in_batches(
    statuses: Iterable[JobStatus], kinds: Collection[str] = (SOLVE_CURRENT, SOLVE_BATCH)
) -> set[int]:
    """The ids of the hazards in batch jobs. A queued job reads their state only when it runs."""
    shared = Job.objects.filter(kind__in=kinds, status__in=statuses)
    return {pk for payload in shared.values_list("payload", flat=True) for pk in payload["hazards"]}


def queue_individually(hazards: Sequence[Hazard], queue: Queue) -> None:
    """One job per hazard. An unfinished one is enough: its `reassess` queues what is missing."""
    if hazards:
        unfinished = _individual_jobs(hazards)
        if queue == Queue.URGENT:
            unfinished = [job for job in unfinished if _solves_current_first(job)]
        jobs.promote(unfinished, queue)
        busy = {job.hazard_id for job in unfinished}
        jobs.enqueue_each(SOLVE, [hazard for hazard in hazards if hazard.pk not in busy], queue)


def _solves_current_first(job: Job) -> bool:
    """Whether this job will solve the present current state without first solving other states."""
    if job.payload.get("anew"):
        return False
    if job.status == JobStatus.QUEUED or job.queue == Queue.URGENT or "inputs" not in job.payload:
        return True
    current = Assessment.objects.filter(hazard=job.hazard_id, state=State.CURRENT)
    return current.filter(input_hash__in=job.payload["inputs"]).exists()


def queue_batched(hazards: Sequence[Hazard], queue: Queue) -> None:
    """Queue hazards of one site in batch jobs, in the given order, unless they are queued."""
    if not hazards:
        return
    if queue == Queue.URGENT:
        queued = hazards_in_batches([JobStatus.QUEUED], [SOLVE_CURRENT])
    else:
        queued = hazards_in_batches([JobStatus.QUEUED]) | {
            job.hazard_id or 0 for job in _individual_jobs(hazards)
        }
    enqueue_batches(
        hazards[0].site, [hazard.pk for hazard in hazards if hazard.pk not in queued], queue
    )


def enqueue_batches(site: Site, keys: Sequence[int], queue: Queue, **payload: bool) -> None:
    kind = SOLVE_CURRENT if queue == Queue.URGENT else SOLVE_BATCH
    for chunk in chunks(keys, BATCH_SIZE):
        jobs.enqueue(kind, site, payload={"hazards": chunk, **payload}, queue=queue)


def _individual_jobs(hazards: Sequence[Hazard]) -> list[Job]:
    unfinished = Job.objects.filter(kind=SOLVE, status__in=UNFINISHED, cancel_requested=False)
    return list(unfinished.filter(hazard__in=[hazard.pk for hazard in hazards]))
