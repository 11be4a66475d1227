"""Workers: the embedded one, and what a Celery process does with a message.

Both keep lanes for urgent jobs, so that these never wait for an ordinary one to end. Brief jobs
have a lane to themselves, so that no number of huge trees holds up a small hazard.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from operator import or_

from django.db import Error as DatabaseError
from django.db import connection
from django.db.models import Q

from registry.models import Job, Queue
from registry.services import jobs
from registry.services.jobs import JobControl, runner, schedule, wakeup

logger = logging.getLogger(__name__)

TICK_SECONDS = 1.0
MAX_ORDINARY_JOBS = 3
MAX_LONG_URGENT_JOBS = 2
# Short jobs go fastest one after another, so another starts only beside those older than this.
LONG_JOB_SECONDS = 0.3
LONG_BATCH_SECONDS = 1.5
STOP_WAIT_SECONDS = 5.0

Flag = Callable[[], bool]


def _brief_kinds() -> list[str]:
    return [name for name, kind in jobs.KINDS.items() if kind.brief]


def _exclusive_seconds(job: Job) -> float:
    return LONG_BATCH_SECONDS if job.kind in _brief_kinds() else LONG_JOB_SECONDS


@dataclass(frozen=True)
class _Running:
    job: Job
    thread: threading.Thread
    alone_until: float


class Worker:
    """The embedded worker: the same jobs and schedule as Celery's, with no broker."""

    poll_seconds = 0.05

    def __init__(self, stopping: Flag = lambda: False) -> None:
        self._running: dict[int, _Running] = {}
        self._wake = threading.Event()
        self._stop_called, self._told_to_stop = False, stopping

    def stop(self) -> None:
        """Safe in a signal handler: it takes no lock."""
        self._stop_called = True

    def _stopping(self) -> bool:
        return self._stop_called or self._told_to_stop()

    def run(self) -> None:
        threading.Thread(target=self._run_schedule, name="schedule", daemon=True).start()
        while not self._stopping():
            self._wake.clear()
            _ignoring_outage(self._start_next)
            self._wake.wait(self.poll_seconds)
            if not self._running:
                _ignoring_outage(self._wait_for_job)
        self._hand_back()

    def _wait_for_job(self) -> None:
        wakeup.wait_for_job(self._stopping)

    def _run_schedule(self) -> None:
        while not self._stopping():
            _ignoring_outage(self._tick)
            time.sleep(TICK_SECONDS)
        connection.close()

    def _tick(self) -> None:
        schedule.run_due_tasks()

    def _free_lanes(self, running: list[_Running]) -> list[Q]:
        lanes = _urgent_lanes(running)
        ordinary = [one.job.queue for one in running if one.job.queue != Queue.URGENT]
        now = time.monotonic()
        if len(ordinary) < MAX_ORDINARY_JOBS and all(now >= one.alone_until for one in running):
            lanes.append(Q(queue=Queue.DEFAULT))
            if Queue.BULK not in ordinary:
                lanes.append(Q(queue=Queue.BULK))
        return lanes

    def _start_next(self) -> None:
        lanes = self._free_lanes(list(self._running.values()))
        if lanes and (job := jobs.claim_next(reduce(or_, lanes))):
            thread = threading.Thread(target=self._work, args=(job,), daemon=True)
            self._running[id(job)] = _Running(
                job, thread, time.monotonic() + _exclusive_seconds(job)
            )
            thread.start()

    def _work(self, job: Job) -> None:
        try:
            runner.run_claimed(job, JobControl(self._stopping))
        finally:
            connection.close()
            del self._running[id(job)]
            self._wake.set()

    def _hand_back(self) -> None:
        """Return unfinished jobs to the queue, so that the next worker need not wait for leases."""
        deadline = time.monotonic() + STOP_WAIT_SECONDS
        for one in list(self._running.values()):
            one.thread.join(max(0.0, deadline - time.monotonic()))
            if one.thread.is_alive() and not one.job.finished:
                jobs.requeue(one.job, attempt_counts=False)


def _urgent_lanes(running: list[_Running]) -> list[Q]:
    brief = _brief_kinds()
    are_brief = [one.job.kind in brief for one in running if one.job.queue == Queue.URGENT]
    lanes = [] if any(are_brief) else [Q(kind__in=brief)]
    if are_brief.count(False) < MAX_LONG_URGENT_JOBS:
        lanes.append(~Q(kind__in=brief))
    return [Q(queue=Queue.URGENT) & lane for lane in lanes]


def _ignoring_outage(step: Callable[[], None]) -> None:
    try:
        step()
    except DatabaseError as error:
        logger.warning("The worker cannot reach the database: %s", error)
        connection.close()
        time.sleep(TICK_SECONDS)


class _BackupWorker(Worker):
    """Runs urgent jobs and a late schedule while its Celery process is busy with one message."""

    poll_seconds = 0.2

    def __init__(self, stopping: Flag) -> None:
        super().__init__(stopping)
        self.released = threading.Event()

    def run_after(self, seconds: float) -> None:
        if not self.released.wait(seconds):
            try:
                self.run()
            finally:
                connection.close()

    def _wait_for_job(self) -> None:
        """It keeps polling instead, since it must also notice when it is released."""

    def _tick(self) -> None:
        if schedule.is_late():
            super()._tick()

    def _free_lanes(self, running: list[_Running]) -> list[Q]:
        if not running and self.released.is_set():
            self.stop()
        brief = _brief_kinds()
        if self.released.is_set() and all(one.job.kind in brief for one in running):
            return []
        return _urgent_lanes(running)

    def release(self) -> None:
        self.released.set()
        self._wake.set()


@contextmanager
def _with_backup_worker(stopping: Flag, *, after: float) -> Iterator[None]:
    backup = _BackupWorker(stopping)
    thread = threading.Thread(target=backup.run_after, args=(after,), daemon=True)
    thread.start()
    try:
        yield
    except SystemExit:
        backup.stop()
        raise
    finally:
        # The pool may replace this process once its task ends, so what was begun must end first.
        backup.release()
        thread.join()


def run_announced(job_id: int, stopping: Flag = lambda: False) -> None:
    """Harmless if the job is done, or is someone else's."""
    if job := jobs.claim(job_id):
        with _with_backup_worker(stopping, after=_exclusive_seconds(job)):
            runner.run_claimed(job, JobControl(stopping))


def run_tick(stopping: Flag) -> None:
    with _with_backup_worker(stopping, after=LONG_JOB_SECONDS):
        schedule.run_due_tasks()
