"""What is pruned, and when."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db.models import CharField, Exists, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Cast, Concat
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Assessment, Job, Result
from registry.models.integration import Attempt, Delivery, DeliveryStatus, StoredAnswer
from registry.models.jobs import UNFINISHED
from registry.models.reports import ReportFile
from registry.services.pruning import in_use
from registry.services.reports import making
from solver import SOLVER_VERSION

Rows = QuerySet[Any]

# The API promises clients this long to repeat a request, so it is not a setting.
KEEP_IDEMPOTENCY_KEYS_FOR = timedelta(days=30)
WITHDRAWN = "withdrawn "
# Longer than any request or job holds a result without having read its text.
WITHDRAWN_FOR = timedelta(hours=1)


def _delete(rows: Rows) -> None:
    rows.only("pk").delete()


@dataclass(frozen=True)
class PruningRule:
    """`older(moment)` selects the rows to remove, and is evaluated again under the write lock.

    `spared()` returns ids to keep that take more than one query to find. It is called once.
    """

    label: str
    kept_for: timedelta | None
    older: Callable[[datetime], Rows]
    remove: Callable[[Rows], None] = _delete
    spared: Callable[[], set[int]] = set


def rules() -> list[PruningRule]:
    return [
        PruningRule(
            _("Unused results"),
            _days(settings.KEEP_RESULTS_DAYS),
            _unused_results,
            _withdraw,
            in_use.results_of_saved_scenarios,
        ),
        PruningRule(_("Results withdrawn by an earlier run"), WITHDRAWN_FOR, _withdrawn_results),
        PruningRule(_("Generated files"), making.KEEP_FOR, _idle_files, _discard_files),
        PruningRule(
            _("Finished jobs"),
            _days(settings.KEEP_JOBS_DAYS),
            _finished_jobs,
            spared=in_use.shown_uncertainty_runs,
        ),
        PruningRule(
            _("Delivered webhook messages"),
            _days(settings.KEEP_DELIVERIES_DAYS),
            _delivered,
            _delete_deliveries,
        ),
        PruningRule(
            _("Idempotency keys"),
            KEEP_IDEMPOTENCY_KEYS_FOR,
            lambda moment: StoredAnswer.objects.filter(created_at__lt=moment),
        ),
        PruningRule(
            _("Expired sessions"),
            timedelta(0),
            lambda moment: Session.objects.filter(expire_date__lt=moment),
        ),
    ]


def _days(days: int | None) -> timedelta | None:
    return None if days is None else timedelta(days=days)


def _unused_results(moment: datetime) -> Rows:
    """The history looks up past states by their hash, which covers the solver's version."""
    outside_history = Q(hypothetical=True) | ~Q(solver_version=SOLVER_VERSION)
    keys = Result.objects.filter(outside_history, created_at__lt=moment).values("pk")
    old = Result.objects.filter(pk__in=keys).exclude(budget__startswith=WITHDRAWN)
    # An assessment that is pending has the hash of its result, and no key to it yet.
    awaited = Assessment.objects.filter(result=None).values("input_hash")
    return in_use.unreferenced(old).exclude(input_hash__in=awaited)


def _withdraw(results: Rows) -> None:
    """Hide the rows instead of deleting them: a reader may be about to fetch their text.

    They get a budget that no lookup matches, which also lets the same input be stored again.
    """
    unique = Concat(Value(WITHDRAWN), Cast("pk", CharField()))
    results.update(budget=unique, created_at=timezone.now())


def _withdrawn_results(moment: datetime) -> Rows:
    # By key first, so that SQLite reads an index and not the long rows.
    withdrawn = Result.objects.filter(budget__startswith=WITHDRAWN).values("pk")
    return in_use.unreferenced(Result.objects.filter(pk__in=withdrawn, created_at__lt=moment))


def _idle_files(moment: datetime) -> Rows:
    return ReportFile.objects.filter(asked_at__lt=moment).exclude(job__status__in=UNFINISHED)


def _discard_files(files: Rows) -> None:
    making.discard(files.only("job"))


def _finished_jobs(moment: datetime) -> Rows:
    finished = Job.objects.filter(finished_at__lt=moment).exclude(status__in=UNFINISHED)
    return in_use.unreferenced(finished)


def _delivered(moment: datetime) -> Rows:
    """Failed deliveries are kept: they raise an alert, and can be replayed."""
    recent = Attempt.objects.filter(delivery=OuterRef("pk"), at__gte=moment)
    old = Delivery.objects.filter(status=DeliveryStatus.DELIVERED, created_at__lt=moment)
    return old.exclude(Exists(recent))


def _delete_deliveries(deliveries: Rows) -> None:
    Attempt.objects.filter(delivery__in=deliveries).delete()
    _delete(deliveries)
