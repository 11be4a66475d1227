"""Takes the write lock, and stalls or works in the way that each line of its input names."""

import os
import signal
import sys
import threading

import django
from django.db import Error, connection

WOKEN = threading.Event()


def stop():
    os.kill(os.getpid(), signal.SIGSTOP)


def stopped_in(statement):
    threading.Timer(0.2, stop).start()
    connection.cursor().execute(statement)


def stopped_in_copy():
    with connection.cursor() as cursor:
        cursor.execute("CREATE TEMPORARY TABLE lines (line text) ON COMMIT DROP")
        with cursor.copy("COPY lines FROM STDIN"):
            stop()


def hangs_over_a_result():
    for _row in connection.connection.cursor().stream(ENDLESS):
        WOKEN.wait()


def computes():
    while not WOKEN.is_set():
        sum(range(1000))


ENDLESS = "SELECT repeat('x', 10000), generate_series(1, 100000)"
WAYS = {
    "stopped": stop,
    "stopped in a statement": lambda: stopped_in("SELECT pg_sleep(600)"),
    "stopped in sending": stopped_in_copy,
    "hangs": WOKEN.wait,
    "hangs over a result": hangs_over_a_result,
    "computes": computes,
    # Until the test frees this lock.
    "awaits a long statement": lambda: connection.cursor().execute(
        "SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock_shared(1)"
    ),
}


def main():
    django.setup()
    from registry.services.base import audit
    from registry.services.base.permissions import SYSTEM
    from registry.services.base.transactions import is_outage, writing

    signal.signal(signal.SIGCONT, lambda *given: WOKEN.set())
    for way in map(str.strip, sys.stdin):
        WOKEN.clear()
        try:
            with writing(), connection.wrap_database_errors:
                audit.record(SYSTEM, "site.updated", way)
                connection.cursor().execute(
                    "SELECT FROM registry_apitoken, django_session FOR UPDATE"
                )
                print(connection.connection.info.backend_pid, flush=True)
                WAYS[way]()
            print("stored", flush=True)
        except Error as error:
            print("outage" if is_outage(error) else repr(error), flush=True)
            connection.close()


if __name__ == "__main__":
    main()
