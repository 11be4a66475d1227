"""Starts a worker's heartbeat, gets its kernel ready, and explains the wait if there is one."""

import atexit
import threading
from collections.abc import Callable, Iterable

from django.utils.translation import gettext as _

import solver
from bowtie.memory import settle

# Loading a compiled kernel takes less than this.
PATIENCE_SECONDS = 4

_pulse_stops: list[Callable[[], None]] = []


def warm_up_aloud(queues: Iterable[int] | None = None) -> None:
    """Call it once in a worker's main process, with its queues unless it serves them all."""
    # Celery's app imports this module before Django can give it models.
    from registry.services.backup.stored_secrets import warn_at_start
    from registry.services.monitoring.workers import Pulse

    warn_at_start()
    pulse = Pulse(queues)
    pulse.start()
    _pulse_stops.append(pulse.stop)
    atexit.register(stop_pulse)
    _load_kernel()
    pulse.ready()


def stop_pulse() -> None:
    """Withdraw the heartbeat, so that pages tell at once that this worker has gone."""
    while _pulse_stops:
        _pulse_stops.pop()()


def _load_kernel() -> None:
    explained = threading.Event()

    def explain() -> None:
        explained.set()
        message = _(
            "Preparing the solver. The first time, this takes some tens of seconds; "
            "pages already work, and results follow."
        )
        print(message, flush=True)

    timer = threading.Timer(PATIENCE_SECONDS, explain)
    timer.start()
    try:
        solver.warm_up()
    finally:
        timer.cancel()
        timer.join()
    settle()
    if explained.is_set():
        print(_("The solver is ready."), flush=True)
