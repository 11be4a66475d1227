import sqlite3
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

from django.db import InterfaceError, OperationalError, connection, transaction

_WRITE_LOCK = int.from_bytes(b"bowtie")
# PostgreSQL's codes for a lost connection, too many connections, and a server that stops or starts.
_OUTAGE_STATES = ("08", "53300", "57P")

Value = TypeVar("Value")

_read: ContextVar[dict[Hashable, Any] | None] = ContextVar("read", default=None)


@contextmanager
def reading() -> Iterator[None]:
    """For the length of one request that only reads. See `read_once`."""
    token = _read.set({})
    try:
        yield
    finally:
        _read.reset(token)


def is_reading() -> bool:
    """Whether this is inside `reading()` and outside `writing()`."""
    return _read.get() is not None


def read_once(key: Hashable, read: Callable[[], Value]) -> Value:
    """What `read` gives. While `is_reading()` it is called only once for a key."""
    if (known := _read.get()) is None:
        return read()
    if key not in known:
        known[key] = read()
    value: Value = known[key]
    return value


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that has the register to itself, as every one has on SQLite.

    The audit chain would put writers in line at their first entry anyway. Doing so from the
    start also rules out deadlocks, and races between a document, a shared item and a matrix.
    Readers never wait. Read what you are about to change inside, not before.
    """
    if known := _read.get():
        known.clear()
    token = _read.set(None)
    try:
        with transaction.atomic():
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_WRITE_LOCK])
            yield
    finally:
        _read.reset(token)


def is_locked(error: BaseException | None) -> bool:
    """Whether SQLite gave up waiting for another writer."""
    code = getattr(error and error.__cause__, "sqlite_errorcode", 0)
    return code & 0xFF in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)


def is_outage(error: BaseException | None) -> bool:
    """Whether the database is locked or out of reach, so that the same work may succeed later."""
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    if isinstance(error.__cause__, sqlite3.Error):
        return is_locked(error)
    state = getattr(error.__cause__, "sqlstate", None)
    return state is None or state.startswith(_OUTAGE_STATES)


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
