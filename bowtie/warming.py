"""Gets a worker's kernel ready, and explains the wait if there is one."""

import threading

from django.utils.translation import gettext as _

import solver
from bowtie.memory import settle

# Loading a compiled kernel takes less than this.
PATIENCE_SECONDS = 4


def warm_up_aloud() -> None:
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
