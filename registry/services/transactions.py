from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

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
