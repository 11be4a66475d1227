"""Calculations that a request asks for, and polls until a worker has done them.

The caller selects the jobs with its inputs, normally by a key in the payload. This module decides
whether one of them will do, or a new one is needed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Job, JobStatus
from registry.models.jobs import UNFINISHED
from registry.services.base.transactions import writing

RETRY_AFTER = timedelta(minutes=1)
# Otherwise one open page could kill workers often enough for the launcher to give up on them.
RETRY_AFTER_CRASHES = timedelta(minutes=10)


@dataclass(frozen=True)
class JobState:
    """Pending, done or failed. A cancelled job counts as failed."""

    job: Job

    @property
    def pending(self) -> bool:
        return not self.job.finished

    @property
    def done(self) -> bool:
        return self.job.status == JobStatus.SUCCEEDED

    @property
    def failed(self) -> bool:
        return not self.pending and not self.done

    @property
    def progress(self) -> float:
        return self.job.progress

    @property
    def output(self) -> Any:
        return self.job.output if self.done else None

    @property
    def error(self) -> str:
        return (self.job.error or _("The calculation was cancelled.")) if self.failed else ""


def reusable(jobs: QuerySet[Job], max_age: timedelta | None = None) -> QuerySet[Job]:
    """Those that are pending, done within `max_age`, or failed too recently to try again."""
    now = timezone.now()
    done = Q(status=JobStatus.SUCCEEDED)
    if max_age is not None:
        done &= Q(finished_at__gt=now - max_age)
    # A job that was cancelled with no request for it was only replaced by a newer one.
    failed = Q(status=JobStatus.FAILED) | Q(status=JobStatus.CANCELLED, cancel_requested=True)
    recent = Q(finished_at__gt=now - RETRY_AFTER) | Q(
        finished_at__gt=now - RETRY_AFTER_CRASHES, attempts__gte=settings.JOB_MAX_ATTEMPTS
    )
    return jobs.filter(Q(status__in=UNFINISHED) | done | (failed & recent))


def latest(jobs: QuerySet[Job]) -> JobState | None:
    job = jobs.order_by("-id").first()
    return JobState(job) if job else None


def get_or_enqueue(
    same_inputs: QuerySet[Job], enqueue: Callable[[], Job], max_age: timedelta | None = None
) -> JobState:
    """`enqueue` runs under the write lock, and only if no job can be reused."""
    candidates = reusable(same_inputs, max_age)
    if state := latest(candidates):  # a poll must not wait for the lock
        return state
    with writing():
        return latest(candidates) or JobState(enqueue())
