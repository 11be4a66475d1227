"""Asking for a report, and the job that makes it. Each subject has one file and one job."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from django.conf import settings
from django.db.models import Q
from django.utils import translation
from django.utils.translation import gettext as _

from registry.models import Area, Hazard, Job, JobStatus, Queue, Site
from registry.models.jobs import UNFINISHED
from registry.models.reports import ReportFile
from registry.models.site_dates import today_at
from registry.services import jobs
from registry.services.base import audit
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import SYSTEM, Actor, Right, choose_site, require
from registry.services.base.transactions import writing
from registry.services.jobs.on_demand import get_or_enqueue
from registry.services.live.clock import catch_up
from registry.services.reports.evidence_pack import MADE, EvidencePack
from registry.services.reports.hazard_report import HazardReport
from registry.services.reports.orders import Content, Order
from registry.services.reports.plant_report import PlantReport
from registry.text import digest
from solver import Cancelled

JOB_KIND = "report"
MAX_PACKS = 5
KEPT_FOR = timedelta(days=1)
_EARLIEST_DAY = date(1970, 1, 2)


@dataclass(frozen=True)
class Answer:
    status: Literal["ready", "solving", "making"]
    name: str
    last_entry: int = 0
    file: ReportFile | None = None

    @property
    def detail(self) -> str:
        if self.status == "solving":
            return _("The report is waiting for the solver.")
        return _("The file is ready.") if self.file else _("The file is being made.")

    def read(self) -> bytes | None:
        """None unless it is ready, and has not been replaced in the last instant."""
        if self.file is None:
            return None
        same = ReportFile.objects.filter(pk=self.file.pk, sha256=self.file.sha256)
        content = same.values_list("content", flat=True).first()
        return None if content is None else bytes(content)


def hazard_report(actor: Actor, hazard: Hazard, language: str = "") -> Answer:
    require(actor, Right.VIEW, hazard.site)
    return _ask(actor, Order("hazard", hazard.site, _language(language), hazard=hazard))


def plant_report(
    actor: Actor, site: Site | None = None, area: Area | None = None, language: str = ""
) -> Answer:
    if site and area and area.site_id != site.pk:
        raise Invalid(_("The area belongs to another site."), "area")
    site = choose_site(actor, Right.VIEW, area.site if area else site)
    return _ask(actor, Order("plant", site, _language(language), area=area))


def evidence_pack(
    actor: Actor,
    site: Site | None = None,
    first_day: date | None = None,
    last_day: date | None = None,
    language: str = "",
    including: int | None = None,
) -> Answer:
    """With `including`, a pack that reaches that entry will do, although the log has grown."""
    site = choose_site(actor, Right.AUDIT, site)
    today = today_at(site)
    last_day = min(last_day or today, today)
    for key, day in (("first_day", first_day), ("last_day", last_day)):
        if day and not _EARLIEST_DAY <= day <= today:
            raise Invalid(_("Choose a day between 1970 and today."), key)
    first_day = first_day or last_day - timedelta(days=365)
    if first_day > last_day:
        raise Invalid(_("The last day is before the first."), "last_day")
    order = Order("evidence", site, _language(language), days=(first_day, last_day))
    return _ask(actor, order, including)


def _language(wanted: str) -> str:
    available = dict(settings.LANGUAGES)
    if wanted and wanted not in available:
        raise Invalid(_("Choose one of {codes}.").format(codes=", ".join(available)), "language")
    active = translation.get_language()
    return wanted or (active if active in available else settings.LANGUAGE_CODE)


def _content(order: Order) -> Content:
    if order.kind == "evidence":
        return EvidencePack(order)
    return HazardReport(order) if order.kind == "hazard" else PlantReport(order)


def _ask(actor: Actor, order: Order, including: int | None = None) -> Answer:
    with translation.override(order.language):
        content = _content(order)
    inputs, reach = digest(content.inputs), content.last_entry
    reach = reach if including is None else min(including, reach)
    stored = ReportFile.objects.filter(subject=order.subject).defer("content")
    ready = Q(inputs=inputs, last_entry__gte=reach) & ~Q(sha256="")
    if file := stored.filter(ready).first():
        return Answer("ready", content.name, reach, file)

    def enqueue() -> Job:
        discard(stored)
        if order.kind == "evidence":
            _make_room(order.site)
        queue = Queue.BULK if order.kind == "evidence" else Queue.DEFAULT
        job = jobs.enqueue(JOB_KIND, order.site, payload=order.to_data(), queue=queue, actor=actor)
        ReportFile.objects.create(
            site=order.site, kind=order.kind, subject=order.subject, inputs=inputs, job=job
        )
        return job

    same_inputs = Q(inputs=inputs)
    if not content.solving:  # a job that found the solver still busy has made no file
        same_inputs &= ~Q(job__status=JobStatus.SUCCEEDED)
    # An unfinished job is always awaited: it reads its inputs when it starts.
    usable = stored.filter(ready | same_inputs | Q(job__status__in=UNFINISHED))
    state = get_or_enqueue(Job.objects.filter(pk__in=usable.values("job")), enqueue)
    if state.failed:
        message = _("The file could not be made; ask again later. {cause}")
        raise Conflict(message.format(cause=state.error))
    return Answer("solving" if content.solving else "making", content.name, reach)


def _make_room(site: Site) -> None:
    """Ranges of days are without number, so only the latest packs are kept."""
    packs = ReportFile.objects.filter(site=site, kind="evidence").defer("content")
    if (excess := packs.count() - MAX_PACKS + 1) > 0:
        idle = list(packs.exclude(job__status__in=UNFINISHED).order_by("asked_at")[:excess])
        if len(idle) < excess:
            raise Conflict(_("Several packs are being made already. Ask again when one is done."))
        discard(idle)


def discard(rows: Iterable[ReportFile]) -> None:
    for row in rows:
        ReportFile.objects.filter(pk=row.pk).delete()
        Job.objects.filter(pk=row.job_id or 0).delete()


def make(job: Job, control: jobs.JobControl) -> None:
    catch_up()
    order = Order.from_data(job.payload)
    with translation.override(order.language):
        content = _content(order)
        if content.solving:
            return  # the first request after the solve queues it again
        data = content.write()
    if control.cancelled():
        raise Cancelled
    sha256 = hashlib.sha256(data).hexdigest()
    with writing():
        if jobs.held(job).exists() and ReportFile.objects.filter(job=job).update(
            content=data,
            sha256=sha256,
            inputs=digest(content.inputs),
            last_entry=content.last_entry,
        ):
            after = {"kind": order.kind, "name": content.name, "sha256": sha256}
            audit.record(job.created_by or SYSTEM, MADE, content.name, site=order.site, after=after)
