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
from registry.services.reports.evidence_pack import REPORT_MADE, EvidencePack
from registry.services.reports.hazard_report import HazardReport
from registry.services.reports.plant_report import PlantReport
from registry.services.reports.specs import ReportContent, ReportSpec
from registry.text import digest
from solver import Cancelled

JOB_KIND = "report"
MAX_PACKS = 5
KEEP_FOR = timedelta(days=1)
_EARLIEST_DAY = date(1970, 1, 2)


@dataclass(frozen=True)
class ReportState:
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


def hazard_report(actor: Actor, hazard: Hazard, language: str = "") -> ReportState:
    require(actor, Right.VIEW, hazard.site)
    spec = ReportSpec("hazard", hazard.site, _language(language), hazard=hazard)
    return _get_or_enqueue(actor, spec)


def plant_report(
    actor: Actor, site: Site | None = None, area: Area | None = None, language: str = ""
) -> ReportState:
    if site and area and area.site_id != site.pk:
        raise Invalid(_("The area belongs to another site."), "area")
    site = choose_site(actor, Right.VIEW, area.site if area else site)
    return _get_or_enqueue(actor, ReportSpec("plant", site, _language(language), area=area))


def evidence_pack(
    actor: Actor,
    site: Site | None = None,
    first_day: date | None = None,
    last_day: date | None = None,
    language: str = "",
    including: int | None = None,
) -> ReportState:
    """With `including`, any pack that has that entry is reused, even if the log has grown."""
    site = choose_site(actor, Right.AUDIT, site)
    today = today_at(site)
    last_day = min(last_day or today, today)
    for key, day in (("first_day", first_day), ("last_day", last_day)):
        if day and not _EARLIEST_DAY <= day <= today:
            raise Invalid(_("Choose a day between 1970 and today."), key)
    first_day = first_day or last_day - timedelta(days=365)
    if first_day > last_day:
        raise Invalid(_("The last day is before the first."), "last_day")
    spec = ReportSpec("evidence", site, _language(language), days=(first_day, last_day))
    return _get_or_enqueue(actor, spec, including)


def _language(wanted: str) -> str:
    available = dict(settings.LANGUAGES)
    if wanted and wanted not in available:
        raise Invalid(_("Choose one of {codes}.").format(codes=", ".join(available)), "language")
    active = translation.get_language()
    return wanted or (active if active in available else settings.LANGUAGE_CODE)


def _content(spec: ReportSpec) -> ReportContent:
    if spec.kind == "evidence":
        return EvidencePack(spec)
    return HazardReport(spec) if spec.kind == "hazard" else PlantReport(spec)


def _get_or_enqueue(actor: Actor, spec: ReportSpec, including: int | None = None) -> ReportState:
    with translation.override(spec.language):
        content = _content(spec)
    inputs, last_entry = digest(content.inputs), content.last_entry
    last_entry = last_entry if including is None else min(including, last_entry)
    stored = ReportFile.objects.filter(subject=spec.subject).defer("content")
    ready = Q(inputs=inputs, last_entry__gte=last_entry) & ~Q(sha256="")
    if file := stored.filter(ready).first():
        return ReportState("ready", content.name, last_entry, file)

    def enqueue() -> Job:
        discard(stored)
        if spec.kind == "evidence":
            _discard_old_packs(spec.site)
        queue = Queue.BULK if spec.kind == "evidence" else Queue.DEFAULT
        job = jobs.enqueue(JOB_KIND, spec.site, payload=spec.to_data(), queue=queue, actor=actor)
        ReportFile.objects.create(
            site=spec.site, kind=spec.kind, subject=spec.subject, inputs=inputs, job=job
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
    return ReportState("solving" if content.solving else "making", content.name, last_entry)


def _discard_old_packs(site: Site) -> None:
    """Users can ask for any number of date ranges, so only the latest packs are kept."""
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
    spec = ReportSpec.from_data(job.payload)
    with translation.override(spec.language):
        content = _content(spec)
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
            after = {"kind": spec.kind, "name": content.name, "sha256": sha256}
            audit.record(
                job.created_by or SYSTEM, REPORT_MADE, content.name, site=spec.site, after=after
            )
