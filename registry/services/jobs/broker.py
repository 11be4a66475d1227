"""Tells Celery's workers about a job, without ever making the caller wait.

A message is only a hint. If it is lost, the schedule sends it again.
"""

import atexit
import logging
import os
import queue
import threading
import time

from celery import current_app
from django.conf import settings

from bowtie.tls import failure_reason
from registry.models import Job, Queue

logger = logging.getLogger(__name__)

_EXIT_WAIT_SECONDS = 2.0
# Redis has the priority steps 0, 3, 6 and 9, and serves the lowest first.
_PRIORITY_STEP = 3


def queue_name(job_queue: int) -> str:
    """Celery's queue. Default and bulk jobs share one, and differ in priority."""
    urgent = job_queue == Queue.URGENT
    return settings.URGENT_QUEUE if urgent else settings.CELERY_TASK_DEFAULT_QUEUE


def backlog() -> dict[str, int]:
    """The number of messages in each of Celery's queues. Raises if Redis does not answer."""
    with current_app.connection_for_write() as connection:
        channel = connection.ensure_connection(max_retries=0).default_channel
        return {name: channel.queue_declare(name).message_count for name in map(queue_name, Queue)}


def describe(error: Exception) -> str:
    """Not the error's own text, which may quote the broker's password."""
    return failure_reason(error) or type(error).__name__


class _Sender:
    def __init__(self) -> None:
        self.pending: queue.Queue[tuple[int, int]] = queue.Queue()
        threading.Thread(target=self._run, name="broker", daemon=True).start()
        atexit.register(self.flush)

    def _run(self) -> None:
        while True:
            job_id, job_queue = self.pending.get()
            try:
                current_app.send_task(
                    "registry.tasks.run_job",
                    [job_id],
                    queue=queue_name(job_queue),
                    priority=job_queue * _PRIORITY_STEP,
                    ignore_result=True,
                    retry=False,
                )
            except Exception as error:
                logger.warning("The broker did not take job %s: %s", job_id, describe(error))
                self._drop_backlog()
            finally:
                self.pending.task_done()

    def _drop_backlog(self) -> None:
        while not self.pending.empty():
            self.pending.get()
            self.pending.task_done()

    def flush(self) -> None:
        deadline = time.monotonic() + _EXIT_WAIT_SECONDS
        while self.pending.unfinished_tasks and time.monotonic() < deadline:
            time.sleep(0.01)


# By process id, since a thread does not survive a fork.
_senders: dict[int, _Sender] = {}
_starting = threading.Lock()


def announce(job: Job) -> None:
    if not settings.REDIS_URL:
        return
    with _starting:
        if os.getpid() not in _senders:
            _senders[os.getpid()] = _Sender()
    _senders[os.getpid()].pending.put((job.pk, job.queue))


def flush() -> None:
    """Wait, for a short while at most, until what this process announced has been sent."""
    if sender := _senders.get(os.getpid()):
        sender.flush()
