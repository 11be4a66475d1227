"""A hazard's risk under conditions other than the present ones. For jobs only: it solves."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from registry.formatting.amounts import UNKNOWN, Amount
from registry.matrix import Matrix
from registry.models import Result
from registry.services.core import results
from registry.services.core.assessments import outcomes_of
from registry.services.core.classing import Figures, OutcomeGrade, grade_hazard, grade_outcome
from registry.services.core.ranking import severity_weight
from registry.services.core.results import solver_budget, stored_results
from registry.services.core.scenario import Scenario
from registry.services.core.subject import Subject
from registry.services.jobs import JobControl
from registry.text import digest
from solver import Cancelled, SolverError
from solver.document import Outcome

# The key for harm whose severity is missing or not in the matrix.
NO_SEVERITY = ""


@dataclass(frozen=True)
class Forecast:
    """`result` is None if it could not be solved; every figure is then unknown."""

    scenario: Scenario
    result: Result | None
    harmful: list[Outcome]
    matrix: Matrix

    @property
    def figures(self) -> Figures | None:
        return self.result.figures if self.result else None

    @property
    def top(self) -> Amount:
        return Amount.from_data(self.figures["top"]) if self.figures else UNKNOWN

    @cached_property
    def outcomes(self) -> dict[str, Amount]:
        found = self.figures["outcomes"] if self.figures else {}
        return {outcome.code: Amount.from_data(found.get(outcome.code)) for outcome in self.harmful}

    @cached_property
    def grades(self) -> dict[str, OutcomeGrade]:
        as_designed = self.scenario.as_designed
        return {
            outcome.code: grade_outcome(outcome, self.figures, self.matrix, as_designed=as_designed)
            for outcome in self.harmful
        }

    @cached_property
    def classed(self) -> dict[str, Any]:
        return vars(grade_hazard(self.grades.values())) | {"top_frequency": self.top.data()}

    @cached_property
    def has_gap(self) -> bool:
        if not (self.result and self.result.figures["warnings"]):
            return False
        return any(warning["kind"] == "split_gap" for warning in self.result.data["warnings"])

    def by_severity(self, outcomes: dict[str, Amount], top: Amount) -> dict[str, Amount]:
        """Without a harmful outcome, the top event is harm of no known severity."""
        sums = {} if self.harmful else {NO_SEVERITY: top}
        for code, amount in outcomes.items():
            severity = self.grades[code].worst_severity
            sums[severity] = sums.get(severity, Amount()) + amount
        return sums

    @cached_property
    def harm(self) -> dict[str, Amount]:
        return self.by_severity(self.outcomes, self.top)

    def rise_over(self, other: "Forecast") -> "RiskIncrease":
        if self.scenario == other.scenario:
            return RiskIncrease(self, Amount(), dict.fromkeys(self.outcomes, Amount()))
        outcomes = {code: one.over(other.outcomes[code]) for code, one in self.outcomes.items()}
        return RiskIncrease(self, self.top.over(other.top), outcomes)


@dataclass(frozen=True)
class RiskIncrease:
    """Per year."""

    outlook: Forecast
    top: Amount
    outcomes: dict[str, Amount]

    @property
    def by_severity(self) -> dict[str, Amount]:
        return self.outlook.by_severity(self.outcomes, self.top)

    @property
    def weighted(self) -> Amount:
        """In events of the worst severity. Harm with no severity has no upper bound."""
        matrix = self.outlook.matrix
        weights = {s.code: severity_weight(matrix, n) for n, s in enumerate(matrix.severities)}
        result = Amount()
        for severity, amount in self.by_severity.items():
            if severity == NO_SEVERITY:
                result += Amount(0.0, UNKNOWN.upper if amount.upper else 0.0)
            else:
                result += amount.times(weights[severity])
        return result


class Forecaster:
    """Solves each scenario once, without cut sets, and stores it for later questions."""

    def __init__(self, matrix: Matrix, control: JobControl) -> None:
        self.matrix, self._control = matrix, control
        self._known: dict[str, Forecast] = {}

    def outlook(self, subject: Subject, scenario: Scenario) -> Forecast:
        if scenario.input_hash not in self._known:
            harmful = [outcome for outcome in outcomes_of(subject.revision) if outcome.harmful]
            result = self.result(subject, scenario)
            self._known[scenario.input_hash] = Forecast(scenario, result, harmful, self.matrix)
        return self._known[scenario.input_hash]

    def result(
        self, subject: Subject, scenario: Scenario, *, importance: bool = False
    ) -> Result | None:
        if self._control.cancelled():
            raise Cancelled
        key = digest([scenario.input_hash, "importance" if importance else "figures"])
        stored = stored_results([scenario.input_hash, key])
        if row := stored.get(scenario.input_hash) or stored.get(key):
            return row
        document, budget = subject.revision.document, solver_budget(self._control.cancelled)
        try:
            row = results.solve(
                document, scenario, budget, key=key, importance=importance, cut_sets=None
            )
        except Cancelled:
            raise
        except SolverError:
            return None
        row.hypothetical = True
        results.store([row])
        return row
