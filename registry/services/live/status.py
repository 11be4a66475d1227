"""The present state of barriers, events and equipment, and what needs someone's attention."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, Subquery, Value, When
from django.utils import timezone

from registry.models import Barrier, BarrierUse, Equipment, Hazard, HazardStatus, State
from registry.models.live import Carryover, DueStatus, Effect, Impairment, TestedEvent
from registry.models.live.impairments import ImpairmentQuerySet
from registry.services.base.bulk import filter_in_chunks

IMPAIRED, DEGRADED, IN_SERVICE = "impaired", "degraded", "in_service"


@dataclass
class ItemStatus:
    """`impaired`: it has failed. `degraded`: it, or a part of it, is worse than designed."""

    failed: bool = False
    impairments: list[Impairment] = field(default_factory=list)
    # When each of its tests is due; None if there is none on record.
    due: list[datetime | None] = field(default_factory=list)

    @property
    def overdue(self) -> bool:
        return any(moment and moment <= timezone.now() for moment in self.due)

    @property
    def no_record(self) -> bool:
        return None in self.due

    @property
    def impairment_ids(self) -> list[int]:
        return sorted({row.pk for row in self.impairments})

    @property
    def state(self) -> str:
        if self.failed:
            return IMPAIRED
        return DEGRADED if self.impairments or self.overdue else IN_SERVICE

    def include(self, other: "ItemStatus") -> None:
        self.failed |= other.failed
        self.impairments += [row for row in other.impairments if row not in self.impairments]
        self.due += other.due


def item_statuses(hazards: Any, *, on_time: bool = True) -> dict[tuple[int, str], ItemStatus]:
    """By hazard id and code; what is absent is in service. Four queries at most.

    `hazards` are ids, or a query for them. Without `on_time`, such tests are left out.
    """
    found: dict[tuple[int, str], ItemStatus] = defaultdict(ItemStatus)
    effects = Effect.objects.filter(hazard__in=hazards).order_by("impairment")
    rows = list(effects.values_list("hazard", "impairment", "items", "barriers"))
    counting = Impairment.objects.filter(pk__in={row[1] for row in rows})
    impairments = {row.pk: row for row in counting.select_related("equipment", "barrier")}
    for hazard, key, items, barriers in rows:
        for code in {*items, *barriers}:
            status = found[hazard, code]
            status.impairments.append(impairments[key])
            status.failed |= code in items and impairments[key].pfd in (None, 1)
    undecided = {hazard for (hazard, _code), status in found.items() if not status.failed}
    tests = TestedEvent.objects.filter(hazard__in=hazards)
    if not on_time:
        tests = tests.filter(Q(due_at=None) | Q(due_at__lte=timezone.now()))
    for hazard, own, barriers, due_at in tests.values_list("hazard", "code", "barriers", "due_at"):
        for code in (own, *barriers):
            found[hazard, code].due.append(due_at)
    # Whether a lost part fails the whole barrier is for the solver to say.
    solved = Hazard.objects.filter(pk__in=undecided, assessments__state=State.CURRENT)
    for hazard, failed in solved.values_list("pk", "assessments__result__figures__failed_barriers"):
        for code in failed or ():
            if (hazard, code) in found and found[hazard, code].impairments:
                found[hazard, code].failed = True
    return dict(found)


def diagram_states(hazard: Hazard) -> dict[str, str]:
    """By code, the events and barriers that are impaired or degraded now."""
    statuses = item_statuses([hazard.pk]).items()
    return {code: one.state for (_pk, code), one in statuses if one.state != IN_SERVICE}


def barrier_statuses(barriers: Iterable[Barrier]) -> dict[int, ItemStatus]:
    """By id, each barrier's worst in any hazard. Tests that are on time are left out."""
    found = {barrier.pk: ItemStatus() for barrier in barriers}
    uses = BarrierUse.objects.filter(barrier__in=found)
    statuses = item_statuses(uses.values("hazard"), on_time=False)
    keys = uses.values_list("barrier", "hazard", "barrier__code")
    for barrier, hazard, code in filter_in_chunks(
        keys, "hazard", {hazard for hazard, _code in statuses}
    ):
        if status := statuses.get((hazard, code)):
            found[barrier].include(status)
    return found


def barrier_schedule(barrier: Barrier) -> QuerySet[TestedEvent]:
    """The part of the `schedule` that the barrier depends on."""
    # The text of the list is searched first, as SQLite cannot look inside it.
    near = TestedEvent.objects.filter(hazard__barrier_uses__barrier=barrier)
    if barrier.code.isascii():
        near = near.filter(barriers__icontains=barrier.code)
    rows = near.values_list("pk", "barriers")
    return schedule().filter(pk__in=[key for key, barriers in rows if barrier.code in barriers])


def equipment_statuses(equipment: Iterable[Equipment]) -> dict[int, ItemStatus]:
    found = {row.pk: ItemStatus() for row in equipment}
    for row in Impairment.objects.active().filter(equipment__in=found):
        assert row.equipment_id is not None
        found[row.equipment_id].include(ItemStatus(row.pfd in (None, 1), [row]))
    tests = schedule().filter(equipment__in=found).order_by()
    for tag, due_at in tests.values_list("equipment", "due_at"):
        found[tag].due.append(due_at)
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
    alike = rows.order_by().filter(
        equipment=OuterRef("equipment"), interval_hours=OuterRef("interval_hours")
    )
    uses = alike.values("equipment").annotate(uses=Count("hazard", distinct=True)).values("uses")
    return rows.filter(~Exists(alike.filter(pk__lt=OuterRef("pk")))).annotate(uses=Subquery(uses))


def count_due(rows: QuerySet[TestedEvent]) -> dict[str, int]:
    """By `DueStatus`, how many rows `once_per_tag` has."""
    due_status = Case(
        When(due_at=None, then=Value(DueStatus.NO_RECORD.value)),
        When(due_at__lte=timezone.now(), then=Value(DueStatus.OVERDUE.value)),
        default=Value(DueStatus.ON_TIME.value),
    )
    groups = rows.order_by().annotate(due=due_status).values_list("due", "interval_hours")
    tests = Count("equipment", distinct=True) + Count("pk") - Count("equipment")
    counts = dict.fromkeys(DueStatus.values, 0)
    for due, _hours, count in groups.annotate(tests=tests):
        counts[due] += count
    return counts


def awaiting_decision(impairments: ImpairmentQuerySet) -> list[Impairment]:
    """As `Impairment.needs_decision`, without reading the hazards that each one reaches."""
    effects = Effect.objects.filter(intolerable=True, impairment__in=impairments.open())
    in_service = effects.exclude(hazard__status=HazardStatus.RETIRED)
    hazards = defaultdict(set)
    for key, code in in_service.values_list("impairment", "hazard__code"):
        hazards[key].add(code)
    rows = impairments.filter(pk__in=hazards).prefetch_related(None).prefetch_related("decisions")
    return [row for row in rows if row.lacks_decision_on(hazards[row.pk])]


def unacknowledged(impairments: ImpairmentQuerySet) -> QuerySet[Carryover]:
    rows = Carryover.objects.filter(impairment__in=impairments.open(), acknowledged=False)
    return (
        rows.exclude(hazard__status=HazardStatus.RETIRED)
        .select_related("hazard", "impairment__equipment", "impairment__barrier")
        .order_by("id")
    )
