"""Which jobs solve which hazards, and in which queue. Call these inside `writing()`."""

from collections.abc import Collection, Iterable, Sequence

from registry.models import Assessment, Hazard, Job, JobStatus, Queue, Site, State
from registry.models.jobs import UNFINISHED
from registry.services import jobs
from registry.services.base.bulk import chunks

SOLVE = "solve"
# Small hazards share a job: of the first kind when urgent, and of the second in bulk.
SOLVE_CURRENT, SOLVE_BATCH = "solve_current", "solve_batch"
# A hazard is small if its design took less processor time than this.
QUICK_SECONDS = 0.5
BATCH_SIZE = 25


def hazards_in_batches(
    statuses: Iterable[JobStatus], kinds: Collection[str] = (SOLVE_CURRENT, SOLVE_BATCH)
) -> set[int]:
    """The hazards in shared jobs. One that is still queued will read their state when it runs."""
    shared = Job.objects.filter(kind__in=kinds, status__in=statuses)
    return {pk for payload in shared.values_list("payload", flat=True) for pk in payload["hazards"]}


def queue_individually(hazards: Sequence[Hazard], queue: Queue) -> None:
    """A job that is under way will do: it ends by calling `reassess`, which queues the rest."""
    if hazards:
        alive = _individual_jobs(hazards)
        if queue == Queue.URGENT:
            alive = [job for job in alive if _solves_current_first(job)]
        jobs.promote(alive, queue)
        busy = {job.hazard_id for job in alive}
        jobs.enqueue_each(SOLVE, [hazard for hazard in hazards if hazard.pk not in busy], queue)


def _solves_current_first(job: Job) -> bool:
    """Whether an impairment can count on this job, or would wait for other states of its tree."""
    if job.payload.get("anew"):
        return False
    if job.status == JobStatus.QUEUED or job.queue == Queue.URGENT or "inputs" not in job.payload:
        return True
    current = Assessment.objects.filter(hazard=job.hazard_id, state=State.CURRENT)
    return current.filter(input_hash__in=job.payload["inputs"]).exists()


def queue_batched(hazards: Sequence[Hazard], queue: Queue) -> None:
    """For hazards of one site, in the order in which they are wanted."""
    if not hazards:
        return
    if queue == Queue.URGENT:
        in_line = hazards_in_batches([JobStatus.QUEUED], [SOLVE_CURRENT])
    else:
        in_line = hazards_in_batches([JobStatus.QUEUED]) | {
            job.hazard_id or 0 for job in _individual_jobs(hazards)
        }
    enqueue_batches(
        hazards[0].site, [hazard.pk for hazard in hazards if hazard.pk not in in_line], queue
    )


def enqueue_batches(site: Site, keys: Sequence[int], queue: Queue, **payload: bool) -> None:
    kind = SOLVE_CURRENT if queue == Queue.URGENT else SOLVE_BATCH
    for some in chunks(keys, BATCH_SIZE):
        jobs.enqueue(kind, site, payload={"hazards": some, **payload}, queue=queue)


def _individual_jobs(hazards: Sequence[Hazard]) -> list[Job]:
    alive = Job.objects.filter(kind=SOLVE, status__in=UNFINISHED, cancel_requested=False)
    return list(alive.filter(hazard__in=[hazard.pk for hazard in hazards]))
