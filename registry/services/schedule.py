"""Periodic tasks, run by Celery's beat and by the embedded worker alike."""

import logging
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from registry.models import Job, JobStatus, PeriodicRun
from registry.services import broker, jobs

logger = logging.getLogger(__name__)

Task = Callable[[], None]
TASKS: dict[str, tuple[float, Task]] = {}

RESEND_AFTER = timedelta(seconds=8)
RESEND_AT_MOST = 500


def periodic(*, seconds: float) -> Callable[[Task], Task]:
    """Run the function at the first tick at least `seconds` after it last began. Keep it short."""

    def register(task: Task) -> Task:
        TASKS[f"{task.__module__}.{task.__name__}"] = (seconds, task)
        return task

    return register


def run_due_tasks() -> None:
    last_runs = dict(PeriodicRun.objects.values_list("name", "started_at"))
    for name, (seconds, task) in TASKS.items():
        now = timezone.now()
        if (last := last_runs.get(name)) is None:
            won = PeriodicRun.objects.get_or_create(name=name, defaults={"started_at": now})[1]
        else:
            # A time in the future means that the clock was set back.
            due = not 0 <= (now - last).total_seconds() < seconds
            runs = PeriodicRun.objects.filter(name=name, started_at=last)
            won = due and bool(runs.update(started_at=now))
        if won:
            try:
                task()
            except Exception:
                logger.exception("The periodic task %s failed", name)


@periodic(seconds=2)
def recover_jobs() -> None:
    """Take back the jobs of dead workers, and announce again those that nobody has claimed."""
    now = timezone.now()
    for job in Job.objects.filter(status=JobStatus.RUNNING, lease_expires_at__lt=now):
        jobs.give_back(job, attempt_counts=True)
    if settings.REDIS_URL:
        unclaimed = list(jobs.waiting().filter(sent_at__lt=now - RESEND_AFTER)[:RESEND_AT_MOST])
        Job.objects.filter(pk__in=[job.pk for job in unclaimed]).update(sent_at=now)
        for job in unclaimed:
            broker.announce(job)
