"""Opening, amending, restoring and cancelling impairments."""

from datetime import datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models.live import (
    Decision,
    Impairment,
    ImpairmentKind,
    ImpairmentStatus,
    ImpairmentVerdict,
)
from registry.models.live.targets import Target, target_fields
from registry.services.base import audit
from registry.services.base.changes import get_for_update
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.base.validation import (
    check_fields,
    check_length,
    check_reason,
)
from registry.services.core.assessments import reassess_current
from registry.services.live.targets import hazards_with, target_data
from registry.services.live.times import CLOCK_SKEW, check_time, past_time_or_now
from registry.text import fold

FIELDS = (
    *("kind", "pfd", "starts_at", "expected_end", "restored_at"),
    *("reason", "work_order", "compensating_measures"),
)


def open_impairment(
    actor: Actor,
    target: Target,
    *,
    reason: str,
    kind: str | None = None,
    pfd: float | None = None,
    starts_at: datetime | None = None,
    expected_end: datetime | None = None,
    restored_at: datetime | None = None,
    work_order: str = "",
    compensating_measures: str = "",
) -> Impairment:
    """It starts now by default. Pass `restored_at` to record one that is already over."""
    usual_kind = ImpairmentKind.OUT_OF_SERVICE if pfd is None else ImpairmentKind.DEGRADED
    with writing():
        require(actor, Right.REPORT, target.site)
        row = Impairment(
            site=target.site,
            **target_fields(target),
            kind=kind or usual_kind.value,
            pfd=pfd,
            starts_at=starts_at or timezone.now(),
            expected_end=expected_end,
            restored_at=restored_at and past_time_or_now(restored_at, "restored_at"),
            reason=reason,
            work_order=work_order,
            compensating_measures=compensating_measures,
            created_by_name=actor.username,
        )
        return _save_and_reassess(actor, row, "impairment.opened", reason=reason)


def amend_impairment(
    actor: Actor, impairment: Impairment, *, note: str = "", **changes: Any
) -> Impairment:
    """Changes apply to its whole duration. `restored_at=None` opens it again."""
    with writing():
        row = get_for_update(actor, impairment, Right.REPORT, "equipment", "barrier")
        if row.cancelled_at:
            raise Conflict(_("The impairment was cancelled. Open a new one."))
        if changes.get("restored_at"):
            changes["restored_at"] = past_time_or_now(changes["restored_at"], "restored_at")
        if changes.get("kind", ImpairmentKind.DEGRADED) != ImpairmentKind.DEGRADED:
            changes.setdefault("pfd", None)
        was_open = row.is_open
        if not (logged := audit.apply_changes(row, changes, FIELDS)):
            return row
        if row.failed_test_id and "starts_at" in logged["after"]:
            message = _("It starts at its failed test. Void that test to correct the time.")
            raise Invalid(message, "starts_at")
        if "restored_at" in logged["after"]:
            row.passed_test = None
        action = "impairment.restored" if was_open and not row.is_open else "impairment.amended"
        return _save_and_reassess(actor, row, action, before=logged["before"], reason=note)


def restore_impairment(
    actor: Actor, impairment: Impairment, *, at: datetime | None = None, reason: str = ""
) -> Impairment:
    """Restoring it a second time changes nothing."""
    with writing():
        row = get_for_update(actor, impairment, Right.REPORT, "equipment", "barrier")
        if row.status == ImpairmentStatus.RESTORED:
            return row
        if row.status == ImpairmentStatus.CANCELLED:
            raise Conflict(_("The impairment was cancelled, so there is nothing to restore."))
        if row.starts_at > timezone.now() + CLOCK_SKEW:
            raise Conflict(_("The impairment has not started. Cancel it instead."))
        # If the sender's clock runs ahead of ours, the start can be slightly in the future.
        row.starts_at = min(row.starts_at, timezone.now())
        row.restored_at = past_time_or_now(at, "restored_at")
        return _save_and_reassess(actor, row, "impairment.restored", reason=reason)


def cancel_impairment(actor: Actor, impairment: Impairment, *, reason: str = "") -> Impairment:
    """For work called off, or an entry made in error. It is removed from past figures too."""
    with writing():
        row = get_for_update(actor, impairment, Right.REPORT, "equipment", "barrier")
        if row.cancelled_at:
            return row
        if row.failed_test_id:
            raise Conflict(_("A failed test opened it. Void that test if it was an error."))
        if row.status != ImpairmentStatus.PLANNED and not reason.strip():
            raise Invalid(_("Say why an impairment that has started is cancelled."), "reason")
        before = {"status": row.status.value}
        row.cancelled_at = timezone.now()
        return _save_and_reassess(actor, row, "impairment.cancelled", before=before, reason=reason)


def decide(
    actor: Actor,
    impairment: Impairment,
    *,
    verdict: str,
    reason: str,
    valid_until: datetime | None = None,
) -> Decision:
    """It holds until `valid_until`, by default the expected end. It changes no figure."""
    with writing():
        row = Impairment.objects.for_listing().get(pk=impairment.pk)
        require(actor, Right.APPROVE, row.site)
        if not row.is_open:
            raise Conflict(_("The impairment is over, so there is nothing to decide."))
        check_time(valid_until, "valid_until")
        if valid_until and valid_until <= timezone.now():
            raise Invalid(_("Must be in the future."), "valid_until")
        if valid_until is None and verdict != ImpairmentVerdict.STOP and not row.overrun:
            valid_until = row.expected_end
        decision = Decision(
            impairment=row,
            verdict=verdict,
            reason=reason.strip(),
            valid_until=valid_until,
            hazards=row.intolerable_hazards,
            pfd=1.0 if row.pfd is None else row.pfd,
            decided_by_name=actor.username,
        )
        check_fields(decision)
        decision.save()
        after = target_data(row.target) | audit.snapshot(
            decision, ("verdict", "valid_until", "hazards")
        )
        audit.record(actor, "impairment.decided", row.pk, site=row.site, after=after, reason=reason)
        for effect in row.effects.all():
            about = {"impairment": row.pk, "target": str(row.target), "verdict": str(verdict)}
            action, hazard = "hazard.impairment_decided", effect.hazard
            audit.record(actor, action, hazard.code, hazard=hazard, after=about, reason=reason)
        return decision


def acknowledge_carryovers(actor: Actor, impairment: Impairment, *, reason: str = "") -> None:
    """An engineer confirms having seen that a revision removed or replaced an impaired item."""
    with writing():
        require(actor, Right.EDIT, impairment.site)
        pending = impairment.carryovers.filter(acknowledged=False)
        action, after = "impairment.acknowledged", {"target": str(impairment.target)}
        for hazard in [row.hazard for row in pending.select_related("hazard")]:
            audit.record(actor, action, impairment.pk, hazard=hazard, after=after, reason=reason)
        pending.update(acknowledged=True)


def save_impairment(
    actor: Actor, row: Impairment, action: str, *, before: Any = None, reason: str = ""
) -> None:
    """Validate, save and audit. The caller holds `writing()` and must reassess the hazards."""
    _validate(row)
    started = row.status == ImpairmentStatus.ACTIVE and not row.start_logged
    row.start_logged = row.status == ImpairmentStatus.ACTIVE
    row.overrun_logged &= row.overrun
    row.updated_at = timezone.now()
    row.search_text = fold(str(row.target), row.target.name, row.reason, row.work_order)
    row.save()
    log_impairment(actor, action, row, before=before, reason=reason)
    if started:
        log_impairment(actor, "impairment.started", row, reason=row.reason)


def log_impairment(
    actor: Actor, action: str, row: Impairment, *, before: Any = None, reason: str = ""
) -> None:
    hazards = sorted(hazards_with(row.target).in_service().values_list("code", flat=True))
    after = target_data(row.target) | audit.snapshot(row, FIELDS)
    after |= {"id": row.pk, "status": row.status.value, "hazards": hazards}
    audit.record(actor, action, row.pk, site=row.site, before=before, after=after, reason=reason)


def _save_and_reassess(actor: Actor, row: Impairment, action: str, **logged: Any) -> Impairment:
    save_impairment(actor, row, action, **logged)
    reassess_current(hazards_with(row.target), actor=actor)
    return row


def _validate(row: Impairment) -> None:
    for name in ("starts_at", "expected_end", "restored_at"):
        check_time(getattr(row, name), name)
    check_reason(row.reason)
    check_fields(row)
    if not row.reason.strip() and not row.failed_test_id:
        raise Invalid(_("Say why it is impaired."), "reason")
    check_length(row.compensating_measures, "compensating_measures")
    if row.kind != ImpairmentKind.DEGRADED:
        if row.pfd is not None:
            raise Invalid(_("Only a degraded item has a PFD."), "pfd")
    elif row.pfd is None or not 0 < row.pfd <= 1:
        raise Invalid(_("A degraded item needs a PFD above 0 and at most 1."), "pfd")
    if row.expected_end and row.expected_end <= row.starts_at:
        raise Invalid(_("The expected end must be after the start."), "expected_end")
    if row.restored_at and row.restored_at < row.starts_at:
        raise Invalid(_("It cannot be restored before it started."), "restored_at")
