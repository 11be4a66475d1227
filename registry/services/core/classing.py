"""From a result and a matrix to risk classes. Nothing here touches the database."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypedDict

from registry.matrix import Matrix
from registry.models.risk import RiskClass, rank
from solver.document import Outcome
from solver.quantities import significant
from solver.result import Result, Target


class Frequency(TypedDict):
    """Per year. The two are equal unless `bound`."""

    lower: float
    upper: float
    bound: bool


class Figures(TypedDict):
    top: Frequency | None
    outcomes: dict[str, Frequency | None]
    warnings: int
    failed_barriers: list[str]


@dataclass(frozen=True)
class Grade:
    risk_class: str = RiskClass.UNASSESSED.value
    incomplete: bool = False
    bound: bool = False
    judged: bool = False


@dataclass(frozen=True)
class OutcomeGrade(Grade):
    frequency: float | None = None
    likelihood: str = ""
    worst_severity: str = ""
    meets_target: bool | None = None


def figures_of(result: Result) -> Figures:
    # An outcome that nothing leads to has the value 0, but was never really computed.
    unreached = {
        code
        for warning in result["warnings"]
        if warning["kind"] == "unreached_outcome"
        for code in warning["codes"]
    }
    return {
        "top": _frequency(result["top"]),
        "outcomes": {
            outcome["code"]: None if outcome["code"] in unreached else _frequency(outcome)
            for outcome in result["outcomes"]
        },
        "warnings": len(result["warnings"]),
        "failed_barriers": [one["code"] for one in result["barriers"] if one["value"] == 1],
    }


def _frequency(target: Target) -> Frequency | None:
    if (exact := target["frequency"]) is not None:
        return {"lower": exact, "upper": exact, "bound": False}
    if bounds := target.get("frequency_bounds"):
        return {"lower": bounds["lower"], "upper": bounds["upper"], "bound": True}
    return None


def grade_outcome(
    outcome: Outcome, figures: Figures | None, matrix: Matrix, *, as_designed: bool
) -> OutcomeGrade:
    """`figures` is None while there is no result.

    A judged likelihood assumes that the barriers work. Unless the state is `as_designed`, it is
    only a lower bound.
    """
    columns = [matrix.column_of(category, level) for category, level in outcome.severity.items()]
    worst = max((column for column in columns if column is not None), default=None)
    frequency = figures["outcomes"].get(outcome.code) if figures else None
    row = None
    if frequency:
        row = matrix.row_for(frequency["upper"])
    elif figures:
        row = matrix.row_named(outcome.likelihood)
    judged = row is not None and frequency is None
    known = row.classes[worst] if row and worst is not None and outcome.harmful else None
    incomplete = outcome.harmful and (
        known is None or None in columns or (judged and not as_designed)
    )
    return OutcomeGrade(
        risk_class=_displayed_class(known, incomplete),
        incomplete=incomplete and figures is not None,
        bound=bool(frequency and frequency["bound"]),
        judged=judged,
        frequency=frequency["upper"] if frequency else None,
        likelihood=row.code if row else "",
        worst_severity="" if worst is None else matrix.severities[worst].code,
        meets_target=_meets_target(frequency, outcome.target_frequency),
    )


def grade_hazard(harmful: Iterable[OutcomeGrade]) -> Grade:
    """The worst of its harmful outcomes. With none, nothing has been assessed."""
    grades = list(harmful)
    return Grade(
        risk_class=max((g.risk_class for g in grades), key=rank, default=Grade.risk_class),
        incomplete=any(grade.incomplete for grade in grades),
        bound=any(grade.bound for grade in grades),
        judged=any(grade.judged for grade in grades),
    )


def _displayed_class(known: str | None, incomplete: bool) -> str:
    if known is None or (incomplete and known == RiskClass.ACCEPTABLE):
        return RiskClass.UNASSESSED.value
    return known


def _meets_target(frequency: Frequency | None, target: float | None) -> bool | None:
    if frequency is None or target is None:
        return None
    if significant(frequency["upper"]) <= significant(target):
        return True
    return False if significant(frequency["lower"]) > significant(target) else None
