"""A hazard's outcomes with their classes and targets, worst first."""

from collections import defaultdict
from dataclasses import dataclass

from registry.formatting.labels import label_of
from registry.models import Assessment, OutcomeRisk, SolveStatus, State
from registry.models.risk import rank
from registry.web.hazards.hazard_page import HazardPage
from registry.web.hazards.tables import by_code, share
from solver.document import Outcome
from solver.quantities import significant
from solver.result import OutcomeResult


@dataclass(frozen=True)
class OutcomeRow:
    """`result` and `risk` are of the page's state. Both are None unless that is solved."""

    outcome: Outcome
    severities: list[tuple[str, str]]
    result: OutcomeResult | None
    risk: OutcomeRisk | None
    judged_likelihood: str
    classes: list[OutcomeRisk | Assessment]
    design: OutcomeResult | None

    @property
    def times_target(self) -> float | None:
        return share(
            self.result["frequency"] if self.result else None, self.outcome.target_frequency
        )

    @property
    def times_design(self) -> float | None:
        """Only where it is more frequent than designed."""
        now, designed = (part and part["frequency"] for part in (self.result, self.design))
        ratio = share(now or None, designed or None)
        return ratio if ratio and significant(ratio) > 1 else None

    @property
    def unreached(self) -> bool:
        """No branch leads to it, so its 0 says nothing about the plant."""
        computed = self.result is not None and self.result["frequency"] is not None
        return computed and self.risk is not None and self.risk.frequency is None


def outcome_rows(page: HazardPage) -> list[OutcomeRow]:
    assessments, matrix = page.hazard.risk, page.matrix
    risks: dict[str, dict[str, OutcomeRisk]] = defaultdict(dict)
    for stored in page.hazard.outcome_risks.all():
        if assessments[stored.state].status == SolveStatus.SOLVED:
            risks[stored.code][stored.state] = stored
    results = by_code(page.result["outcomes"] if page.result else [])
    designed = by_code(page.design_result["outcomes"] if page.design_result else [])
    levels = {severity.code: place for place, severity in enumerate(matrix.severities)}

    def row(outcome: Outcome) -> OutcomeRow:
        by_state = risks[outcome.code]
        risk = by_state.get(page.state)
        return OutcomeRow(
            outcome=outcome,
            severities=[
                (label_of(matrix.categories, category), label_of(matrix.severities, level))
                for category, level in outcome.severity.items()
            ],
            result=results.get(outcome.code),
            risk=risk,
            judged_likelihood=(
                label_of(matrix.likelihoods, risk.likelihood) if risk and risk.judged else ""
            ),
            classes=[
                by_state.get(state) or _status_only(assessments[state]) for state in reversed(State)
            ],
            design=designed.get(outcome.code),
        )

    def sort_key(row: OutcomeRow) -> tuple[float, ...]:
        if not (risk := row.risk):
            return (row.outcome.harmful,)
        severity = levels.get(risk.worst_severity, -1)
        missed = risk.meets_target is False
        return risk.harmful, rank(risk.risk_class), missed, severity, risk.frequency or 0

    return sorted(map(row, page.document.outcomes), key=sort_key, reverse=True)


def _status_only(assessment: Assessment) -> Assessment:
    """A copy without the last known class, which is the hazard's and not this outcome's."""
    return Assessment(state=assessment.state, status=assessment.status)


def target_summary(rows: list[OutcomeRow]) -> dict[str, int]:
    risks = [row.risk for row in rows if row.risk and row.outcome.target_frequency]
    met = sum(risk.meets_target is True for risk in risks)
    missed = sum(risk.meets_target is False for risk in risks)
    return {"total": len(risks), "met": met, "missed": missed, "open": len(risks) - met - missed}
