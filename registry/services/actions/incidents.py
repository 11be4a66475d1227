"""Recording incidents and near misses against a bow-tie."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Barrier, Hazard
from registry.models.actions import Demand, Incident, Performance
from registry.services.base import audit, hooks
from registry.services.base.changes import get_for_update
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor, Right
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields, check_reason, require_text
from registry.text import fold
from solver.errors import suggestion

FIELDS = (
    "kind",
    "title",
    "description",
    "reference",
    "occurred_at",
    "threat",
    "top_event_occurred",
    "outcome",
)
_CLOCK_SKEW = timedelta(minutes=5)
_EARLIEST_YEAR = 1900


@dataclass(frozen=True)
class IncidentChoices:
    """Names by code of what an incident may refer to."""

    threats: dict[str, str]
    barriers: dict[str, str]
    outcomes: dict[str, str]


def choices_for(incident: Incident) -> IncidentChoices:
    """From the present bow-tie, the one in force at the time, and what is already recorded."""
    hazard = incident.hazard
    then = hazard.revision_as_of(incident.occurred_at)
    documents = [revision.data for revision in (hazard.revision, then) if revision]
    found: list[dict[str, str]] = [{}, {}, {}]
    for names, key in zip(found, ("threats", "barriers", "outcomes"), strict=True):
        for item in (item for data in documents for item in data.get(key, [])):
            names.setdefault(item["code"], item["name"])
    if stored := Incident.objects.filter(pk=incident.pk).first():
        found[0] |= {stored.threat: stored.threat_name} if stored.threat else {}
        found[1] |= {demand.code: demand.name for demand in stored.demands.all()}
        found[2] |= {stored.outcome: stored.outcome_name} if stored.outcome else {}
    return IncidentChoices(*found)


def record_incident(
    actor: Actor,
    hazard: Hazard,
    *,
    held: Sequence[str] = (),
    failed: Sequence[str] = (),
    **fields: Any,
) -> Incident:
    """Takes FIELDS. `held` and `failed` are codes of barriers; the others were not called on."""
    with writing():
        hazard = get_for_update(actor, hazard, Right.REPORT)
        now = timezone.now()
        row = Incident(
            site=hazard.site, hazard=hazard, occurred_at=now, created_by_name=actor.username
        )
        fields.setdefault("top_event_occurred", bool(fields.get("outcome")))
        audit.apply_changes(row, fields, FIELDS)
        _validate_and_save(row, {Performance.HELD: held, Performance.FAILED: failed})
        audit.record(actor, "incident.recorded", row.pk, hazard=hazard, after=audit_data(row))
        hooks.incident_recorded(actor, hazard, row.pk, row.title)
        return row


def amend_incident(
    actor: Actor, incident: Incident, *, reason: str = "", **changes: Any
) -> Incident:
    """Correct it after an investigation. Takes FIELDS, `held` and `failed`."""
    with writing():
        row = _get_for_editing(actor, incident)
        before = audit_data(row)
        barriers = {key: changes.pop(key, before[key]) for key in Performance.values}
        same_barriers = all(set(codes) == set(before[key]) for key, codes in barriers.items())
        if audit.apply_changes(row, changes, FIELDS) or not same_barriers:
            _validate_and_save(row, barriers)
            logged: dict[str, Any] = {"before": before, "after": audit_data(row), "reason": reason}
            audit.record(actor, "incident.amended", row.pk, hazard=row.hazard, **logged)
        return row


def withdraw_incident(actor: Actor, incident: Incident, *, reason: str) -> Incident:
    """For one entered in error. It stays on record, but counts nowhere."""
    with writing():
        row = _get_for_editing(actor, incident)
        check_reason(reason)
        require_text(reason, "reason", _("Say why it is withdrawn."))
        row.withdrawn_at = row.updated_at = timezone.now()
        row.withdrawal_reason = reason.strip()
        row.save()
        after = audit_data(row)
        audit.record(
            actor, "incident.withdrawn", row.pk, hazard=row.hazard, after=after, reason=reason
        )
        hooks.incident_withdrawn(actor, row.pk, reason)
        return row


def audit_data(incident: Incident) -> dict[str, Any]:
    demands = list(Demand.objects.filter(incident=incident))
    return audit.snapshot(incident, ("id", "hazard", *FIELDS)) | {
        key: [demand.code for demand in demands if demand.performance == key]
        for key in Performance.values
    }


def _get_for_editing(actor: Actor, incident: Incident) -> Incident:
    row = get_for_update(actor, incident, Right.EDIT)
    if row.withdrawn_at:
        raise Conflict(_("It has been withdrawn."))
    return row


def _look_up_name(code: str, names: Mapping[str, str], path: str) -> str:
    if code not in names:
        message = _("“{code}” is not one of those in this bow-tie.").format(code=code[:100])
        raise Invalid(message + suggestion(code, names), path)
    return names[code]


def _validate_and_save(row: Incident, barriers: Mapping[Any, Sequence[str]]) -> None:
    row.title = row.title.strip()
    check_fields(row)
    if row.occurred_at.year < _EARLIEST_YEAR:
        raise Invalid(_("Check the year."), "occurred_at")
    if row.occurred_at > timezone.now() + _CLOCK_SKEW:
        raise Invalid(_("This time is in the future."), "occurred_at")
    if row.outcome and not row.top_event_occurred:
        raise Invalid(_("An outcome can only follow the top event."), "outcome")
    choices = choices_for(row)
    row.threat_name = row.threat and _look_up_name(row.threat, choices.threats, "threat")
    row.outcome_name = row.outcome and _look_up_name(row.outcome, choices.outcomes, "outcome")
    performances: dict[str, str] = {}
    for performance, codes in barriers.items():
        for code in codes:
            _look_up_name(code, choices.barriers, str(performance))
            if performances.setdefault(code, performance) != performance:
                message = _("{code} cannot have both held and failed.").format(code=code)
                raise Invalid(message, str(performance))
    row.search_text = fold(
        row.title, row.description, row.reference, row.threat_name, row.hazard.code
    )
    row.updated_at = timezone.now()
    row.save()
    rows = _barrier_rows(row, list(performances))
    row.demands.all().delete()
    Demand.objects.bulk_create(
        Demand(incident=row, barrier=rows[code], code=code, name=name, performance=performance)
        for code, name in choices.barriers.items()
        if (performance := performances.get(code))
    )


def _barrier_rows(incident: Incident, codes: list[str]) -> dict[str, Barrier]:
    """One code can name a shared barrier and a retired one of the hazard's own."""
    hazard = incident.hazard
    named = Barrier.objects.filter(Q(hazard=hazard) | Q(site=hazard.site, hazard=None))
    named = named.filter(code__in=codes).order_by(F("hazard").asc(nulls_first=True))
    rows = {row.code: row for row in [*named, *named.filter(uses__hazard=hazard)]}
    return rows | {d.code: d.barrier for d in incident.demands.select_related("barrier")}
