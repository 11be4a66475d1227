"""The open impairments that somebody must do something about."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Q, prefetch_related_objects
from django.db.models.functions import Coalesce
from django.utils import timezone

from registry.models import HazardStatus
from registry.models.live import Carryover, Effect, Impairment
from registry.models.live.impairments import ImpairmentQuerySet


@dataclass(frozen=True)
class ImpairmentAlerts:
    """The latest first. Each row has the tag or the barrier's code as `target_name`."""

    awaiting_decision: list[Impairment]
    threat_present: list[Impairment]
    unacknowledged: list[Impairment]
    overrun: list[Impairment]


def needing_attention(impairments: ImpairmentQuerySet) -> ImpairmentAlerts:
    in_service = ~Q(hazard__status=HazardStatus.RETIRED)
    intolerable_in, with_threat = defaultdict(set), set()
    # Only an impairment that counts now has effects, so these are few.
    effects = Effect.objects.filter(Q(intolerable=True) | Q(threat_present=True), in_service)
    for key, hazard, intolerable, threat_present in effects.values_list(
        "impairment", "hazard__code", "intolerable", "threat_present"
    ):
        if intolerable:
            intolerable_in[key].add(hazard)
        if threat_present:
            with_threat.add(key)
    carried = Carryover.objects.filter(in_service, acknowledged=False)
    detached = set(carried.values_list("impairment", flat=True))
    now = timezone.now()
    wanted = Q(pk__in={*intolerable_in, *with_threat, *detached}) | Q(expected_end__lte=now)
    rows = list(
        impairments.open()
        .filter(wanted)
        .only("kind", "pfd", "starts_at", "expected_end", "restored_at", "cancelled_at")
        .annotate(target_name=Coalesce("equipment__tag", "barrier__code"))
    )
    to_decide = [row for row in rows if row.pk in intolerable_in]
    prefetch_related_objects(to_decide, "decisions")
    return ImpairmentAlerts(
        awaiting_decision=[
            row for row in to_decide if row.lacks_decision_on(intolerable_in[row.pk])
        ],
        threat_present=[row for row in rows if row.pk in with_threat],
        unacknowledged=[row for row in rows if row.pk in detached],
        overrun=[row for row in rows if row.overrun and row.starts_at <= now],
    )
