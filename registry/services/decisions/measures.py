"""Proposing measures, and deciding on them."""

from typing import Annotated, Any

from django.utils import timezone
from django.utils.translation import gettext as _
from pydantic import Field

from registry.decisions.alarp import AlarpInput
from registry.decisions.scores import FineInput, PickersInput
from registry.models import Hazard
from registry.models.actions import ActionStatus
from registry.models.decisions import Measure, MeasureStatus
from registry.services.actions.actions import create_action
from registry.services.base import audit
from registry.services.base.changes import check_version, get_for_update
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.base.validation import as_invalid, check_fields, check_reason, require_text
from registry.services.decisions.appraisal import Appraisal, appraise
from registry.services.decisions.scales import scales_of
from solver import Problem
from solver.fields import NonNegative, Strict


class _Inputs(Strict):
    cost: NonNegative | None
    yearly_cost: NonNegative | None
    years: Annotated[float, Field(allow_inf_nan=False, gt=0, le=1000)] | None
    alarp: AlarpInput | None
    fine: FineInput | None
    pickers: PickersInput | None


FIELDS = ("title", "description", "scenario", *_Inputs.model_fields)


def propose_measure(actor: Actor, hazard: Hazard, **fields: Any) -> Measure:
    """Takes FIELDS, of which only `title` is needed."""
    with writing():
        require(actor, Right.EDIT, hazard.site)
        row = Measure(site=hazard.site, hazard=hazard, created_by_name=actor.username)
        audit.apply_changes(row, fields, FIELDS)
        _validate_and_save(row)
        audit.record(actor, "measure.proposed", row.pk, hazard=hazard, after=_audit_data(row))
        return row


def update_measure(
    actor: Actor,
    measure: Measure,
    *,
    reason: str = "",
    expected_version: int | None = None,
    **changes: Any,
) -> Measure:
    with writing():
        row = _get_proposed(actor, measure, Right.EDIT)
        check_version(expected_version, row.version)
        before = _audit_data(row)
        if audit.apply_changes(row, changes, FIELDS):
            row.version += 1
            _validate_and_save(row)
            logged: dict[str, Any] = {"before": before, "after": _audit_data(row), "reason": reason}
            audit.record(actor, "measure.updated", row.pk, hazard=row.hazard, **logged)
        return row


def adopt_measure(actor: Actor, measure: Measure, *, reason: str = "", **action: Any) -> Measure:
    """Create the action that implements it. `action` has more fields for that action."""
    with writing():
        row = _get_proposed(actor, measure, Right.APPROVE)
        copied = {key: getattr(row, key) for key in ("hazard", "title", "description", "scenario")}
        row.action = create_action(actor, row.site, **copied, **action)
        return _decide(actor, row, MeasureStatus.ADOPTED, reason)


def reject_measure(actor: Actor, measure: Measure, *, reason: str) -> Measure:
    with writing():
        row = _get_proposed(actor, measure, Right.APPROVE)
        require_text(reason, "reason", _("Say why it will not be done."))
        return _decide(actor, row, MeasureStatus.REJECTED, reason)


def reconsider_measure(actor: Actor, measure: Measure, *, reason: str = "") -> Measure:
    with writing():
        row = get_for_update(actor, measure, Right.APPROVE)
        if row.status == MeasureStatus.PROPOSED:
            raise Conflict(_("It has not been decided yet."))
        if row.action and row.action.status != ActionStatus.CANCELLED:
            raise Conflict(_("Cancel its action first."))
        row.action = None
        return _decide(actor, row, MeasureStatus.PROPOSED, reason)


def _get_proposed(actor: Actor, measure: Measure, right: Right) -> Measure:
    row = get_for_update(actor, measure, right)
    if row.status != MeasureStatus.PROPOSED:
        raise Conflict(_("It has been decided. A safety manager can have it reconsidered."))
    return row


def _decide(actor: Actor, row: Measure, status: MeasureStatus, reason: str) -> Measure:
    """The log keeps the figures on which it was decided."""
    check_reason(reason)
    row.status, row.status_note, row.updated_at = status.value, reason.strip(), timezone.now()
    row.save()
    found = appraise(actor, row)
    weighed = found.cost_benefit
    after = _audit_data(row) | {
        "revision": row.hazard.revision_number,
        "intolerable": found.intolerable,
        "risk_removed": found.reduction.frequency if found.reduction else None,
        "benefit": weighed.benefit if weighed else None,
        "verdict": weighed.verdict.value if weighed else None,
        "fine_justification": found.fine.justification if found.fine else None,
        "pickers_justification": found.pickers.justification if found.pickers else None,
    }
    verb = "reconsidered" if status == MeasureStatus.PROPOSED else status.value
    audit.record(actor, f"measure.{verb}", row.pk, hazard=row.hazard, after=after, reason=reason)
    return row


def _audit_data(row: Measure) -> dict[str, Any]:
    ids = {"scenario": row.scenario_id, "action": row.action_id}
    return audit.snapshot(row, ("id", "hazard", *FIELDS, "status")) | ids


def _validate_and_save(row: Measure) -> None:
    row.title = row.title.strip()
    with as_invalid():
        inputs = _Inputs.model_validate({key: getattr(row, key) for key in _Inputs.model_fields})
    check_fields(row)
    if row.scenario and row.scenario.hazard_id != row.hazard_id:
        raise Invalid(_("It belongs to another hazard."), "scenario")
    stated = inputs.alarp or AlarpInput(casualties={})
    has_harm = stated.loss is not None or bool(stated.casualties)
    if has_harm != (stated.frequency_avoided is not None):
        message = _("Give the frequency avoided together with the harm it would do, or neither.")
        raise Invalid(message, "alarp.frequency_avoided")
    if row.years is None and (has_harm or row.yearly_cost):
        raise Invalid(_("Say for how many years the measure will serve."), "years")
    if problems := Appraisal(row, scales_of(row.site), None).judged().problems:
        raise Invalid([Problem(path, message) for path, message in problems.items()])
    row.updated_at = timezone.now()
    row.save()
