"""The write transaction, and how to recognise a locked or unreachable database."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Literal

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import QuerySet

from registry.services.base import write_lock, write_queue
from registry.services.base.read_cache import caching_reads

_LOCK_TIMEOUT_STATE = "55P03"
# PostgreSQL's codes for a lost connection, too many connections, a server that stops or starts,
# and a lock that did not come free.
_OUTAGE_STATES = ("08", "53300", "57P", _LOCK_TIMEOUT_STATE)

# The kind of the current web request. None in a worker or a command.
request_kind: ContextVar[Literal["read", "write"] | None] = ContextVar("request_kind", default=None)
_thread = threading.local()


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that holds the global write lock, as every one does on SQLite.

    The audit chain serialises writers anyway. Locking from the start also rules out deadlocks, and
    races between a document, a shared item and a matrix. Readers never wait.

    Read the rows that you will change inside the block, not before. Wait for nothing but the
    database there: an idle writer is treated as stalled, and disconnected.
    """
    with caching_reads(enabled=False), _locked_transaction():
        yield


@contextmanager
def _locked_transaction() -> Iterator[None]:
    if connection.vendor != "postgresql" or getattr(_thread, "holds_lock", False):
        with transaction.atomic():
            yield
        return
    with ExitStack() as until_commit:
        kind = request_kind.get()
        seconds = settings.READ_WAIT_SECONDS if kind == "read" else settings.WRITE_WAIT_SECONDS
        if kind:
            seconds = until_commit.enter_context(write_queue.requests.join(seconds))
        with _ending_stalled_holder(), transaction.atomic():
            write_lock.acquire(seconds)
            write_queue.requests.note_progress()
            until_commit.callback(write_queue.requests.note_progress)
            until_commit.enter_context(write_lock.heartbeat())
            _thread.holds_lock = True
            try:
                yield
            finally:
                _thread.holds_lock = False


@contextmanager
def _ending_stalled_holder() -> Iterator[None]:
    try:
        yield
    except OperationalError as error:
        if is_locked(error):
            with suppress(DatabaseError):  # the first error is the one to report
                write_lock.end_stalled_holder(settings.WRITE_STALL_SECONDS)
        raise


def limit_lock_waits(connection: Any, **kwargs: Any) -> None:
    """Set a lock timeout on a request's new connection, so that a locked row cannot hang it."""
    if connection.vendor == "postgresql" and request_kind.get():
        timeout = write_lock.as_timeout(settings.READ_WAIT_SECONDS)
        with connection.wrap_database_errors:
            connection.connection.execute("SELECT set_config('lock_timeout', %s, false)", [timeout])


def is_locked(error: BaseException | None) -> bool:
    """Whether the database gave up waiting for another writer."""
    cause = error and error.__cause__
    if getattr(cause, "sqlstate", None) == _LOCK_TIMEOUT_STATE:
        return True
    code = getattr(cause, "sqlite_errorcode", 0)
    return code & 0xFF in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)


def is_outage(error: BaseException | None) -> bool:
    """Whether the database is locked or out of reach, so that the same work may succeed later."""
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    if isinstance(error.__cause__, sqlite3.Error):
        return is_locked(error)
    state = getattr(error.__cause__, "sqlstate", None)
    return state is None or state.startswith(_OUTAGE_STATES)


def update_unless_busy(rows: QuerySet[Any], **values: Any) -> None:
    """Update the rows, or skip that if they are locked. For data such as a token's last use.

    SQLite has one writer, and on PostgreSQL a writer may have locked the row. A read must not
    wait behind either.
    """
    if connection.vendor == "postgresql":
        with transaction.atomic(savepoint=False):
            free = rows.select_for_update(skip_locked=True, no_key=True)
            rows.filter(pk__in=free.values("pk")).update(**values)
    elif connection.in_atomic_block:
        rows.update(**values)
    else:
        with connection.cursor() as cursor:
            [usual] = cursor.execute("PRAGMA busy_timeout").fetchone()
            cursor.execute("PRAGMA busy_timeout = 100")
            try:
                with suppress(OperationalError):
                    rows.update(**values)
            finally:
                cursor.execute(f"PRAGMA busy_timeout = {int(usual)}")
