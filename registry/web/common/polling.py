"""Pages that keep themselves up to date.

The part of a page inside `registry/live_page.html` asks for its own address again and again,
saying which version it shows. While that is still the version, the answer is empty.
"""

import hashlib
from dataclasses import dataclass

from django.http import HttpRequest, HttpResponse

from registry.models import Assessment, AuditEntry, Site, SolveStatus
from registry.services.jobs.on_demand import JobState

BUSY_INTERVAL = "700ms"
IDLE_INTERVAL = "15s"


@dataclass(frozen=True)
class Live:
    """`shown` holds whatever, by changing, calls for a redraw. `busy` means a change is due."""

    shown: object
    busy: bool

    @property
    def version(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:20]

    @property
    def interval(self) -> str:
        return BUSY_INTERVAL if self.busy else IDLE_INTERVAL

    def unchanged(self, request: HttpRequest) -> HttpResponse | None:
        if request.headers.get("X-Shown-Version") == self.version:
            return HttpResponse(status=204)
        return None


def job_live(state: JobState | None) -> Live:
    """For a page that shows `components/job_state.html` until a job is done."""
    if state is None:
        return Live(None, busy=False)
    job = state.job
    return Live((job.pk, job.status, job.progress, job.cancel_requested), busy=state.pending)


def plant_live(sites: list[Site], also: object = None) -> Live:
    """For a page on whole sites: every write leaves an entry, every result a newer assessment."""
    solved = Assessment.objects.order_by("-updated_at").values_list("updated_at").first()
    pending = Assessment.objects.filter(status=SolveStatus.PENDING, hazard__site__in=sites).count()
    last_write = AuditEntry.objects.values_list("sequence").first()
    return Live((solved, pending, last_write, also), busy=bool(pending))
