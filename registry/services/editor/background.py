"""The job that solves a draft. A user has only a few at a time, and none is audited."""

import json
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

import solver
from registry.models import Job, JobStatus, Queue, Site, User
from registry.models.jobs import UNFINISHED
from registry.services import jobs
from registry.services.base.permissions import Right, require
from registry.services.base.transactions import writing
from registry.services.core.scenarios import solver_budget
from registry.services.jobs import Control, JobKind
from registry.services.jobs.schedule import periodic
from registry.text import digest, to_json
from solver import Document
from solver.result import Result

DRAFT = "draft"
MOST_PER_USER = 6
KEPT_FOR = timedelta(hours=1)
_NOT_SOLVED = {"name", "top_event", "description", "source", "severity"}


def draft_jobs(user: User) -> QuerySet[Job]:
    return Job.objects.filter(kind=DRAFT, created_by=user).defer("payload").order_by("-id")


def find_solve(user: User, document: Document) -> Job | None:
    """The job for these very inputs, so that no other draft's figures can be shown."""
    usable = draft_jobs(user).exclude(status=JobStatus.CANCELLED)
    return usable.filter(payload__key=_key(document)).first()


def request_solve(user: User, site: Site, document: Document, *, window: str) -> Job:
    """Takes the place of the window's unfinished job, whose worker stops when its row is gone."""
    with writing():
        require(user, Right.EDIT, site)
        if job := find_solve(user, document):
            return job
        draft_jobs(user).filter(status__in=UNFINISHED, payload__window=f"w{window}").delete()
        surplus = list(draft_jobs(user).values_list("pk", flat=True)[MOST_PER_USER - 1 :])
        Job.objects.filter(pk__in=surplus).delete()
        text = to_json(document.to_data())
        payload = {"key": _key(document), "window": f"w{window}", "document": text}
        return jobs.enqueue(DRAFT, site, payload=payload, queue=Queue.DEFAULT, actor=user)


def result_of(job: Job | None) -> Result | None:
    if job is None or job.status != JobStatus.SUCCEEDED:
        return None
    result: Result = json.loads(str(job.output))
    return result


def _key(document: Document) -> str:
    # The letter keeps SQLite from reading the key as a JSON number.
    return "k" + digest([solver.SOLVER_VERSION, _without_words(document.to_data())])


def _without_words(value: Any) -> Any:
    if isinstance(value, dict):
        return {k: _without_words(v) for k, v in value.items() if k not in _NOT_SOLVED}
    return [*map(_without_words, value)] if isinstance(value, list) else value


def _solve(job: Job, control: Control) -> str:
    document = solver.parse_document(json.loads(job.payload["document"]), check=False)
    budget = solver_budget(control.cancelled)
    return to_json(solver.solve(document, importance=False, cut_sets=None, budget=budget))


jobs.KINDS[DRAFT] = JobKind(_solve)


@periodic(seconds=600)
def forget_draft_solves() -> None:
    Job.objects.filter(kind=DRAFT, created_at__lt=timezone.now() - KEPT_FOR).delete()
