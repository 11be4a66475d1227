"""Threads for calls to other systems. A slow server must not occupy a worker that could solve."""

import logging
import threading
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone

from registry.services.jobs.leases import Lease

logger = logging.getLogger(__name__)

# Longer than any one call.
LEASE_LENGTH = timedelta(seconds=90)


def lease_of(row: QuerySet[Any]) -> Lease:
    """For a webhook or a source."""
    return Lease(row, "busy_until", LEASE_LENGTH)


class ThreadPool:
    """Runs `work` under a lease for each row that is due, up to `size` rows at a time."""

    def __init__(self, work: Callable[[int, Lease], None], *, size: int) -> None:
        self.work = work
        self.free = threading.Semaphore(size)

    def start(self, due: QuerySet[Any]) -> list[threading.Thread]:
        started = []
        idle = due.filter(busy_until__lte=timezone.now()).order_by("busy_until")
        for pk in list(idle.values_list("pk", flat=True)):
            if not self.free.acquire(blocking=False):
                break
            lease = lease_of(due.model.objects.filter(pk=pk))
            started.append(threading.Thread(target=self._run, args=(pk, lease), daemon=True))
            started[-1].start()
        return started

    def _run(self, pk: int, lease: Lease) -> None:
        try:
            if lease.take():
                self.work(pk, lease)
                lease.release()
        except Exception:
            logger.exception("%s failed for row %s; it is tried again", self.work.__name__, pk)
        finally:
            connection.close()
            self.free.release()
