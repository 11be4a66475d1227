"""Periodic tasks, run by Celery's beat and by the embedded worker alike."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.conf import settings
from django.db import connection
from django.db.models import Count
from django.utils import timezone

from registry.models import Job, JobStatus, PeriodicRun, Queue
from registry.services import jobs
from registry.services.base import write_lock
from registry.services.base.transactions import is_outage, writing
from registry.services.jobs import broker, runner

logger = logging.getLogger(__name__)

Task = Callable[[], None]
TASKS: dict[str, tuple[float, Task]] = {}

RESEND_AT_MOST = 500


def periodic(*, seconds: float, name: str = "") -> Callable[[Task], Task]:
    """Run the function at the first tick at least `seconds` after it last began. Keep it short.

    Its last run is stored under its dotted path, so give the old path as `name` if it moves.
    """

    def register(task: Task) -> Task:
        TASKS[name or f"{task.__module__}.{task.__name__}"] = (seconds, task)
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
            with _logging_faults(f"The periodic task {name}"):
                task()


def is_late() -> bool:
    """Whether two of beat's ticks have passed with no worker free to take them."""
    since = timezone.now() - timedelta(seconds=2 * settings.SCHEDULE_SECONDS)
    return not PeriodicRun.objects.filter(started_at__gt=since).exists()


@contextmanager
def _logging_faults(what: str) -> Iterator[None]:
    """One broken step must not stop the next. A lost database stops them all."""
    try:
        yield
    except Exception as error:
        if is_outage(error):
            raise
        logger.exception("%s failed", what)


@periodic(seconds=2)
def end_stalled_writer() -> None:
    """A write that waits does this sooner. Without one, the rows that it locked hold up jobs."""
    if connection.vendor == "postgresql":
        write_lock.end_stalled_holder(settings.WRITE_STALL_SECONDS + settings.WRITE_WAIT_SECONDS)


@periodic(seconds=2, name="registry.services.schedule.recover_jobs")
def recover_jobs() -> None:
    """Take back the jobs of dead workers, and announce again those whose messages were lost."""
    lapsed = Job.objects.filter(status=JobStatus.RUNNING, lease_expires_at__lt=timezone.now())
    for pk, lease in list(lapsed.values_list("pk", "lease")):
        if lease not in runner.leases_in_hand:
            with _logging_faults(f"Taking back job {pk}"), writing():
                # Its worker may only have been locked out, and have renewed the lease since.
                if job := lapsed.filter(pk=pk).first():
                    jobs.give_back(job, attempt_counts=True)
    if settings.REDIS_URL:
        _announce_again()


def _announce_again() -> None:
    now = timezone.now()
    old = jobs.waiting().filter(sent_at__lt=now - timedelta(seconds=settings.JOB_RESEND_SECONDS))
    if not old.exists():
        return
    # While Redis has a message for each, the jobs are only waiting their turn.
    try:
        spare = broker.backlog()
    except Exception as error:
        logger.warning("The broker does not answer: %s", broker.describe(error))
        return
    for queue, count in jobs.waiting().order_by().values_list("queue").annotate(Count("pk")):
        spare[broker.queue_name(queue)] -= count
    short = [queue for queue in Queue if spare[broker.queue_name(queue)] < 0]
    unclaimed = list(old.filter(queue__in=short).only("queue")[:RESEND_AT_MOST])
    Job.objects.filter(pk__in=[job.pk for job in unclaimed]).update(sent_at=now)
    for job in unclaimed:
        broker.announce(job)
