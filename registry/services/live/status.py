"""The present state of barriers, events and equipment, and what needs someone's attention."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db.models import Count, F, Min, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from registry.models import Barrier, BarrierUse, Equipment, Hazard, HazardStatus, State
from registry.models.live import Carryover, DueStatus, Effect, Impairment, TestedEvent
from registry.models.live.impairments import ImpairmentQuerySet

IMPAIRED, DEGRADED, IN_SERVICE = "impaired", "degraded", "in_service"


@dataclass
class Status:
    """`impaired`: it has failed. `degraded`: it, or a part of it, is worse than designed."""

    failed: bool = False
    impairments: list[Impairment] = field(default_factory=list)
    tests: list[TestedEvent] = field(default_factory=list)

    @property
    def overdue(self) -> bool:
        return any(test.status == DueStatus.OVERDUE for test in self.tests)

    @property
    def no_record(self) -> bool:
        return any(test.status == DueStatus.NO_RECORD for test in self.tests)

    @property
    def impairment_ids(self) -> list[int]:
        return sorted({row.pk for row in self.impairments})

    @property
    def state(self) -> str:
        if self.failed:
            return IMPAIRED
        return DEGRADED if self.impairments or self.overdue else IN_SERVICE

    def include(self, other: "Status") -> None:
        self.failed |= other.failed
        self.impairments += [row for row in other.impairments if row not in self.impairments]
        self.tests += other.tests


def item_statuses(hazards: Iterable[int]) -> dict[tuple[int, str], Status]:
    """By hazard id and code; what is absent is in service. Three queries."""
    hazards = set(hazards)
    found: dict[tuple[int, str], Status] = defaultdict(Status)
    touched = set()
    effects = Effect.objects.filter(hazard__in=hazards).order_by("impairment")
    for effect in effects.select_related("impairment__equipment", "impairment__barrier"):
        touched.add(effect.hazard_id)
        for code in {*effect.items, *effect.barriers}:
            status = found[effect.hazard_id, code]
            status.impairments.append(effect.impairment)
            status.failed |= code in effect.items and effect.impairment.pfd in (None, 1)
    for test in TestedEvent.objects.filter(hazard__in=hazards):
        for code in (test.code, *test.barriers):
            found[test.hazard_id, code].tests.append(test)
    # Whether a lost part fails the whole barrier is for the solver to say.
    solved = Hazard.objects.filter(pk__in=touched, assessments__state=State.CURRENT)
    for hazard, failed in solved.values_list("pk", "assessments__result__figures__failed_barriers"):
        for code in failed or ():
            if (hazard, code) in found and found[hazard, code].impairments:
                found[hazard, code].failed = True
    return dict(found)


def diagram_states(hazard: Hazard) -> dict[str, str]:
    """By code, the events and barriers that are impaired or degraded now."""
    statuses = item_statuses([hazard.pk]).items()
    return {code: one.state for (_pk, code), one in statuses if one.state != IN_SERVICE}


def barrier_statuses(barriers: Iterable[Barrier]) -> dict[int, Status]:
    """By id, each barrier's worst in any hazard."""
    found = {barrier.pk: Status() for barrier in barriers}
    uses = list(
        BarrierUse.objects.filter(barrier__in=found).values_list(
            "barrier", "hazard", "barrier__code"
        )
    )
    statuses = item_statuses(hazard for _barrier, hazard, _code in uses)
    for barrier, hazard, code in uses:
        found[barrier].include(statuses.get((hazard, code), Status()))
    return found


def equipment_statuses(equipment: Iterable[Equipment]) -> dict[int, Status]:
    found = {row.pk: Status() for row in equipment}
    for row in Impairment.objects.active().filter(equipment__in=found):
        assert row.equipment_id is not None
        found[row.equipment_id].include(Status(row.pfd in (None, 1), [row]))
    for test in schedule().filter(equipment__in=found):
        assert test.equipment_id is not None
        found[test.equipment_id].tests.append(test)
    return found


def schedule(status: str = "") -> QuerySet[TestedEvent]:
    """The tests that hazards in service count on, the earliest due first."""
    rows = TestedEvent.objects.exclude(hazard__status=HazardStatus.RETIRED)
    if status == DueStatus.NO_RECORD:
        rows = rows.filter(due_at=None)
    elif status:
        lookup = "due_at__lte" if status == DueStatus.OVERDUE else "due_at__gt"
        rows = rows.filter(**{lookup: timezone.now()})
    order = (F("due_at").asc(nulls_last=True), "equipment__key", "hazard__code", "code")
    return rows.select_related("site", "hazard", "equipment").order_by(*order)


def once_per_tag(rows: QuerySet[TestedEvent]) -> QuerySet[TestedEvent]:
    """One row for a tag and interval, with the number of hazards that count on it as `uses`."""
    plain = rows.order_by()
    firsts = plain.values("equipment", "interval_hours").annotate(first=Min("pk")).values("first")
    alike = plain.filter(equipment=OuterRef("equipment"), interval_hours=OuterRef("interval_hours"))
    uses = alike.values("equipment").annotate(uses=Count("hazard", distinct=True)).values("uses")
    return rows.filter(Q(equipment=None) | Q(pk__in=firsts)).annotate(uses=Subquery(uses))


def awaiting_decision(impairments: ImpairmentQuerySet) -> list[Impairment]:
    calling = impairments.open().filter(
        pk__in=Effect.objects.filter(intolerable=True).values("impairment")
    )
    return [row for row in calling.for_listing() if row.needs_decision]


def unacknowledged(impairments: ImpairmentQuerySet) -> QuerySet[Carryover]:
    rows = Carryover.objects.filter(impairment__in=impairments.open(), acknowledged=False)
    return (
        rows.exclude(hazard__status=HazardStatus.RETIRED)
        .select_related("hazard", "impairment__equipment", "impairment__barrier")
        .order_by("id")
    )
