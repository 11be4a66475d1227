"""Runs one claimed job, on whichever kind of worker."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import InterfaceError, OperationalError, connection
from django.utils.translation import gettext as _

from registry.models import Job, JobStatus
from registry.services import jobs
from registry.services.errors import ServiceError
from registry.services.jobs import Control
from solver import Cancelled, SolverError

logger = logging.getLogger(__name__)

BEAT_SECONDS = 0.25


def run_job(job_id: int) -> None:
    """Harmless if the job is done, or is someone else's."""
    if job := jobs.claim(job_id):
        run_claimed(job, Control())


def run_claimed(job: Job, control: Control) -> None:
    with _heartbeat(job, control):
        _run(job, control)


def drain() -> int:
    """Run every queued job here and now, and count them. For tests and scripts."""
    count = 0
    while job := jobs.claim_next():
        _run(job, Control())
        count += 1
    return count


def _run(job: Job, control: Control) -> None:
    try:
        if job.cancel_requested:
            raise Cancelled
        jobs.finish(job, JobStatus.SUCCEEDED, output=jobs.KINDS[job.kind].run(job, control))
    except Cancelled:
        jobs.give_back(job, attempt_counts=False)
    except (SolverError, ServiceError) as error:
        jobs.finish(job, JobStatus.FAILED, error=str(error))
    except (OperationalError, InterfaceError):
        logger.exception("Job %s lost the database; it runs again when its lease ends", job.pk)
    except Exception:
        logger.exception("Job %s failed", job.pk)
        message = _("An internal error stopped job {id}. The worker's log has the details.")
        jobs.finish(job, JobStatus.FAILED, error=message.format(id=job.pk))


@contextmanager
def _heartbeat(job: Job, control: Control) -> Iterator[None]:
    """A thread that renews the lease, stores the progress and watches for a cancel."""
    done = threading.Event()
    claim = Job(pk=job.pk, status=job.status, lease=job.lease)

    def beat() -> None:
        renewed, stored = time.monotonic(), 0.0
        while not done.wait(BEAT_SECONDS):
            try:
                if not jobs.held(claim).filter(cancel_requested=False).exists():
                    control.stop_wanted = True
                due = time.monotonic() - renewed > settings.JOB_LEASE_SECONDS / 5
                if due or control.fraction != stored:
                    renewed, stored = time.monotonic(), control.fraction
                    jobs.renew(claim, stored)
            except DatabaseError as error:
                logger.warning("Job %s missed a heartbeat: %s", job.pk, error)
                connection.close()
        connection.close()

    thread = threading.Thread(target=beat, name=f"heartbeat-{job.pk}", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
