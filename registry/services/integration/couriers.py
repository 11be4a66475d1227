"""Threads for calls to other systems. A slow server must not occupy a worker that could solve."""

import logging
import threading
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone

logger = logging.getLogger(__name__)

# Longer than any one call.
LEASE = timedelta(seconds=90)


class Lease:
    """The sole right to work for a webhook or a source. It lapses if its holder dies."""

    def __init__(self, row: QuerySet[Any]) -> None:
        self.row, self.until = row, timezone.now()

    def take(self) -> bool:
        return self._move(self.row.filter(busy_until__lte=timezone.now()), LEASE)

    def renew(self) -> bool:
        return self._move(self.row.filter(busy_until=self.until), LEASE)

    def release(self) -> None:
        self._move(self.row.filter(busy_until=self.until), timedelta())

    def _move(self, row: QuerySet[Any], length: timedelta) -> bool:
        until = timezone.now() + length
        if moved := row.update(busy_until=until):
            self.until = until
        return bool(moved)


class Couriers:
    """Runs `work` for each row that is due and not in someone's hands, a few rows at a time."""

    def __init__(self, work: Callable[[int, Lease], None], *, most: int) -> None:
        self.work = work
        self.free = threading.Semaphore(most)

    def start(self, due: QuerySet[Any]) -> list[threading.Thread]:
        started = []
        idle = due.filter(busy_until__lte=timezone.now()).order_by("busy_until")
        for pk in list(idle.values_list("pk", flat=True)):
            if not self.free.acquire(blocking=False):
                break
            row = due.model.objects.filter(pk=pk)
            started.append(threading.Thread(target=self._run, args=(pk, Lease(row)), daemon=True))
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
