"""The job that reads and stores large worksheets, and the clearing of abandoned drafts."""

from datetime import timedelta

from django.core.cache import cache
from django.db import connection
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from registry.models import Job, JobStatus
from registry.models.worksheets import ImportStatus, SheetImport
from registry.services import jobs
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing
from registry.services.jobs import JobControl, JobKind
from registry.services.jobs.schedule import periodic
from registry.services.worksheets.importing import IMPORT, run_import
from registry.services.worksheets.summary import problems_data
from solver import Cancelled, Problem

DRAFT_DAYS = 7


def _cache_key(job_id: int) -> str:
    return f"worksheet-progress-{job_id}"


def progress_of(row: SheetImport) -> float:
    """From 0 to 1. While an import holds SQLite's write lock, progress is read from the cache."""
    if row.status != ImportStatus.WORKING:
        return 1.0
    return max(row.job.progress, cache.get(_cache_key(row.job.pk), 0.0)) if row.job else 0.0


def _run(job: Job, control: JobControl) -> dict[str, object]:
    row = SheetImport.objects.filter(pk=job.payload["import"], job=job).first()
    if row is None:
        return {}

    def progress(fraction: float) -> None:
        if control.cancelled():
            raise Cancelled
        control.progress(fraction)
        if connection.vendor == "sqlite" and connection.in_atomic_block:
            cache.set(_cache_key(job.pk), fraction, 3600)
            jobs.renew(job, fraction)  # the heartbeat is locked out too

    with translation.override(job.payload["language"]):
        row = run_import(
            job.created_by or SYSTEM, row, store=job.payload["store"], progress=progress
        )
    return {"import": row.pk, "status": row.status, "counts": row.summary.get("counts", {})}


def _on_finished(job: Job) -> None:
    cache.delete(_cache_key(job.pk))
    if job.status != JobStatus.SUCCEEDED:
        problem = Problem("", job.error or _("The import was cancelled. Nothing was stored."))
        for row in SheetImport.objects.filter(job=job, status=ImportStatus.WORKING):
            row.status = ImportStatus.REFUSED
            row.summary |= {"problems": problems_data([problem])}
            row.save()


jobs.KINDS[IMPORT] = JobKind(_run, _on_finished)


@periodic(seconds=3600)
def clear_old_drafts() -> None:
    old = SheetImport.objects.filter(created_at__lt=timezone.now() - timedelta(DRAFT_DAYS))
    with writing():
        old.filter(stored_at=None).exclude(status=ImportStatus.WORKING).delete()
