"""What the proof tests say about the numbers that the bow-ties assume."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from django.db.models import Count, Q, QuerySet

from registry.models import Barrier, Equipment, State
from registry.models.live import Impairment, ProofTest, ProofTestKind
from registry.models.live.targets import Target, target_fields
from registry.services.live.confidence import binomial_interval, poisson_interval
from registry.services.live.overdue import hours_between
from registry.services.live.subject import Subject, present_subjects
from registry.services.live.targets import hazards_with
from solver.quantities import Numbers

Measure = Literal["per_hour", "per_demand"]


@dataclass(frozen=True)
class Estimate:
    """`exposure` is in hours or in tests."""

    failures: int
    exposure: float
    value: float
    lower: float
    upper: float


@dataclass
class Assumption:
    measure: Measure
    assumed: float
    observed: Estimate | None
    hazards: list[str] = field(default_factory=list)

    @property
    def finding(self) -> str:
        if self.observed is None:
            return "too_few_tests"
        if self.assumed < self.observed.lower:
            return "optimistic"
        return "pessimistic" if self.assumed > self.observed.upper else "consistent"


@dataclass(frozen=True)
class Evidence:
    target: Target
    per_hour: Estimate | None
    per_demand: Estimate | None
    assumptions: list[Assumption]

    @property
    def contradicted(self) -> bool:
        return any(one.finding in ("optimistic", "pessimistic") for one in self.assumptions)


def tested_targets(tests: QuerySet[ProofTest]) -> QuerySet[Any, Any]:
    """The ids of what has a proof test, the most failures first. Give a page to `evidence_for`."""
    counted = tests.filter(kind=ProofTestKind.PROOF_TEST, voided_at=None)
    return (
        counted.values("equipment", "barrier")
        .annotate(failures=Count("id", filter=Q(passed=False)))
        .order_by("-failures", "equipment__key", "barrier__code", "barrier")
    )


def evidence_for(rows: Iterable[dict[str, Any]]) -> list[Evidence]:
    rows = list(rows)
    tags = Equipment.objects.select_related("site").in_bulk(
        row["equipment"] for row in rows if row["equipment"]
    )
    barriers = Barrier.objects.select_related("site", "hazard").in_bulk(
        row["barrier"] for row in rows if row["barrier"]
    )
    return [evidence_of(tags.get(row["equipment"]) or barriers[row["barrier"]]) for row in rows]


def evidence_of(target: Target) -> Evidence:
    per_hour, per_demand = _estimates(target)
    found: dict[tuple[Measure, float], Assumption] = {}
    for subject in present_subjects(hazards_with(target).in_service().only("pk")):
        if assumed := _assumed(subject, target):
            observed = per_hour if assumed[0] == "per_hour" else per_demand
            found.setdefault(assumed, Assumption(*assumed, observed)).hazards.append(
                subject.hazard.code
            )
    return Evidence(target, per_hour, per_demand, sorted(found.values(), key=lambda a: a.assumed))


def _estimates(target: Target) -> tuple[Estimate | None, Estimate | None]:
    """A test of something known to be broken shows only whether the repair worked."""
    tests = list(
        ProofTest.objects.filter(
            **target_fields(target), kind=ProofTestKind.PROOF_TEST, voided_at=None
        ).order_by("performed_at", "passed")
    )
    if not tests:
        return None, None
    repaired = dict(
        Impairment.objects.filter(failed_test__in=tests).values_list("failed_test", "restored_at")
    )
    trials, hours, last = [tests[0]], 0.0, tests[-1].performed_at
    for test in tests[1:]:
        before = trials[-1]
        good_from = before.performed_at if before.passed else repaired.get(before.pk) or last
        if test.performed_at > good_from:
            hours += hours_between(good_from, test.performed_at)
            trials.append(test)
    failures = sum(not test.passed for test in trials)
    limits = binomial_interval(failures, len(trials))
    per_demand = Estimate(failures, len(trials), failures / len(trials), *limits)
    if not hours:
        return None, per_demand
    # Nothing is known of the time before the first test, so its result is not counted.
    failures -= not trials[0].passed
    lower, upper = poisson_interval(failures)
    return Estimate(failures, hours, failures / hours, lower / hours, upper / hours), per_demand


def _assumed(subject: Subject, target: Target) -> tuple[Measure, float] | None:
    """Several events with one tag are its ways to fail, and a test finds any of them."""
    codes = subject.tagged.get(target.key, []) if isinstance(target, Equipment) else [target.code]
    document = subject.revision.document
    numbers = Numbers(document.parameters)
    found: dict[Measure, list[float]] = defaultdict(list)
    for event in document.events:
        if event.code not in codes or event.frequency is not None:
            continue
        if event.channels:
            channels = int(event.channels.voting[-1])
            found["per_hour"].append(channels * numbers.of(event.channels.undetected_rate))
        elif event.failure_rate is not None and event.test_interval_hours:
            found["per_hour"].append(numbers.of(event.failure_rate))
        elif value := numbers.point_value(event):
            found["per_demand"].append(value.probability)
    if found["per_hour"]:
        return "per_hour", math.fsum(found["per_hour"])
    if found["per_demand"]:
        return "per_demand", _any_of(found["per_demand"])
    for barrier in (barrier for barrier in document.barriers if barrier.code in codes):
        if barrier.pfd is not None:
            return "per_demand", numbers.of(barrier.pfd)
        if barrier.fails_when and (result := subject.hazard.risk[State.DESIGN].result):
            solved = {one["code"]: one["value"] for one in result.data["barriers"]}
            if (pfd := solved.get(barrier.code)) is not None:
                return "per_demand", pfd
    return None


def _any_of(chances: list[float]) -> float:
    total = 0.0
    for chance in chances:
        total += chance * (1 - total)
    return total
