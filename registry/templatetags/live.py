"""Impairments and tests on other pages, and planners' figures."""

from collections.abc import Mapping
from typing import Any

from django import template
from django.db.models import Q
from django.utils.html import format_html
from django.utils.safestring import SafeString

from registry.formatting import labels, numbers
from registry.formatting.amounts import Amount, format_amount
from registry.formatting.risk_classes import caveats
from registry.matrix import Matrix
from registry.models import Assessment, Equipment, Hazard
from registry.models.live import DueStatus, Impairment, ProofTest
from registry.models.live.targets import WITH_TARGETS, Target, target_fields, target_reference
from registry.services.base.permissions import Right, can
from registry.services.live import evidence, status
from registry.templatetags.figures import class_badge

register = template.Library()
register.filter("severity_label", labels.severity_label)
register.filter("cause_text", labels.cause_text)
register.filter("duration", numbers.format_duration)

LATEST_SHOWN = 10


def _amount_html(amount: Mapping[str, Any], *, per_year: bool) -> SafeString:
    write = numbers.format_frequency if per_year else numbers.format_number
    text = format_amount(Amount.from_data(amount), write, brief=True)
    if amount["value"] is not None:
        return format_html('<data class="nowrap" value="{}">{}</data>', repr(amount["value"]), text)
    known = amount["upper"] is not None or amount["lower"]
    return format_html('<span class="{}">{}</span>', "bounded" if known else "not-known", text)


@register.filter
def events(amount: Mapping[str, Any]) -> SafeString:
    return _amount_html(amount, per_year=False)


@register.filter
def yearly(amount: Mapping[str, Any]) -> SafeString:
    return _amount_html(amount, per_year=True)


@register.filter
def at_site(matrices: Mapping[int, Matrix], site: int) -> Matrix:
    return matrices[site]


@register.simple_tag
def planned_badge(risk: Mapping[str, Any], matrix: Matrix) -> SafeString:
    marks = {name: risk[name] for name in ("risk_class", "incomplete", "bound", "judged")}
    badge, notes = class_badge(risk["risk_class"], matrix), caveats(Assessment(**marks))
    if not notes:
        return badge
    return format_html('{} <span class="note">{}</span>', badge, ", ".join(notes))


@register.inclusion_tag("registry/live/parts/hazard_notice.html")
def hazard_notice(hazard: Hazard) -> dict[str, Any]:
    """What the hazard's current figures hold beyond its design."""
    rows = Impairment.objects.filter(site=hazard.site_id)
    counted = list(rows.filter(pk__in=hazard.impairment_ids).for_listing())
    return {
        "hazard": hazard,
        "impairments": counted,
        "undecided": [
            r for r in counted if r.needs_decision and hazard.code in r.intolerable_hazards
        ],
        "overdue": list(status.schedule(DueStatus.OVERDUE).filter(hazard=hazard)),
        "carryovers": list(status.unacknowledged(rows).filter(hazard=hazard)),
    }


@register.inclusion_tag("registry/live/parts/item_status.html", takes_context=True)
def item_status(
    context: template.Context, target: Target, state: status.ItemStatus
) -> dict[str, Any]:
    """The impairments and tests of a piece of equipment or a barrier."""
    if isinstance(target, Equipment):
        due = status.schedule().filter(equipment=target)
    else:
        due = status.barrier_schedule(target)
    own = Q(**target_fields(target))
    rows = Impairment.objects.filter(own | Q(pk__in=state.impairment_ids)).for_listing()
    ended = rows.with_status("restored")[:LATEST_SHOWN]
    results = ProofTest.objects.filter(own).select_related(*WITH_TARGETS)[:LATEST_SHOWN]
    found = evidence.evidence_of(target) if results else None
    return {
        "target": target,
        "item": target_reference(target),
        "impairments": [*rows.open(), *ended],
        "matrices": {target.site_id: target.site.current_matrix().matrix},
        "due": status.once_per_tag(due),
        "results": results,
        "rates": [found] if found and found.per_demand else [],
        "reporting": {target.site_id} if can(context["user"], Right.REPORT, target.site) else set(),
    }
