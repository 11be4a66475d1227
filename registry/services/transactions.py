from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import OperationalError, connection, transaction

_WRITE_LOCK = int.from_bytes(b"bowtie")


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that has the register to itself, as every one has on SQLite.

    The audit chain would put writers in line at their first entry anyway. Doing so from the
    start also rules out deadlocks, and races between a document, a shared item and a matrix.
    Readers never wait. Read what you are about to change inside, not before.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_WRITE_LOCK])
        yield


@contextmanager
def unless_busy() -> Iterator[None]:
    """For one statement that a read can do without, such as noting when a token was used.

    SQLite has one writer, and a read must not wait behind a large import for that.
    """
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        yield
        return
    with connection.cursor() as cursor:
        [usual] = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute("PRAGMA busy_timeout = 100")
        try:
            with suppress(OperationalError):
                yield
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {int(usual)}")
