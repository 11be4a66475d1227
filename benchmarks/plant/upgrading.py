"""What an upgrade of the solver does to a running register. Django must be set up."""

import json
import time

from django.db.models import Q

import solver
from registry.models import Assessment, Result, SolveStatus
from registry.services.base.transactions import writing
from tests.support.processes import wait_for

_EARLIER = "earlier"


def time_an_upgrade() -> None:
    """Puts every stored result out of reach. Prints how long the workers take to replace them."""
    with writing():
        Result.objects.update(budget=_EARLIER)
        Assessment.objects.update(solver_version=_EARLIER)
    # From the schedule's next tick, which is up to five seconds off whatever the plant's size.
    noticed = Assessment.objects.filter(solver_version=solver.SOLVER_VERSION)
    wait_for(noticed.exists, "the schedule", seconds=240)
    started = time.monotonic()
    waiting = Assessment.objects.filter(
        ~Q(solver_version=solver.SOLVER_VERSION) | Q(status=SolveStatus.PENDING)
    )
    wait_for(lambda: not waiting.exists(), "every result", seconds=1800, pause=0.25)
    seconds = time.monotonic() - started
    if Assessment.objects.filter(Q(result=None) | Q(result__budget=_EARLIER)).exists():
        raise RuntimeError("A state has no result, or kept the one from before.")
    solved = Result.objects.exclude(budget=_EARLIER).count()
    print(json.dumps({"seconds": seconds, "solved": solved}))
