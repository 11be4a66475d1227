"""Whether each part of the register works."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cache

import redis
from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Min
from django.utils import timezone

from registry.models import Job, JobStatus, Queue
from registry.services.monitoring.probes import Probe
from registry.services.monitoring.workers import WorkerStatus, get_worker_status


class CheckStatus(StrEnum):
    OK = "ok"
    FAILING = "failing"
    # A part that it depends on is failing.
    UNKNOWN = "unknown"
    UNUSED = "unused"


@dataclass(frozen=True)
class BackgroundStatus:
    workers: WorkerStatus
    # Seconds that each queue's oldest job has waited; 0 for an empty queue.
    waits: dict[Queue, float]


@dataclass(frozen=True)
class Readiness:
    checks: dict[str, CheckStatus]
    work: BackgroundStatus | None = None

    @property
    def status(self) -> str:
        """While it is `degraded`, people can read and save, and results follow later."""
        if self.checks["migrations"] != CheckStatus.OK:
            return "down"
        return (
            "ok" if {*self.checks.values()} <= {CheckStatus.OK, CheckStatus.UNUSED} else "degraded"
        )


@cache
def _latest_migrations() -> frozenset[tuple[str, str]]:
    return frozenset(MigrationLoader(None).graph.leaf_nodes())


def database() -> bool:
    """Whether it has all its migrations."""
    return _latest_migrations() <= MigrationRecorder(connection).applied_migrations().keys()


def broker() -> bool:
    limit = settings.PROBE_SECONDS
    with redis.Redis.from_url(
        settings.REDIS_URL, socket_connect_timeout=limit, socket_timeout=limit, retry=None
    ) as client:
        return bool(client.ping())


def background_work() -> BackgroundStatus:
    queued = Job.objects.filter(status=JobStatus.QUEUED).values_list("queue")
    oldest, now = dict(queued.annotate(Min("created_at"))), timezone.now()
    waits = {queue: max(0.0, (now - oldest.get(queue, now)).total_seconds()) for queue in Queue}
    return BackgroundStatus(get_worker_status(), waits)


_database, _broker, _work = Probe(database), Probe(broker), Probe(background_work)


def web_readiness() -> Readiness:
    """Only what a web process needs to serve people."""
    migrated = _database.start()()
    return Readiness({"database": _check(migrated is not None), "migrations": _check(migrated)})


def readiness() -> Readiness:
    await_broker = _broker.start() if settings.REDIS_URL else None
    await_work = _work.start()
    checks, work = web_readiness().checks, await_work()
    checks |= {
        "broker": _check(bool(await_broker())) if await_broker else CheckStatus.UNUSED,
        "worker": _check(not work.workers.missing if work else None),
        "schedule": _check(not work.workers.schedule_stopped if work else None),
        "oldest_job": _check(
            max(work.waits.values()) <= settings.JOB_WAIT_SECONDS if work else None
        ),
    }
    return Readiness(checks, work)


def _check(passed: bool | None) -> CheckStatus:
    if passed is None:
        return CheckStatus.UNKNOWN
    return CheckStatus.OK if passed else CheckStatus.FAILING
