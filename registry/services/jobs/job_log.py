"""One log line for each run of a job, under the id of the request that caused it."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from registry.models import Job
from registry.request_ids import job_id, request_id

logger = logging.getLogger("bowtie.jobs")


@contextmanager
def logged(job: Job) -> Iterator[None]:
    """Put it around the run and the finish. Jobs that these queue inherit the request's id."""
    outer_request, outer_job = request_id.set(job.request_id), job_id.set(job.pk)
    waited = (job.started_at or job.created_at) - job.created_at
    started = time.perf_counter()
    try:
        yield
    finally:
        status = job.status if job.finished else "interrupted"
        fields = {
            "event": "job",
            "kind": job.kind,
            "queue": job.get_queue_display(),
            "status": status,
            "attempt": job.attempts,
            "waited_ms": round(1000 * waited.total_seconds()),
            "duration_ms": round(1000 * (time.perf_counter() - started), 1),
        }
        logger.info("Job %s (%s) %s", job.pk, job.kind, status, extra={"fields": fields})
        job_id.reset(outer_job)
        request_id.reset(outer_request)
