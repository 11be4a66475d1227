"""Whether there are workers and a schedule, as their heartbeats tell."""

import logging
import threading
import time
import uuid
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection

from registry.models import Queue
from registry.services.jobs.schedule import periodic
from registry.services.monitoring import heartbeats

logger = logging.getLogger(__name__)

SCHEDULE = "schedule"
EXPECTED = "expected"
_WORKER = "worker-"
_FORGET_AFTER_SECONDS = 3600
_STOP_WAIT_SECONDS = 1


class HeartbeatThread:
    """A worker's heartbeat. It has a thread of its own, so no solve or compile holds it up."""

    def __init__(self, queues: Iterable[int] | None = None) -> None:
        self._name = _WORKER + uuid.uuid4().hex
        self._queues = [Queue(queue).label for queue in queues or Queue]
        self._ready_at: float | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="heartbeat", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def ready(self) -> None:
        """The kernel is loaded, and the worker begins to take jobs."""
        self._ready_at = time.monotonic()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():  # it is not in a forked child
            self._thread.join(_STOP_WAIT_SECONDS)

    def _run(self) -> None:
        store, failing = heartbeats.store(), False
        while not self._stopping.is_set():
            working = None if self._ready_at is None else time.monotonic() - self._ready_at
            try:
                store.write(self._name, {"queues": self._queues, "working_seconds": working})
                failing = False
            except (DatabaseError, OSError) as error:
                if not failing:
                    logger.warning("The worker cannot store its heartbeat: %s", error)
                failing = True
                connection.close()
            self._stopping.wait(settings.WORKER_SILENCE_SECONDS / 5)
        with suppress(DatabaseError, OSError):
            store.remove(self._name)
            store.remove(EXPECTED)
        connection.close()


def expect_workers() -> None:
    """Called by the launcher, so that its workers do not count as missing while they start."""
    heartbeats.store().write(EXPECTED, {})


# Just under beat's period, so that each of its ticks leaves a trace.
@periodic(
    seconds=min(0.8 * settings.SCHEDULE_SECONDS, settings.SCHEDULE_SILENCE_SECONDS / 5),
    name="registry.services.monitoring.workers.note_schedule",
)
def record_schedule_heartbeat() -> None:
    """With Celery, this shows that beat, the broker and a worker all work."""
    store = heartbeats.store()
    store.write(SCHEDULE, {})
    for beat in store.read():
        if beat.age > _FORGET_AFTER_SECONDS:
            store.remove(beat.name)


@dataclass(frozen=True)
class WorkerStatus:
    """Ages are in seconds, and None where nothing is on record."""

    alive: list[heartbeats.Beat]
    expected: bool
    heartbeat_age: float | None
    schedule_age: float | None

    def serving(self, queue: Queue) -> int:
        return sum(queue.label in beat.state["queues"] for beat in self.alive)

    @property
    def missing(self) -> bool:
        """Whether some jobs have no worker to do them."""
        return not self.expected and not all(map(self.serving, Queue))

    @property
    def schedule_stopped(self) -> bool:
        """Workers that have only just begun, or still compile, have had no chance to run it."""
        limit = settings.SCHEDULE_SILENCE_SECONDS
        if self.schedule_age is not None and self.schedule_age <= limit:
            return False
        if not self.alive:
            return not self.expected
        return any((beat.state["working_seconds"] or 0) > limit for beat in self.alive)


def get_worker_status() -> WorkerStatus:
    beats = {beat.name: beat for beat in heartbeats.store().read()}
    workers = [beat for name, beat in beats.items() if name.startswith(_WORKER)]
    limit = settings.WORKER_SILENCE_SECONDS
    return WorkerStatus(
        alive=[beat for beat in workers if beat.age <= limit],
        expected=EXPECTED in beats and beats[EXPECTED].age <= limit,
        heartbeat_age=min((beat.age for beat in workers), default=None),
        schedule_age=beats[SCHEDULE].age if SCHEDULE in beats else None,
    )
