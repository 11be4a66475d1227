"""Solves every hazard again, ignoring stored results: the `solve_all` command."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import QuerySet

from registry.models import Job, JobStatus, Queue, Site
from registry.models.jobs import UNFINISHED
from registry.services.base import audit
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.core.solve_queue import SOLVE, SOLVE_BATCH, enqueue_batches


@dataclass(frozen=True)
class SolveAllRun:
    """The jobs of one `solve_all`, including the follow-up jobs that they queue."""

    sites: list[Site]
    hazards: int
    after_job: int

    def _jobs(self) -> QuerySet[Job]:
        later = Job.objects.filter(pk__gt=self.after_job, site__in=self.sites)
        return later.filter(kind__in=[SOLVE, SOLVE_BATCH], payload__anew=True)

    def hazards_left(self) -> int:
        unfinished = self._jobs().filter(status__in=UNFINISHED).values_list("payload", flat=True)
        return sum(len(payload.get("hazards", [None])) for payload in unfinished)

    def total(self, name: str) -> int:
        """How many results were `solved`, or `replaced`."""
        return sum((output or {}).get(name, 0) for output in self._outputs())

    def _outputs(self) -> Iterable[dict[str, int] | None]:
        return self._jobs().values_list("output", flat=True)

    def failures(self) -> QuerySet[Job]:
        """Failed batch jobs are left out: each of their hazards is tried again in its own job."""
        failed = self._jobs().filter(kind=SOLVE, status=JobStatus.FAILED)
        cancelled = self._jobs().filter(status=JobStatus.CANCELLED)
        return (failed | cancelled).select_related("hazard").order_by("id")


def queue_solve_all(actor: Actor, sites: Iterable[Site]) -> SolveAllRun:
    """The stored figures stay visible meanwhile, and are replaced only if the new ones differ."""
    sites, count = list(sites), 0
    with writing():
        after_job = Job.objects.order_by("-id").values_list("pk", flat=True).first() or 0
        for site in sites:
            require(actor, Right.CONFIGURE, site)
            keys = list(site.hazards.worst_first().values_list("pk", flat=True))
            audit.record(
                actor, "site.solve_requested", site.code, site=site, after={"hazards": len(keys)}
            )
            enqueue_batches(site, keys, Queue.BULK, anew=True)
            count += len(keys)
    return SolveAllRun(sites, count, after_job)
