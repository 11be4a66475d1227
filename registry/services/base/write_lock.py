"""PostgreSQL's write lock: acquiring it, and detecting a holder that has stalled.

The server's own timeouts cannot do this. They would end an import that computes for long between
two statements, and miss a client that stops while it sends or receives.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection

logger = logging.getLogger(__name__)

KEY = int.from_bytes(b"bowtie")
_HEARTBEATS_PER_STALL = 5
# The share of a core that counts as working. A thread that only polls uses less.
_MIN_CPU_SHARE = 0.01

_ACQUIRE = """
    SELECT set_config('lock_timeout', %s, true), pg_advisory_xact_lock(%s),
        set_config('lock_timeout', %s, true)
"""
_HOLDER = """
    SELECT pid, pg_stat_clear_snapshot() FROM pg_locks
    WHERE locktype = 'advisory' AND granted AND classid = %s AND objid = %s AND objsubid = 1
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""
# The heartbeat goes in `application_name`, since others cannot see uncommitted rows.
_HEARTBEAT = """
    SELECT set_config(
        'application_name', concat('bowtie writer ', pid, ' ', extract(epoch FROM now())), false
    )
    FROM pg_stat_activity
    WHERE pid = %s AND (%s OR state = 'active' AND wait_event_type IS DISTINCT FROM 'Client')
"""
_END_IF_STALLED = """
    SELECT pg_terminate_backend(pid), client_addr, state FROM pg_stat_activity holder
    WHERE pid = %(pid)s
        -- It has only just been given the lock, however long ago it asked.
        AND NOT (
            state = 'active' AND coalesce(wait_event_type, 'Lock') = 'Lock'
            AND strpos(query, 'pg_advisory_xact_lock(') > 0
        )
        AND clock_timestamp() - make_interval(secs => %(seconds)s) > greatest(state_change, (
            SELECT to_timestamp(max(split_part(application_name, ' ', 4)::float))
            FROM pg_stat_activity
            WHERE application_name ~ concat('^bowtie writer ', holder.pid, ' [0-9]+[.]?[0-9]*$')
        ))
"""


def as_timeout(seconds: float) -> str:
    """Never 0, which to PostgreSQL means for ever."""
    return f"{max(round(seconds * 1000), 10)}ms"


def acquire(seconds: float) -> None:
    """Hold the lock until the transaction ends. Raises OperationalError on a timeout."""
    with connection.cursor() as cursor:
        cursor.execute(
            _ACQUIRE, [as_timeout(seconds), KEY, as_timeout(settings.WRITE_WAIT_SECONDS)]
        )


def end_stalled_holder(seconds: float) -> None:
    """End the holder's connection, and so undo its write, if it has done nothing for that long."""
    with connection.cursor() as cursor:
        cursor.execute(_HOLDER, divmod(KEY, 2**32))
        for pid, _cleared in cursor.fetchall():
            cursor.execute(_END_IF_STALLED, {"pid": pid, "seconds": seconds})
            for _ended, address, state in cursor.fetchall():
                logger.error(
                    "Ended the database connection %s from %s (%s): it held the write lock and "
                    "did nothing for %g s. Its write was undone.",
                    *(pid, address or "this machine", state, seconds),
                )


@contextmanager
def heartbeat() -> Iterator[None]:
    """Report this thread as alive while it uses the CPU, or the server runs its statement."""
    pid, done = connection.connection.info.backend_pid, threading.Event()
    period = settings.WRITE_STALL_SECONDS / _HEARTBEATS_PER_STALL
    clock = _cpu_clock()

    def beat(used: float) -> None:
        while not done.wait(period):
            try:
                before, used = used, time.clock_gettime(clock)
            except OSError:  # the thread has ended just now
                break
            try:
                with connection.cursor() as cursor:
                    cursor.execute(_HEARTBEAT, [pid, used - before > period * _MIN_CPU_SHARE])
            except DatabaseError as error:
                logger.warning("A long write missed a heartbeat: %s", error)
                connection.close()
        connection.close()

    start = [time.clock_gettime(clock)]
    threading.Thread(target=beat, args=start, name="write-heartbeat", daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _cpu_clock() -> int:
    if hasattr(time, "pthread_getcpuclockid"):
        return time.pthread_getcpuclockid(threading.get_ident())
    return time.CLOCK_PROCESS_CPUTIME_ID  # macOS
