"""The hazards whose stored classes also hold for a past moment, and so need no calculation.

Leaving a hazard out is always safe: it is then worked out from its revision and the record.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from django.db.models import FilteredRelation, Max, Q, QuerySet
from django.utils import timezone

from registry.models import (
    BarrierUse,
    EquipmentUse,
    Hazard,
    Revision,
    RiskMatrix,
    Site,
    SolveStatus,
    State,
)
from registry.models.live import (
    Carryover,
    Effect,
    Impairment,
    ProofTest,
    ProofTestKind,
    TestedEvent,
)
from registry.services.core.state.overdue import is_overdue, read_clock
from solver import SOLVER_VERSION

# A likelihood and a severity.
Cell = tuple[str, str]
# A hazard's class, and the cells of its harmful outcomes.
ClassAndCells = tuple[str, set[Cell]]


class _Deviation(NamedTuple):
    """An impairment or a late test that sets a hazard apart from its design, then or today."""

    hazard: int
    counted_then: bool
    as_today: bool


def stored_classes_at(
    site: Site, moment: datetime, state: str, matrix: RiskMatrix
) -> dict[int, ClassAndCells]:
    """By hazard, under the `matrix` of the moment."""
    hazards = site.hazards.all()
    if state == State.CURRENT:
        found = _current_classes(site, hazards, moment)
    else:
        found = _stored_classes(hazards, state)
    # These are read afterwards, so that a change made meanwhile is among them.
    if site.current_matrix().definition != matrix.definition:
        return {}
    revised = Revision.objects.filter(hazard__site=site, created_at__gt=moment)
    for key in revised.values_list("hazard", flat=True):
        found.pop(key, None)
    return found


def _current_classes(
    site: Site, hazards: QuerySet[Hazard], moment: datetime
) -> dict[int, ClassAndCells]:
    """The design if nothing was impaired or overdue, and today's state if the same things were."""
    found = _stored_classes(hazards, State.DESIGN)
    overdue_now = TestedEvent.objects.filter(due_at__lte=timezone.now()).values("hazard")
    degraded_now = Q(pk__in=Effect.objects.values("hazard")) | Q(pk__in=overdue_now)
    today = _stored_classes(hazards.filter(degraded_now), State.CURRENT)
    differences = [*_impairments(site, moment), *_late_tests(site, moment)]
    not_as_today = {one.hazard for one in differences if not one.as_today}
    for key in {one.hazard for one in differences if one.counted_then}:
        if key in today and key not in not_as_today:
            found[key] = today[key]
        else:
            found.pop(key, None)
    return found


def _stored_classes(hazards: QuerySet[Hazard], state: str) -> dict[int, ClassAndCells]:
    """Only exact results: bounds depend on the solver's budget."""
    harmful = Q(outcome_risks__state=state, outcome_risks__harmful=True)
    rows = hazards.alias(harm=FilteredRelation("outcome_risks", condition=harmful)).filter(
        assessments__state=state,
        assessments__status=SolveStatus.SOLVED,
        assessments__solver_version=SOLVER_VERSION,
        assessments__result__budget="",
    )
    found: dict[int, ClassAndCells] = {}
    for key, risk_class, likelihood, severity in rows.values_list(
        "pk", "assessments__risk_class", "harm__likelihood", "harm__worst_severity"
    ):
        if key not in found:
            found[key] = risk_class, set()
        if likelihood is not None:
            found[key][1].add((likelihood, severity))
    return found


def _impairments(site: Site, moment: datetime) -> Iterator[_Deviation]:
    holding = Impairment.objects.filter(
        Q(restored_at=None) | Q(restored_at__gt=moment),
        site=site,
        cancelled_at=None,
        starts_at__lte=moment,
    ).order_by()
    then = set(holding.values_list("pk", flat=True))
    effects = Effect.objects.filter(impairment__site=site).values_list("impairment", "hazard")
    for impairment, hazard in effects:
        yield _Deviation(hazard, counted_then=impairment in then, as_today=impairment in then)
    if ended := then - {impairment for impairment, _hazard in effects}:
        for hazard in _hazards_in_reach(site, holding.filter(pk__in=ended)):
            yield _Deviation(hazard, counted_then=True, as_today=False)


def _hazards_in_reach(site: Site, impairments: QuerySet[Impairment]) -> Iterator[int]:
    shared = impairments.filter(barrier__hazard=None).values("barrier__code")
    for rows in (
        EquipmentUse.objects.filter(equipment__in=impairments.values("equipment")),
        BarrierUse.objects.filter(
            barrier__site=site, barrier__hazard=None, barrier__code__in=shared
        ),
        Carryover.objects.filter(impairment__in=impairments),
    ):
        yield from rows.values_list("hazard", flat=True)
    yield from filter(None, impairments.values_list("barrier__hazard", flat=True))


def _late_tests(site: Site, moment: datetime) -> Iterator[_Deviation]:
    events = TestedEvent.objects.filter(site=site)
    for hazard, hours, last, counted in events.filter(due_at__lte=timezone.now()).values_list(
        "hazard", "interval_hours", "last_tested_at", "counted_hours"
    ):
        then = read_clock(hours, last, moment).counted_hours
        yield _Deviation(hazard, counted_then=bool(then), as_today=then == counted)
    # Which test of a barrier reaches an event without a tag is for the record to say.
    untagged = events.filter(last_tested_at__gt=moment, equipment=None)
    for hazard in (*untagged.values_list("hazard", flat=True), *_late_until_tested(site, moment)):
        yield _Deviation(hazard, counted_then=True, as_today=False)


def _late_until_tested(site: Site, moment: datetime) -> Iterator[int]:
    """The hazards with a tag that was overdue at the moment, and has been tested since."""
    last_tests: dict[tuple[int, int, float], datetime] = {}
    tests = ProofTest.objects.filter(
        site=site, kind=ProofTestKind.PROOF_TEST, voided_at=None, performed_at__lte=moment
    ).order_by()
    for path in ("equipment__tested_events", "covers__tested_events"):
        tested_since = tests.filter(**{f"{path}__last_tested_at__gt": moment})
        rows = tested_since.values_list(path, f"{path}__hazard", f"{path}__interval_hours")
        for event, hazard, hours, last in rows.annotate(Max("performed_at")):
            key = event, hazard, hours
            last_tests[key] = max(last, last_tests.get(key, last))
    for (_event, hazard, hours), last in last_tests.items():
        if is_overdue(hours, last, moment):
            yield hazard
