"""Celery's entry points. Queued messages hold these names, so they must not change."""

import logging
import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from celery import shared_task, signals
from django.db import Error as DatabaseError
from django.db import close_old_connections

from registry.services.base.transactions import is_outage
from registry.services.jobs import broker, worker

logger = logging.getLogger(__name__)

# One byte of memory that the worker shares with the pool that it forks.
_stop = mmap.mmap(-1, 1)


def _stopping() -> bool:
    return bool(_stop[0])


@signals.worker_shutting_down.connect
def hand_jobs_back(**kwargs: Any) -> None:
    """Celery would wait for each running job, and a huge tree takes minutes."""
    _stop[0] = 1


@signals.worker_process_shutdown.connect
def send_last_messages(**kwargs: Any) -> None:
    """A process of the pool ends without running `atexit`."""
    broker.flush()


@contextmanager
def _with_healthy_connection() -> Iterator[None]:
    close_old_connections()
    try:
        yield
    except DatabaseError as error:
        if not is_outage(error):
            raise
        logger.warning("The worker cannot reach the database: %s", error)


@shared_task(name="registry.tasks.run_job")
def run_job(job_id: int) -> None:
    with _with_healthy_connection():
        worker.run_announced(job_id, _stopping)


@shared_task(name="registry.tasks.run_schedule")
def run_schedule() -> None:
    with _with_healthy_connection():
        worker.run_tick(_stopping)
