"""How often each threat, barrier and outcome of a hazard appears in incidents."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db.models import Q, QuerySet

from registry.models import Barrier, Hazard
from registry.models.actions import Demand, Incident, Performance


@dataclass
class IncidentCounts:
    """Counts by code."""

    occurred: Counter[str] = field(default_factory=Counter)
    held: Counter[str] = field(default_factory=Counter)
    failed: Counter[str] = field(default_factory=Counter)

    def add(self, demands: Iterable[Demand]) -> None:
        for demand in demands:
            (self.held if demand.performance == Performance.HELD else self.failed)[demand.code] += 1


def count_incident(incident: Incident) -> IncidentCounts:
    found = IncidentCounts(Counter(filter(None, (incident.threat, incident.outcome))))
    found.add(incident.demands.all())
    return found


def count_incidents(hazard: Hazard) -> IncidentCounts:
    """A shared barrier's record includes what it did in other hazards."""
    named = hazard.incidents.not_withdrawn().values_list("threat", "outcome")
    found = IncidentCounts(Counter(code for pair in named for code in pair if code))
    ours = Q(barrier__in=hazard.barrier_uses.values("barrier")) | Q(incident__hazard=hazard)
    found.add(Demand.objects.filter(ours, incident__withdrawn_at=None))
    return found


def demands_on(barrier: Barrier) -> QuerySet[Demand]:
    rows = barrier.demands.filter(incident__withdrawn_at=None).select_related("incident__hazard")
    return rows.order_by("-incident__occurred_at", "-id")
