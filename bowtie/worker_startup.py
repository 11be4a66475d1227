"""Starts a worker's heartbeat and loads the solver, with a message if that takes long."""

import atexit
import threading
from collections.abc import Callable, Iterable

from django.utils.translation import gettext as _

import solver
from bowtie.memory import tune_garbage_collector

# Loading a compiled kernel takes less than this.
EXPLAIN_AFTER_SECONDS = 4

_heartbeat_stops: list[Callable[[], None]] = []


def start_up(queues: Iterable[int] | None = None) -> None:
    """Call it once in a worker's main process, with its queues unless it serves them all."""
    # Celery's app imports this module before Django can give it models.
    from registry.services.backup.stored_secrets import warn_at_start
    from registry.services.monitoring.workers import HeartbeatThread

    warn_at_start()
    heartbeat = HeartbeatThread(queues)
    heartbeat.start()
    _heartbeat_stops.append(heartbeat.stop)
    atexit.register(stop_heartbeat)
    _load_kernel()
    heartbeat.ready()


def stop_heartbeat() -> None:
    """Remove the heartbeat, so that pages show at once that this worker has stopped."""
    while _heartbeat_stops:
        _heartbeat_stops.pop()()


def _load_kernel() -> None:
    explained = threading.Event()

    def explain() -> None:
        explained.set()
        message = _(
            "Preparing the solver. The first time, this takes some tens of seconds; "
            "pages already work, and results follow."
        )
        print(message, flush=True)

    timer = threading.Timer(EXPLAIN_AFTER_SECONDS, explain)
    timer.start()
    try:
        solver.warm_up()
    finally:
        timer.cancel()
        timer.join()
    tune_garbage_collector()
    if explained.is_set():
        print(_("The solver is ready."), flush=True)
