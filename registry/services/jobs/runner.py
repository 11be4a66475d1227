"""Runs one claimed job, on whichever kind of worker."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from uuid import UUID

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.utils.translation import gettext as _

from registry.models import Job, JobStatus
from registry.services import jobs
from registry.services.base.errors import ServiceError
from registry.services.base.transactions import is_outage
from registry.services.jobs import JobControl
from registry.services.jobs.job_log import logged
from solver import Cancelled, SolverError

logger = logging.getLogger(__name__)

BEAT_SECONDS = 0.25
RECONNECT_SECONDS = 0.5

# The leases of the jobs that this process is running. These are alive even if they have lapsed.
active_leases: set[UUID | None] = set()


def run_claimed(job: Job, control: JobControl) -> None:
    with _heartbeat(job, control), logged(job):
        try:
            _run(job, control)
        except SystemExit:  # how a child of Celery's pool takes a SIGTERM of its own
            connection.close()
            jobs.requeue(job, attempt_counts=False)
            raise
        except DatabaseError as error:
            if not is_outage(error):
                raise
            logger.warning("Job %s lost the database, and will run again: %s", job.pk, error)
            _requeue_after_outage(job, control)


def drain() -> int:
    """Run every queued job here and now, and count them. For tests and scripts."""
    count = 0
    while job := jobs.claim_next():
        with logged(job):
            _run(job, JobControl())
        count += 1
    return count


def _run(job: Job, control: JobControl) -> None:
    try:
        if job.cancel_requested or control.cancelled():
            raise Cancelled
        jobs.finish(job, JobStatus.SUCCEEDED, output=jobs.KINDS[job.kind].run(job, control))
    except Cancelled:
        jobs.requeue(job, attempt_counts=False)
    except (SolverError, ServiceError) as error:
        jobs.finish(job, JobStatus.FAILED, error=str(error))
    except Exception as error:
        if is_outage(error):
            raise
        logger.exception("Job %s failed", job.pk)
        message = _("An internal error stopped job {id}. The worker's log has the details.")
        jobs.finish(job, JobStatus.FAILED, error=message.format(id=job.pk))


def _requeue_after_outage(job: Job, control: JobControl) -> None:
    """The outage was not the job's fault, so the attempt does not count."""
    while not control.worker_stopping():
        connection.close()
        time.sleep(RECONNECT_SECONDS)
        try:
            return jobs.requeue(job, attempt_counts=False)
        except DatabaseError as error:
            if not is_outage(error):
                raise


@contextmanager
def _heartbeat(job: Job, control: JobControl) -> Iterator[None]:
    """A thread that renews the lease, stores the progress and watches for a cancel."""
    done = threading.Event()
    claim = Job(pk=job.pk, status=job.status, lease=job.lease)

    def beat() -> None:
        renewed, stored, missed = time.monotonic(), 0.0, False
        while not done.wait(BEAT_SECONDS):
            try:
                if not jobs.held(claim).filter(cancel_requested=False).exists():
                    control.cancel_requested = True
                now, fraction = time.monotonic(), control.fraction
                if now - renewed > settings.JOB_LEASE_SECONDS / 5 or fraction != stored:
                    jobs.renew(claim, fraction)
                    renewed, stored = now, fraction
                missed = False
            except DatabaseError as error:
                if not missed:
                    logger.warning("Job %s missed a heartbeat: %s", job.pk, error)
                missed = True
                connection.close()
        connection.close()

    thread = threading.Thread(target=beat, name=f"heartbeat-{job.pk}", daemon=True)
    active_leases.add(claim.lease)
    thread.start()
    try:
        yield
    finally:
        active_leases.discard(claim.lease)
        done.set()
        thread.join()
