"""Prevents a restore while the register is running, and the reverse."""

import fcntl
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cache
from typing import IO

from django.conf import settings
from django.db import connection
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import PeriodicRun
from registry.services.base.errors import Conflict

# A connection lingers for a moment after its process has ended.
LINGER_SECONDS = 3

_OTHER_CONNECTIONS = """
    SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = current_user
        AND backend_type = 'client backend' AND pid <> pg_backend_pid()
"""


def _lock_file() -> IO[str]:
    return (settings.DATA_DIR / "running.lock").open("w")


@cache
def mark_as_running() -> IO[str]:
    """Hold a shared lock until this process ends. Waits for a restore that is under way."""
    lock = _lock_file()
    fcntl.flock(lock, fcntl.LOCK_SH)
    return lock


@contextmanager
def exclusive_access() -> Iterator[None]:
    """Refuses a register that is running, whether the launcher or anything else started it."""
    with _lock_file() as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise _running_error() from None
        if PeriodicRun._meta.db_table in connection.introspection.table_names():
            if connection.vendor == "postgresql":
                if not _wait_until(lambda: not _other_connections(), LINGER_SECONDS):
                    message = _(
                        "The register is running, or its database has other connections "
                        "({count}). Stop them, then restore."
                    )
                    raise Conflict(message.format(count=_other_connections()))
            elif _schedule_is_ticking():
                raise _running_error()
        yield


def _running_error() -> Conflict:
    return Conflict(_("The register is running, or being restored. Stop it, then restore."))


def _other_connections() -> int:
    with connection.cursor() as cursor:
        cursor.execute(_OTHER_CONNECTIONS)
        return int(cursor.fetchone()[0])


def _schedule_is_ticking() -> bool:
    """SQLite cannot list its connections, but a running schedule writes every few seconds."""

    def last_tick() -> datetime | None:
        return PeriodicRun.objects.aggregate(last=Max("started_at"))["last"]

    if (seen := last_tick()) is None:
        return False
    longest_gap = timedelta(seconds=2 * settings.SCHEDULE_SECONDS)
    wait = min(longest_gap, seen + longest_gap - timezone.now())
    return _wait_until(lambda: last_tick() != seen, wait.total_seconds())


def _wait_until(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.1)
    return True
