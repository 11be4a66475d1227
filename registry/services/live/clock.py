"""Changes caused only by time passing: impairments start or overrun, and tests become overdue."""

from django.db.models import Q, QuerySet
from django.utils import timezone

from registry.models import Hazard
from registry.models.live import Impairment
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing
from registry.services.core.assessments import reassess_current
from registry.services.live.impairments import log_impairment

# When `keep_time` has work, even if nothing else has changed.
DUE_TIMES = (
    Hazard.objects.values("changes_at"),
    Impairment.objects.open().filter(start_logged=False).values("starts_at"),
    Impairment.objects.open().filter(overrun_logged=False).values("expected_end"),
)


def _outdated_hazards() -> QuerySet[Hazard]:
    return Hazard.objects.filter(changes_at__lte=timezone.now())


def _unlogged_impairments() -> QuerySet[Impairment]:
    overran = Q(overrun_logged=False, expected_end__lte=timezone.now())
    return Impairment.objects.active().filter(Q(start_logged=False) | overran).order_by("id")


def catch_up() -> None:
    """Hide figures that have become out of date. One query if there are none; never solves."""
    if _outdated_hazards().exists():
        _apply_due_changes()


def is_behind(code: str) -> bool:
    return _outdated_hazards().filter(code__iexact=code).exists()


def keep_time() -> None:
    if _outdated_hazards().exists() or _unlogged_impairments().exists():
        _apply_due_changes()


def _apply_due_changes() -> None:
    with writing():
        for row in _unlogged_impairments():
            overrun = row.overrun
            if not row.start_logged:
                log_impairment(SYSTEM, "impairment.started", row, reason=row.reason)
            if overrun and not row.overrun_logged:
                log_impairment(SYSTEM, "impairment.overran", row)
            Impairment.objects.filter(pk=row.pk).update(start_logged=True, overrun_logged=overrun)
        reassess_current(_outdated_hazards())
