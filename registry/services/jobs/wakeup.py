"""Lets an idle embedded worker wait for a job at almost no cost.

PostgreSQL notifies it. SQLite cannot, so it is polled, without the ORM: building the query
takes many times longer than running it.
"""

import time
from collections.abc import Callable

from django.db import connection

SQLITE_POLL_SECONDS = 0.05
# For a notification that never comes, as behind a connection pooler.
POSTGRESQL_POLL_SECONDS = 1.0
_ANY_QUEUED = "SELECT 1 FROM registry_job WHERE status = 'queued' LIMIT 1"


def notify() -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("NOTIFY bowtie_jobs")


def wait_for_job(stopping: Callable[[], bool]) -> None:
    """Return when a job is queued, or the worker has to stop."""
    with connection.cursor() as cursor, connection.wrap_database_errors:
        # The driver's cursor: at 20 polls a second, even Django's wrapper counts.
        execute = cursor.cursor.execute
        if connection.vendor == "sqlite":
            while not stopping() and not execute(_ANY_QUEUED).fetchall():
                time.sleep(SQLITE_POLL_SECONDS)
            return
        execute("LISTEN bowtie_jobs")  # before the first look, so that no job slips between
        while not stopping() and not execute(_ANY_QUEUED).fetchall():
            list(connection.connection.notifies(timeout=POSTGRESQL_POLL_SECONDS, stop_after=1))
        execute("UNLISTEN bowtie_jobs")  # notifications would pile up while it is busy
