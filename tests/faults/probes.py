"""Puts gates into the processes under test. An open gate changes nothing."""

from django.apps import AppConfig
from django.conf import settings

from tests.faults.gates import Gate

HOURLY = "hourly"


class Probes(AppConfig):
    name = "tests.faults"

    def ready(self):
        import solver
        from registry.services import jobs
        from registry.services.core import solve_queue
        from registry.services.jobs import schedule

        solve, enqueue_each = solver.solve, jobs.enqueue_each

        def gated_solve(document, *, budget, **options):
            gate = Gate(settings.DATA_DIR, f"solve-{document.code}")
            gate.go_through(budget.cancelled)
            return solve(document, budget=budget, **options)

        def gated_enqueue_each(kind, hazards, *arguments, **payload):
            """The last step of a save, when all else is written and nothing is committed."""
            hazards = list(hazards)
            enqueue_each(kind, hazards, *arguments, **payload)
            for hazard in hazards:
                Gate(settings.DATA_DIR, f"save-{hazard.code}").go_through()

        solver.solve, jobs.enqueue_each = gated_solve, gated_enqueue_each
        solve_queue.BATCH_SIZE = 2  # so that a few hazards make a backlog
        schedule.TASKS[HOURLY] = schedule.PeriodicTask(Gate(settings.DATA_DIR, HOURLY).arrive, 3600)
