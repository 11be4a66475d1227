"""The embedded worker: the same jobs and schedule as Celery's, with no broker."""

import logging
import threading
import time
from dataclasses import dataclass

from django.db import Error as DatabaseError
from django.db import connection

from registry.models import Job, Queue
from registry.services import jobs, runner, schedule
from registry.services.assessments import SOLVE_CURRENT
from registry.services.jobs import Control

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.05
TICK_SECONDS = 1.0
MAX_THREADS = 3
# Short jobs go fastest one after another, so another starts only beside those older than this.
LONG_JOB_SECONDS = 0.3
LONG_BATCH_SECONDS = 1.5
STOP_WAIT_SECONDS = 5.0


@dataclass(frozen=True)
class _Running:
    job: Job
    control: Control
    thread: threading.Thread
    alone_until: float


class Worker:
    def __init__(self) -> None:
        self._running: dict[int, _Running] = {}
        self._wake = threading.Event()
        self._stopping = False

    def stop(self) -> None:
        """Safe in a signal handler: it takes no lock."""
        self._stopping = True

    def run(self) -> None:
        threading.Thread(target=self._keep_schedule, name="schedule", daemon=True).start()
        while not self._stopping:
            self._wake.clear()
            try:
                self._start_next()
            except DatabaseError as error:
                logger.warning("The worker cannot reach the database: %s", error)
                connection.close()
                time.sleep(TICK_SECONDS)
            self._wake.wait(POLL_SECONDS)
        self._hand_back()

    def _keep_schedule(self) -> None:
        while not self._stopping:
            try:
                schedule.run_due_tasks()
            except DatabaseError as error:
                logger.warning("The schedule cannot reach the database: %s", error)
                connection.close()
            time.sleep(TICK_SECONDS)
        connection.close()

    def _start_next(self) -> None:
        running = list(self._running.values())
        now = time.monotonic()
        if len(running) >= MAX_THREADS or any(now < r.alone_until for r in running):
            return
        bulk_is_busy = any(r.job.queue == Queue.BULK for r in running)
        if job := jobs.claim_next(q for q in Queue if q != Queue.BULK or not bulk_is_busy):
            control = Control()
            thread = threading.Thread(target=self._work, args=(job, control), daemon=True)
            patience = LONG_BATCH_SECONDS if job.kind == SOLVE_CURRENT else LONG_JOB_SECONDS
            self._running[id(job)] = _Running(job, control, thread, now + patience)
            thread.start()

    def _work(self, job: Job, control: Control) -> None:
        try:
            runner.run_claimed(job, control)
        finally:
            connection.close()
            del self._running[id(job)]
            self._wake.set()

    def _hand_back(self) -> None:
        """Return unfinished jobs to the queue, so that the next worker need not wait for leases."""
        running = list(self._running.values())
        for one in running:
            one.control.stop_wanted = True
        deadline = time.monotonic() + STOP_WAIT_SECONDS
        for one in running:
            one.thread.join(max(0.0, deadline - time.monotonic()))
            if one.thread.is_alive() and not one.job.finished:
                jobs.give_back(one.job, attempt_counts=False)
