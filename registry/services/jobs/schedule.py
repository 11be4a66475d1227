"""Periodic tasks, run by Celery's beat and by the embedded worker alike."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.models import Count, QuerySet
from django.utils import timezone

from registry.models import Job, JobStatus, PeriodicRun, Queue
from registry.services import jobs
from registry.services.base import write_lock
from registry.services.base.transactions import is_outage, writing
from registry.services.jobs import broker, runner

logger = logging.getLogger(__name__)

MAX_RESENT_PER_RUN = 500
# Every change by a user or a feed leaves an audit entry, and every result comes from a job.
_VERSION_SQL = (
    "(SELECT MAX(sequence) FROM registry_auditentry), (SELECT MAX(finished_at) FROM registry_job)"
)

Function = Callable[[], None]


@dataclass
class PeriodicTask:
    run: Function
    seconds: float
    idle_seconds: float = 0
    due_times: Sequence[QuerySet[Any, Any]] = ()
    # The version of the register in which this process last found nothing for it to do.
    idle_at_version: object = None

    @cached_property
    def due_queries(self) -> list[tuple[str, tuple[Any, ...]]]:
        """Compiled once: the ORM takes far longer to build these than the database to run them."""
        compiled = (times.order_by().query.sql_with_params() for times in self.due_times)
        template = "EXISTS (WITH times (due) AS ({}) SELECT 1 FROM times WHERE due <= %s)"
        return [(template.format(sql), params) for sql, params in compiled]


TASKS: dict[str, PeriodicTask] = {}


def periodic(
    *,
    seconds: float,
    idle_seconds: float = 0,
    due_times: Sequence[QuerySet[Any, Any]] = (),
    name: str = "",
) -> Callable[[Function], Function]:
    """Run the function at the first tick at least `seconds` after it last began. Keep it short.

    With `idle_seconds`, a run that writes nothing is not repeated for that long, unless the
    register changes or a time in `due_times` (querysets of one column) has passed.

    Its last run is stored under its dotted path, so give the old path as `name` if it moves.
    """

    def register(run: Function) -> Function:
        path = name or f"{run.__module__}.{run.__name__}"
        TASKS[path] = PeriodicTask(run, seconds, idle_seconds, due_times)
        return run

    return register


def run_due_tasks() -> None:
    last_runs = dict(PeriodicRun.objects.values_list("name", "started_at"))
    version, times_passed = _read_activity()
    for name, task in TASKS.items():
        now = timezone.now()
        if (last := last_runs.get(name)) is None:
            won = PeriodicRun.objects.get_or_create(name=name, defaults={"started_at": now})[1]
        else:
            idle = task.idle_at_version == version and name not in times_passed
            period = max(task.seconds, task.idle_seconds) if idle else task.seconds
            if 0 <= (now - last).total_seconds() < period:  # below 0, the clock was set back
                continue
            won = bool(
                PeriodicRun.objects.filter(name=name, started_at=last).update(started_at=now)
            )
        if won:
            with _logging_faults(f"The periodic task {name}"):
                _run(task, version)


def _read_activity() -> tuple[object, set[str]]:
    """In one query: the register's version, and the tasks with a due time that has passed."""
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    names, columns, values = [], [_VERSION_SQL], []
    for name, task in TASKS.items():
        for sql, params in task.due_queries:
            names.append(name)
            columns.append(sql)
            values += [*params, now]
    with connection.cursor() as cursor:
        cursor.execute("SELECT " + ", ".join(columns), values)
        last_entry, last_job, *passed = cursor.fetchone()
    return (last_entry, last_job), {name for name, due in zip(names, passed, strict=True) if due}


def _run(task: PeriodicTask, version: object) -> None:
    """A task that fails, or writes something, may have more to do. Any other is idle."""
    task.idle_at_version, wrote = None, False

    def watch(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        nonlocal wrote
        wrote = wrote or sql.startswith(("INSERT", "UPDATE", "DELETE"))
        return execute(sql, *rest)

    with connection.execute_wrapper(watch):
        task.run()
    if not wrote:
        task.idle_at_version = version


def is_late() -> bool:
    """Whether two of beat's ticks have passed with no worker free to take them."""
    since = timezone.now() - timedelta(seconds=2 * settings.SCHEDULE_SECONDS)
    return not PeriodicRun.objects.filter(started_at__gt=since).exists()


@contextmanager
def _logging_faults(what: str) -> Iterator[None]:
    """Log an error and carry on with the next step, unless the database is unreachable."""
    try:
        yield
    except Exception as error:
        if is_outage(error):
            raise
        logger.exception("%s failed", what)


@periodic(seconds=4)
def end_stalled_writer() -> None:
    """A waiting writer does this sooner. If none waits, the stalled one's row locks block jobs."""
    if connection.vendor == "postgresql":
        write_lock.end_stalled_holder(settings.WRITE_STALL_SECONDS + settings.WRITE_WAIT_SECONDS)


@periodic(
    seconds=2,
    idle_seconds=60,
    due_times=[
        Job.objects.filter(status=JobStatus.RUNNING).values("lease_expires_at"),
        Job.objects.filter(status=JobStatus.QUEUED).values("sent_at"),
    ],
    name="registry.services.schedule.recover_jobs",
)
def recover_jobs() -> None:
    """Take back the jobs of dead workers, and announce again those whose messages were lost."""
    lapsed = Job.objects.filter(status=JobStatus.RUNNING, lease_expires_at__lt=timezone.now())
    for pk, lease in list(lapsed.values_list("pk", "lease")):
        if lease not in runner.active_leases:
            with _logging_faults(f"Taking back job {pk}"), writing():
                # Its worker may only have been locked out, and have renewed the lease since.
                if job := lapsed.filter(pk=pk).first():
                    jobs.requeue(job, attempt_counts=True)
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
    unclaimed = list(old.filter(queue__in=short).only("queue")[:MAX_RESENT_PER_RUN])
    Job.objects.filter(pk__in=[job.pk for job in unclaimed]).update(sent_at=now)
    for job in unclaimed:
        broker.announce(job)
