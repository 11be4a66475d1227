"""Pages that keep themselves up to date.

The part of a page inside `registry/live_page.html` asks for its own address again and again,
saying which version it shows. While that is still the version, the answer is empty.
"""

import hashlib
from dataclasses import dataclass

from django.db import connection
from django.http import HttpRequest, HttpResponse

from registry.models import Site
from registry.services.jobs.on_demand import JobState

BUSY_INTERVAL = "700ms"
IDLE_INTERVAL = "15s"
_PLANT_VERSION = """
    SELECT
        (SELECT MAX(updated_at) FROM registry_assessment),
        (SELECT COUNT(*) FROM registry_assessment a JOIN registry_hazard h ON h.id = a.hazard_id
            WHERE a.status = 'pending' AND h.site_id IN ({sites})),
        (SELECT MAX(sequence) FROM registry_auditentry)
"""


@dataclass(frozen=True)
class Live:
    """The page is redrawn when `shown` changes. It polls faster while `busy`."""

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
    # In SQL, since every open page asks this, and building it would take longer than running it.
    with connection.cursor() as cursor:
        marks = ", ".join(["%s"] * len(sites)) or "NULL"
        cursor.execute(_PLANT_VERSION.format(sites=marks), [site.pk for site in sites])
        solved, pending, last_write = cursor.fetchone()
    return Live((solved, pending, last_write, also), busy=bool(pending))
