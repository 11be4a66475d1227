"""Prometheus metrics. Requests are counted as they come; the rest is read at each scrape."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Count, QuerySet
from django.utils import timezone
from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    disable_created_metrics,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from bowtie import __version__
from registry.models import Hazard, Job, JobStatus, Queue, SolveStatus
from registry.models.integration import Delivery, DeliveryStatus
from registry.models.jobs import UNFINISHED
from registry.services import jobs
from registry.services.monitoring.probes import Probe
from registry.services.monitoring.readiness import BackgroundStatus, CheckStatus, readiness

disable_created_metrics()  # multiprocess mode does not support them
_THIS_PROCESS = CollectorRegistry()
_REQUESTS = Counter(
    "bowtie_http_requests",
    "Requests answered.",
    ["route", "method", "status"],
    registry=_THIS_PROCESS,
)
_DURATIONS = Histogram(
    "bowtie_http_request_duration_seconds",
    "Time to make an answer.",
    ["route"],
    buckets=(0.025, 0.05, 0.15, 0.3, 1, 3, 10),
    registry=_THIS_PROCESS,
)
_FINISHED = [status for status in JobStatus if status not in UNFINISHED]


def count_request(route: str, method: str, status: int, seconds: float) -> None:
    _REQUESTS.labels(route, method, status).inc()
    _DURATIONS.labels(route).observe(seconds)


def _gauge(name: str, text: str, labels: str, values: Mapping[Any, float]) -> Metric:
    gauge = GaugeMetricFamily(f"bowtie_{name}", text, labels=labels.split())
    for label_values, value in values.items():
        gauge.add_metric([str(label) for label in label_values], value)
    return gauge


def _count_by(rows: QuerySet[Any], *fields: str) -> dict[tuple[object, ...], int]:
    grouped = rows.order_by().values_list(*fields).annotate(Count("pk"))
    return {row[:-1]: row[-1] for row in grouped}


def counts() -> list[Metric]:
    unfinished = _count_by(Job.objects.filter(status__in=UNFINISHED), "queue", "status")
    recent = Job.objects.filter(finished_at__gt=timezone.now() - timedelta(hours=1))
    finished = _count_by(recent, "kind", "status")
    hazards = _count_by(Hazard.objects.all(), "solve_status")
    undelivered = (DeliveryStatus.PENDING, DeliveryStatus.FAILED)
    deliveries = _count_by(Delivery.objects.filter(status__in=undelivered), "status")
    return [
        _gauge(
            "jobs",
            "Jobs that wait or run.",
            "queue status",
            {(q.label, s): unfinished.get((q, s), 0) for q in Queue for s in UNFINISHED},
        ),
        _gauge(
            "jobs_finished_last_hour",
            "Jobs that ended in the last hour.",
            "kind status",
            {(k, s): finished.get((k, s), 0) for k in jobs.KINDS for s in _FINISHED},
        ),
        _gauge(
            "hazards",
            "Hazards, by whether their current figures are there.",
            "status",
            {(status,): hazards.get((status,), 0) for status in SolveStatus},
        ),
        _gauge(
            "webhook_deliveries",
            "Deliveries that wait, or were given up.",
            "status",
            {(status,): deliveries.get((status,), 0) for status in undelivered},
        ),
    ]


_counts = Probe(counts)


def _work_metrics(work: BackgroundStatus) -> Iterator[Metric]:
    serving = {(queue.label,): work.workers.serving(queue) for queue in Queue}
    yield _gauge("workers", "Live workers that serve a queue.", "queue", serving)
    waits = {(queue.label,): seconds for queue, seconds in work.waits.items()}
    yield _gauge("oldest_job_age_seconds", "Longest wait in a queue.", "queue", waits)
    for name, text, age in (
        ("worker_heartbeat", "Since a worker was heard from.", work.workers.heartbeat_age),
        ("schedule", "Since the schedule ran.", work.workers.schedule_age),
    ):
        yield _gauge(f"{name}_age_seconds", text, "", {} if age is None else {(): age})


@dataclass(frozen=True)
class _Scrape(Collector):
    multiprocess: bool

    def collect(self) -> Iterator[Metric]:
        """Unknown values are left out, never reported as zero."""
        await_counts, ready = _counts.start(), readiness()
        yield _gauge("info", "The version that answers.", "version", {(__version__,): 1})
        used = {name: check for name, check in ready.checks.items() if check != CheckStatus.UNUSED}
        passed = {(name,): check == CheckStatus.OK for name, check in used.items()}
        yield _gauge("check_ok", "1 if a readiness check passes, else 0.", "check", passed)
        yield from _work_metrics(ready.work) if ready.work else ()
        yield from await_counts() or ()
        if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
            yield from MultiProcessCollector(None).collect()
        elif not self.multiprocess:  # one process's counts would look like the server's
            yield from _THIS_PROCESS.collect()


def render_metrics(*, multiprocess: bool) -> bytes:
    return generate_latest(_Scrape(multiprocess))
