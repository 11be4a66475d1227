"""The job that solves a draft. A user has only a few at a time, and none is audited."""

import json
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

import solver
from registry.models import Job, Site, User
from registry.models.jobs import UNFINISHED
from registry.services import jobs
from registry.services.base.permissions import Right, require
from registry.services.core.results import solver_budget
from registry.services.jobs import JobControl, JobKind
from registry.services.jobs.on_demand import JobState, get_or_enqueue, latest, reusable
from registry.services.jobs.schedule import periodic
from registry.text import digest, to_json
from solver import Document

DRAFT = "draft"
MAX_JOBS_PER_USER = 6
KEEP_FOR = timedelta(hours=1)
_WORDING_KEYS = {"name", "top_event", "description", "source", "severity"}


def draft_jobs(user: User) -> QuerySet[Job]:
    return Job.objects.filter(kind=DRAFT, created_by=user).defer("payload")


def find_solve(user: User, document: Document) -> JobState | None:
    """Find the job for exactly these inputs, so that no other draft's figures can be shown."""
    return latest(reusable(draft_jobs(user).filter(payload__key=_key(document))))


def request_solve(user: User, site: Site, document: Document, *, window: str) -> JobState:
    """Replaces the window's unfinished job, whose worker stops when its row is gone."""
    require(user, Right.EDIT, site)
    own, key = draft_jobs(user), _key(document)

    def enqueue() -> Job:
        own.filter(status__in=UNFINISHED, payload__window=f"w{window}").delete()
        surplus = list(own.order_by("-id").values_list("pk", flat=True)[MAX_JOBS_PER_USER - 1 :])
        Job.objects.filter(pk__in=surplus).delete()
        payload = {"key": key, "window": f"w{window}", "document": to_json(document.to_data())}
        return jobs.enqueue(DRAFT, site, payload=payload, actor=user)

    return get_or_enqueue(own.filter(payload__key=key), enqueue)


def _key(document: Document) -> str:
    # The letter keeps SQLite from reading the key as a JSON number.
    return "k" + digest([solver.SOLVER_VERSION, _without_wording(document.to_data())])


def _without_wording(value: Any) -> Any:
    if isinstance(value, dict):
        return {k: _without_wording(v) for k, v in value.items() if k not in _WORDING_KEYS}
    return [*map(_without_wording, value)] if isinstance(value, list) else value


def _solve(job: Job, control: JobControl) -> str:
    document = solver.parse_document(json.loads(job.payload["document"]), check=False)
    budget = solver_budget(control.cancelled)
    return to_json(solver.solve(document, importance=False, cut_sets=None, budget=budget))


jobs.KINDS[DRAFT] = JobKind(_solve)


@periodic(seconds=600)
def forget_draft_solves() -> None:
    Job.objects.filter(kind=DRAFT, created_at__lt=timezone.now() - KEEP_FOR).delete()
