"""Actions and incidents on other topics' pages."""

from typing import Any

from django import template

from registry.models import Barrier
from registry.models.actions import Performance
from registry.services.actions.incident_counts import demands_on
from registry.services.base.permissions import Right, can
from registry.services.decisions.owners import owners_of

register = template.Library()
_MAX_LISTED = 20


@register.inclusion_tag("registry/actions/parts/barrier_record.html", takes_context=True)
def barrier_follow_up(context: template.Context, barrier: Barrier) -> dict[str, Any]:
    demands = list(demands_on(barrier))
    unclosed = barrier.actions.unclosed()
    # Most barriers have none, and the listing's joins take long to plan.
    listing = unclosed.for_listing().most_urgent_first() if unclosed.exists() else unclosed.none()
    actions = list(listing[: _MAX_LISTED + 1])
    held = sum(demand.performance == Performance.HELD for demand in demands)
    return {
        "barrier": barrier,
        "owner": owners_of([barrier]).get(barrier.pk),
        "held": held,
        "failed": len(demands) - held,
        "demands": demands[:_MAX_LISTED],
        "actions": actions[:_MAX_LISTED],
        "cut": max(len(demands), len(actions)) > _MAX_LISTED,
        "may_edit": can(context["request"].user, Right.EDIT, barrier.site),
    }
