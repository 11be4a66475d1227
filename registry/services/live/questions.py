"""Jobs for plans, the backlog and risk over time. A job is reused until its inputs change."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, Max, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

import solver
from registry.models import AuditEntry, Barrier, Equipment, Hazard, Job, JobStatus, Site
from registry.models.live import Impairment, ProofTest, TestedEvent
from registry.models.live.targets import Target
from registry.services import jobs
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor, Right, require
from registry.services.jobs import JobControl, JobKind
from registry.services.jobs.on_demand import JobState, get_or_enqueue
from registry.services.live.backlog import rank_backlog
from registry.services.live.planning import assess_outage
from registry.services.live.timeline import risk_over_time
from registry.services.live.times import check_time
from registry.text import digest

PLAN, BACKLOG, TIMELINE = KINDS = ("plan", "backlog", "risk_over_time")
MAX_TARGETS = 100
MAX_WINDOW = timedelta(days=366)
MAX_PERIOD_DAYS = 3660
DEFAULT_PERIOD_DAYS = 90
MAX_QUEUED = 50
# Raise it when answers change, so that none from before an upgrade is reused.
_ANSWER_VERSION = 2
# Questions about "now" are answered again after this, even if nothing has been recorded.
FRESH_FOR = timedelta(minutes=10)
KEEP_FOR = timedelta(days=1)


def ask_plan(
    actor: Actor,
    targets: list[Target],
    *,
    start: datetime | None,
    end: datetime,
    instead_of: Iterable[int] = (),
) -> JobState:
    """Without a `start`, from now. `instead_of` are impairments that already book this work."""
    if not 1 <= len(targets) <= MAX_TARGETS:
        message = _("Name from 1 to {limit} tags or barriers.").format(limit=MAX_TARGETS)
        raise Invalid(message, "equipment")
    if len({target.site_id for target in targets}) > 1:
        raise Invalid(_("All of them must be at one site."), "site")
    check_time(start, "start")
    check_time(end, "end")
    now = timezone.now()
    if end <= max(start or now, now):
        raise Invalid(_("The end must be after the start, and in the future."), "end")
    if end - (start or now) > MAX_WINDOW:
        raise Invalid(_("The work may last at most a year."), "end")
    arguments = {
        "equipment": sorted({t.pk for t in targets if isinstance(t, Equipment)}),
        "barriers": sorted({t.pk for t in targets if isinstance(t, Barrier)}),
        "start": start and start.isoformat(),
        "end": end.isoformat(),
        "instead_of": sorted(instead_of),
    }
    return _get_or_enqueue(actor, PLAN, targets[0].site, arguments)


def ask_backlog(actor: Actor, site: Site) -> JobState:
    return _get_or_enqueue(actor, BACKLOG, site, {})


def ask_risk_over_time(
    actor: Actor,
    site: Site,
    *,
    hazard: Hazard | None = None,
    start: datetime | None = None,
    end: datetime | None = None,
    days: int = DEFAULT_PERIOD_DAYS,
) -> JobState:
    """Without an `end`, until now. Without a `start`, the `days` before the end."""
    check_time(start, "start")
    check_time(end, "end")
    now = timezone.now()
    end = end if end and end < now else None
    length = ((end or now) - start).total_seconds() / 86400 if start else days
    if not 0 < length <= MAX_PERIOD_DAYS:
        message = _("The period must start in the past, before its end, and span at most 10 years.")
        raise Invalid(message, "start" if start else "days")
    arguments = {
        "hazard": hazard and hazard.pk,
        "start": start and start.isoformat(),
        "end": end and end.isoformat(),
        "days": days,
    }
    return _get_or_enqueue(actor, TIMELINE, hazard.site if hazard else site, arguments)


def _get_or_enqueue(actor: Actor, kind: str, site: Site, arguments: dict[str, Any]) -> JobState:
    require(actor, Right.VIEW, site)
    key = digest([_ANSWER_VERSION, arguments, _site_fingerprint(site)])

    def enqueue() -> Job:
        waiting = Job.objects.filter(kind__in=KINDS, site=site, status=JobStatus.QUEUED)
        # Nobody will read the answer to the same question about an earlier state.
        waiting.filter(kind=kind, payload__question=digest(arguments)).update(
            status=JobStatus.CANCELLED, finished_at=timezone.now()
        )
        if waiting.count() >= MAX_QUEUED:
            raise Conflict(_("Too many questions are waiting for the worker. Ask again later."))
        payload = arguments | {"key": key, "question": digest(arguments)}
        return jobs.enqueue(kind, site, payload=payload, actor=actor)

    same_inputs = Job.objects.filter(kind=kind, site=site, payload__key=key)
    return get_or_enqueue(same_inputs, enqueue, max_age=FRESH_FOR)


def _site_fingerprint(site: Site) -> str:
    """Changes whenever any input of an answer changes."""
    changes = {"count": Count("id"), "latest": Max("updated_at")}
    impairments = Impairment.objects.filter(site=site)
    return repr(
        [
            solver.SOLVER_VERSION,
            # Not the budget itself: it may be changed while a job waits, and then changed back.
            AuditEntry.objects.filter(action="site.budget_set", site=site).count(),
            site.matrices.count(),
            site.hazards.aggregate(**changes),
            impairments.aggregate(**changes),
            (impairments.planned().count(), impairments.overrun().count()),
            ProofTest.objects.filter(site=site).aggregate(**changes),
            TestedEvent.objects.filter(site=site).aggregate(Sum("counted_hours")),
        ]
    )


def _payload_time(job: Job, name: str) -> datetime | None:
    return datetime.fromisoformat(job.payload[name]) if job.payload[name] else None


def _with_site_and_time(job: Job, answer: dict[str, Any]) -> dict[str, Any]:
    return {"site": job.site.code, "as_of": (job.started_at or job.created_at).isoformat()} | answer


def _run_plan(job: Job, control: JobControl) -> dict[str, Any]:
    targets: list[Target] = [
        *Equipment.objects.filter(pk__in=job.payload["equipment"]).order_by("key"),
        *Barrier.objects.filter(pk__in=job.payload["barriers"]).order_by("code"),
    ]
    start = _payload_time(job, "start") or job.created_at
    end = datetime.fromisoformat(job.payload["end"])
    plan = assess_outage(job.site, targets, start, end, job.payload["instead_of"], control)
    return _with_site_and_time(job, plan)


def _run_backlog(job: Job, control: JobControl) -> dict[str, Any]:
    return _with_site_and_time(job, rank_backlog(job.site, control))


def _run_timeline(job: Job, control: JobControl) -> dict[str, Any]:
    end = _payload_time(job, "end") or timezone.now()
    start = _payload_time(job, "start") or end - timedelta(days=job.payload["days"])
    hazard = Hazard.objects.filter(pk=job.payload["hazard"]).first()
    return _with_site_and_time(job, risk_over_time(job.site, hazard, start, end, control))


jobs.KINDS[PLAN] = JobKind(_run_plan)
jobs.KINDS[BACKLOG] = JobKind(_run_backlog)
jobs.KINDS[TIMELINE] = JobKind(_run_timeline)


def forget_old_answers() -> None:
    Job.objects.filter(kind__in=KINDS, finished_at__lt=timezone.now() - KEEP_FOR).delete()
