"""What the proof tests say about the numbers that the bow-ties assume."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet

from registry.models import Barrier, Equipment
from registry.models.live import ProofTest, ProofTestKind
from registry.models.live.targets import Target
from registry.services.core.state.overdue import hours_between
from registry.services.live.assumptions import Unit, find_assumptions
from registry.services.live.confidence import binomial_interval, poisson_interval

_KINDS = ("barrier", "equipment")
_TEST_COLUMNS = ("equipment", "barrier", "performed_at", "passed", "impairment__restored_at")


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
    measure: Unit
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
class ProofTestEvidence:
    target: Target
    per_hour: Estimate | None
    per_demand: Estimate | None
    assumptions: list[Assumption]

    @property
    def contradicted(self) -> bool:
        return any(one.finding in ("optimistic", "pessimistic") for one in self.assumptions)


class TestedTargets:
    """The ids of what has a proof test, the most failures first. Pass a slice to `evidence_for`.

    Most have never failed. Those are read in name order, which avoids counting their tests.
    """

    def __init__(self, tests: QuerySet[ProofTest]) -> None:
        tests = tests.filter(kind=ProofTestKind.PROOF_TEST, voided_at=None).order_by()
        failed = tests.filter(passed=False)
        by_name = (F("equipment__key").asc(nulls_first=True), "barrier__code", "barrier")
        failing = failed.values(*_KINDS).annotate(failures=Count("id"))
        self._tests = tests
        self._parts: list[Any] = [failing.order_by("-failures", *by_name, "equipment")]
        ordered: Any = (
            Barrier.objects.order_by("code", "pk"),
            Equipment.objects.order_by("key", "pk"),
        )
        for name, rows in zip(_KINDS, ordered, strict=True):
            of_target = {name: OuterRef("pk")}
            never_failed = rows.filter(
                Exists(tests.filter(**of_target)), ~Exists(failed.filter(**of_target))
            )
            self._parts.append(never_failed.values(**{f"{name}_key": F("pk")}))

    @cached_property
    def _counts(self) -> list[int]:
        failing, counts = self._parts[0], []
        for name in _KINDS:
            tested = self._tests.filter(**{f"{name}__isnull": False}).values(name).distinct()
            counts.append(tested.count() - sum(row[name] is not None for row in failing))
        return [len(failing), *counts]

    def __len__(self) -> int:
        return sum(self._counts)

    def __getitem__(self, wanted: slice) -> list[dict[str, Any]]:
        start, stop, _step = wanted.indices(len(self))
        found = []
        for part, count in zip(self._parts, self._counts, strict=True):
            for row in part[max(start, 0) : stop] if start < count and stop > 0 else ():
                found.append({name: row.get(name, row.get(f"{name}_key")) for name in _KINDS})
            start, stop = start - count, stop - count
        return found


def evidence_for(rows: Iterable[dict[str, Any]]) -> list[ProofTestEvidence]:
    rows = list(rows)
    tags = Equipment.objects.select_related("site").in_bulk(
        row["equipment"] for row in rows if row["equipment"]
    )
    barriers = Barrier.objects.select_related("site", "hazard").in_bulk(
        row["barrier"] for row in rows if row["barrier"]
    )
    return _build_evidence([tags.get(row["equipment"]) or barriers[row["barrier"]] for row in rows])


def evidence_of(target: Target) -> ProofTestEvidence:
    return _build_evidence([target])[0]


def _build_evidence(targets: list[Target]) -> list[ProofTestEvidence]:
    tags = {one.pk: one for one in targets if isinstance(one, Equipment)}
    barriers = {one.pk: one for one in targets if isinstance(one, Barrier)}
    rows = ProofTest.objects.filter(
        Q(equipment__in=tags) | Q(barrier__in=barriers),
        kind=ProofTestKind.PROOF_TEST,
        voided_at=None,
    )
    tests: dict[Target, list[Any]] = defaultdict(list)
    test: Any
    for test in rows.order_by("performed_at", "passed").values_list(*_TEST_COLUMNS, named=True):
        tests[tags.get(test.equipment) or barriers[test.barrier]].append(test)
    assumed, found = find_assumptions(targets), []
    for target in targets:
        per_hour, per_demand = _estimates(tests[target])
        assumptions = [
            Assumption(measure, value, per_hour if measure == "per_hour" else per_demand, hazards)
            for (measure, value), hazards in assumed[target].items()
        ]
        assumptions.sort(key=lambda one: (one.assumed, one.hazards))
        found.append(ProofTestEvidence(target, per_hour, per_demand, assumptions))
    return found


def _estimates(tests: list[Any]) -> tuple[Estimate | None, Estimate | None]:
    """A test of something known to be broken shows only whether the repair worked."""
    if not tests:
        return None, None
    trials, hours, last = [tests[0]], 0.0, tests[-1].performed_at
    for test in tests[1:]:
        before = trials[-1]
        good_from = before.performed_at if before.passed else before.impairment__restored_at or last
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
