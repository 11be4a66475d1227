"""Barriers by plant-wide importance: how much more harm there would be if each one failed.

The measure is explained in docs/reference/risk.md. It uses the design result: in the
current one, a barrier that is out of service cannot fail any further, and would rank last when it
matters most.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict

from django.db.models import F, Q, QuerySet

from registry.matrix import Matrix
from registry.models import (
    Assessment,
    Barrier,
    BarrierUse,
    Revision,
    SolveStatus,
)
from registry.models.barriers import Gap
from registry.models.risk import rank
from registry.services.base.batch import Batch
from registry.services.core import barrier_totals
from registry.services.core.barrier_totals import uses_in_service
from registry.services.core.subject import Subject
from registry.text import digest
from solver.document import Outcome
from solver.result import Importance, OutcomeResult, Result

# Each column of the matrix counts for this many times the one before it.
SEVERITY_STEP = 10.0
# A smaller relative rise is the rounding noise of floating point.
_NOISE = 1e-12


class OutcomeRise(TypedDict):
    """An outcome that the failure makes more frequent. Frequencies are per year.

    `weight`, `severity` and `risk_class` are those of the outcome's worst known severity.
    """

    outcome: str
    name: str
    frequency: float
    rise: float
    weight: float
    severity: str | None
    risk_class: str | None


@dataclass
class _FailureImpact:
    effects: list[OutcomeRise] = field(default_factory=list)
    gap: str = ""
    counted: bool = False


def severity_weight(matrix: Matrix, column: int) -> float:
    """1 for the worst column."""
    return float(SEVERITY_STEP ** (column + 1 - len(matrix.severities)))


def update_importance(designs: Mapping[Subject, Assessment], matrix: Matrix) -> None:
    """Store what each barrier's failure would do. Call it whenever a design may have changed."""
    uses: dict[int, list[Any]] = defaultdict(list)
    rows = BarrierUse.objects.filter(hazard__in=[subject.hazard.pk for subject in designs])
    for row in rows.annotate(code=F("barrier__code")):
        uses[row.hazard_id].append(row)
    terms, batch, changed = matrix.model_dump(), Batch(), set()
    for subject, design in designs.items():
        source = digest([subject.revision.number, design.status, design.result_id, terms])
        if outdated := [use for use in uses[subject.hazard.pk] if use.ranked_from != source]:
            for use, values in _importance_fields(subject, design, matrix, outdated):
                batch.set(use, values | {"ranked_from": source})
                changed.add(use.barrier_id)
    batch.store()
    barrier_totals.update(changed)


def _importance_fields(
    subject: Subject, design: Assessment, matrix: Matrix, uses: list[Any]
) -> Iterator[tuple[BarrierUse, dict[str, Any]]]:
    revision = subject.revision
    result = design.result.data if design.result else None
    if result:
        impacts = _impacts_by_barrier(revision, result, matrix)
    else:
        gap = Gap.FAILED if design.status == SolveStatus.FAILED else Gap.PENDING
        impacts = {use.code: _FailureImpact(gap=gap) for use in uses}
    pfds = {entry["code"]: entry["value"] for entry in result["barriers"]} if result else {}
    needing = {
        key: set(subject.barriers_depending_on(codes)) for key, codes in subject.tagged.items()
    }
    for use in uses:
        found = impacts[use.code]
        known = bool(found.effects) or not found.gap
        values = {
            "tags": [key for key, codes in needing.items() if use.code in codes],
            "effects": sorted(found.effects, key=lambda e: -e["rise"] * e["weight"]),
            "rise": sum(e["rise"] for e in found.effects) if known else None,
            "importance": sum(e["rise"] * e["weight"] for e in found.effects) if known else None,
            "pfd": pfds.get(use.code),
            "gap": found.gap,
        }
        yield use, values | _worst_fields(found.effects)


def _worst_fields(effects: list[OutcomeRise]) -> dict[str, Any]:
    classed = [effect for effect in effects if effect["severity"]]
    if not classed:
        return {"worst_weight": 0.0, "worst_severity": "", "worst_class": ""}
    gravest = max(classed, key=lambda effect: effect["weight"])
    return {
        "worst_weight": gravest["weight"],
        "worst_severity": gravest["severity"],
        "worst_class": max((str(effect["risk_class"]) for effect in classed), key=rank),
    }


def _impacts_by_barrier(
    revision: Revision, result: Result, matrix: Matrix
) -> dict[str, _FailureImpact]:
    barriers = revision.data.get("barriers", [])
    outcomes = [Outcome.model_validate(data) for data in revision.data.get("outcomes", [])]
    harmful = {outcome.code: outcome for outcome in outcomes if outcome.harmful}
    if not harmful:
        return {item["code"]: _FailureImpact(gap=Gap.NO_OUTCOME) for item in barriers}
    if not result["exact"] or any(w["kind"] == "no_importance" for w in result["warnings"]):
        return {item["code"]: _FailureImpact(gap=Gap.BOUNDED) for item in barriers}
    per_year = revision.data.get("demands_per_year", 1) if result["basis"] == "probability" else 1
    impacts = {item["code"]: _FailureImpact() for item in barriers}
    for target in (target for target in result["outcomes"] if target["code"] in harmful):
        outcome = harmful[target["code"]]
        for entry in (entry for entry in target["importance"] if entry["kind"] == "barrier"):
            found = impacts[entry["code"]]
            found.counted = True
            if (rise := _rise(target, entry)) is None:
                found.gap = Gap.NO_NUMBER
            elif rise * per_year > 0:
                effect, classed = _outcome_rise(outcome, target, rise * per_year, matrix)
                found.effects.append(effect)
                found.gap = found.gap or ("" if classed else Gap.NO_SEVERITY)
    for item in barriers:
        # With no number, or no place in the logic, an importance of 0 would be misleading.
        no_number = item.get("pfd") is None and item.get("fails_when") is None
        if no_number or not impacts[item["code"]].counted:
            impacts[item["code"]] = _FailureImpact(gap=Gap.NO_CREDIT)
    return impacts


def _rise(target: OutcomeResult, entry: Importance) -> float | None:
    """R1 - R, or 0 for a fall: less of a mild outcome must not cancel more of a grave one."""
    if (value := target["value"]) is None:
        return None
    if (raw := entry["raw"]) is not None:
        return value * (raw - 1) if raw - 1 > _NOISE else 0.0
    if value == 0 and (birnbaum := entry["birnbaum"]) is not None:
        # R1 = R0 + Birnbaum. Where R0 is not 0 it is not in the result.
        return max(birnbaum, 0.0) if entry["rrw_infinite"] else None
    return None


def _outcome_rise(
    outcome: Outcome, target: OutcomeResult, rise: float, matrix: Matrix
) -> tuple[OutcomeRise, bool]:
    """Also returns whether every severity is known. With none known, it weighs as the mildest."""
    columns = [matrix.column_of(category, level) for category, level in outcome.severity.items()]
    worst = max((column for column in columns if column is not None), default=None)
    frequency = target["frequency"] or 0.0
    effect: OutcomeRise = {
        "outcome": outcome.code,
        "name": outcome.name,
        "frequency": frequency,
        "rise": rise,
        "weight": severity_weight(matrix, worst or 0),
        "severity": None if worst is None else matrix.severities[worst].code,
        "risk_class": None if worst is None else matrix.row_for(frequency + rise).classes[worst],
    }
    return effect, worst is not None and None not in columns


def has_gap() -> Q:
    """For filtering barriers."""
    return ~Q(gaps="")


def filter_barriers(
    barriers: QuerySet[Barrier], *, area: Any = None, incomplete: bool | None = None
) -> QuerySet[Barrier]:
    """Empty arguments do not filter. A barrier is in the areas of the hazards that use it."""
    if area:
        uses = uses_in_service().filter(hazard__area=area)
        barriers = barriers.filter(pk__in=uses.values("barrier"))
    if incomplete is not None:
        barriers = barriers.filter(has_gap() if incomplete else ~has_gap())
    return barriers


def ranked(barriers: QuerySet[Barrier]) -> QuerySet[Barrier]:
    """The barriers in service, most important first. Unknown importance sorts before 0."""
    in_service = barriers.filter(use_count__gt=0).select_related("site", "equipment")
    return in_service.order_by("-precedence", "code", "id")


def uses_by_importance() -> QuerySet[BarrierUse]:
    """Those in service, the most important first."""
    return uses_in_service().order_by(F("importance").desc(nulls_last=True), "hazard__code")


@dataclass(frozen=True)
class BarrierImportance:
    """A barrier's totals over its hazards. With `gaps` they are lower bounds."""

    barrier: Barrier

    @property
    def rise_is_partial(self) -> bool:
        return any(gap != Gap.NO_SEVERITY for gap in self.gaps)

    @property
    def gaps(self) -> list[Gap]:
        return [Gap(name) for name in self.barrier.gaps.split()]

    @property
    def importance(self) -> float | None:
        return self.barrier.importance

    @property
    def rise(self) -> float | None:
        return self.barrier.rise

    @property
    def severity(self) -> str | None:
        """The worst among the outcomes that its failure makes more frequent."""
        return self.barrier.severity or None

    @property
    def risk_class(self) -> str | None:
        """The worst that those outcomes would then have."""
        return self.barrier.risk_class or None
