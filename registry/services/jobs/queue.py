"""The job table: queueing, claiming under a lease, finishing and cancelling."""

import copy
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Hazard, Job, JobStatus, Queue, Site
from registry.services.base import audit
from registry.services.base.errors import Conflict
from registry.services.base.permissions import SYSTEM, Actor, Right, as_user, require
from registry.services.base.transactions import writing
from registry.services.jobs import broker, wakeup
from registry.services.jobs.leases import Lease


class JobControl:
    """Lets a job report progress and notice a cancel. Cheap enough for an inner loop."""

    def __init__(self, worker_stopping: Callable[[], bool] = lambda: False) -> None:
        self.fraction = 0.0
        self.cancel_requested = False
        self.worker_stopping = worker_stopping

    def progress(self, fraction: float) -> None:
        self.fraction = min(max(float(fraction), 0.0), 1.0)

    def cancelled(self) -> bool:
        return self.cancel_requested or self.worker_stopping()


@dataclass(frozen=True)
class JobKind:
    """`run` gives the job's output, and may be run more than once.

    `ended` is called in the transaction that marks the job as succeeded, failed or cancelled.
    A `brief` job ends within a second or two, whatever it is given.
    """

    run: Callable[[Job, JobControl], Any]
    ended: Callable[[Job], None] | None = None
    brief: bool = False


KINDS: dict[str, JobKind] = {}


def enqueue(
    kind: str,
    site: Site,
    *,
    hazard: Hazard | None = None,
    payload: dict[str, Any] | None = None,
    queue: Queue = Queue.DEFAULT,
    actor: Actor = SYSTEM,
) -> Job:
    """Call it in the transaction of the change that needs the job, so that both commit together."""
    job = Job.objects.create(
        kind=kind,
        site=site,
        hazard=hazard,
        payload=payload or {},
        queue=queue,
        created_by=as_user(actor),
    )
    _announce_on_commit([job])
    return job


def enqueue_each(kind: str, hazards: Iterable[Hazard], queue: Queue, **payload: Any) -> None:
    """`enqueue` for each hazard, by the system, in one statement."""
    rows = (
        Job(kind=kind, site_id=hazard.site_id, hazard_id=hazard.pk, queue=queue, payload=payload)
        for hazard in hazards
    )
    _announce_on_commit(Job.objects.bulk_create(rows))


def promote(jobs: Iterable[Job], queue: Queue) -> None:
    """Move jobs up from slower queues. Their old Celery message stays behind, and is harmless."""
    if slower := [job for job in jobs if job.queue > queue]:
        rows = Job.objects.filter(pk__in=[job.pk for job in slower])
        rows.update(queue=queue, sent_at=timezone.now())
        _announce_on_commit(list(rows.filter(status=JobStatus.QUEUED).only("queue")))


def _announce_on_commit(jobs: list[Job]) -> None:
    def announce() -> None:
        for job in jobs:
            broker.announce(job)
        if not settings.REDIS_URL:
            wakeup.notify()

    if jobs:
        transaction.on_commit(announce, robust=True)


def waiting(queues: Iterable[Queue] = Queue) -> QuerySet[Job]:
    return Job.objects.filter(status=JobStatus.QUEUED, queue__in=[*queues]).order_by("queue", "id")


def _lease(job_id: int, status: str, token: uuid.UUID | None) -> Lease:
    row = Job.objects.filter(pk=job_id, status=status)
    length = timedelta(seconds=settings.JOB_LEASE_SECONDS)
    return Lease(row, "lease_expires_at", length, {"lease": token})


def _lease_of(job: Job) -> Lease:
    return _lease(job.pk, job.status, job.lease)


def claim(job_id: int) -> Job | None:
    """Of any number of workers that try, one gets the job."""
    token = uuid.uuid4()
    claimed = _lease(job_id, JobStatus.QUEUED, token).take(
        status=JobStatus.RUNNING,
        attempts=F("attempts") + 1,
        progress=0.0,
        started_at=timezone.now(),
    )
    return Job.objects.filter(pk=job_id, lease=token).first() if claimed else None


def claim_next(*wanted: Q) -> Job | None:
    for job_id in waiting().filter(*wanted).values_list("pk", flat=True)[:5]:
        if job := claim(job_id):
            return job
    return None


def held(job: Job) -> QuerySet[Job]:
    """The job's row, as long as nobody else has taken it over."""
    return _lease_of(job).held()


def renew(job: Job, progress: float) -> None:
    _lease_of(job).renew(progress=progress)


def finish(job: Job, status: JobStatus, *, output: Any = None, error: str = "") -> bool:
    # `job` must still hold its lease if `ended` fails and this is rolled back.
    ended = copy.copy(job)
    with writing():
        finished = _lease_of(job).release(
            status=status,
            output=output,
            error=error,
            progress=1.0 if status == JobStatus.SUCCEEDED else F("progress"),
            finished_at=timezone.now(),
        )
        if finished:
            ended.refresh_from_db()
            if (kind := KINDS.get(job.kind)) and kind.ended:
                kind.ended(ended)
    job.status = ended.status
    return finished


def requeue(job: Job, *, attempt_counts: bool) -> None:
    """Queue a running job again, unless it was cancelled or has had all its attempts."""
    if held(job).filter(cancel_requested=True).exists():
        finish(job, JobStatus.CANCELLED)
    elif attempt_counts and job.attempts >= settings.JOB_MAX_ATTEMPTS:
        message = _("The worker stopped {count} times on this job; it may have run out of memory.")
        finish(job, JobStatus.FAILED, error=message.format(count=job.attempts))
    elif _lease_of(job).release(
        status=JobStatus.QUEUED,
        attempts=job.attempts if attempt_counts else job.attempts - 1,
        progress=0.0,
        sent_at=timezone.now(),
    ):
        # Read again, since it may have been promoted while it ran.
        _announce_on_commit(list(Job.objects.filter(pk=job.pk).only("queue")))


def cancel_job(actor: Actor, job: Job) -> Job:
    """A queued job ends at once, and a running one as soon as its worker notices."""
    with writing():
        job = Job.objects.get(pk=job.pk)
        require(actor, Right.EDIT, job.site)
        if job.status in (JobStatus.SUCCEEDED, JobStatus.FAILED):
            raise Conflict(_("The job has already finished."))
        if not job.finished and not job.cancel_requested:
            Job.objects.filter(pk=job.pk).update(cancel_requested=True)
            after = {"kind": job.kind}
            audit.record(
                actor, "job.cancelled", job.pk, site=job.site, hazard=job.hazard, after=after
            )
            if job.status == JobStatus.QUEUED:
                finish(job, JobStatus.CANCELLED)
            job.refresh_from_db()
        return job
