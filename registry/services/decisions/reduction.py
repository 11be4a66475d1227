"""The risk that a saved scenario would remove from the bow-tie as it is now."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from registry.matrix import Matrix
from registry.models import Assessment, OutcomeRisk, State
from registry.models.explore import SavedScenario
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor
from registry.services.core.ranking import severity_weight
from registry.services.explore.changes import read_changes
from registry.services.explore.effects import OutcomeEffect, Shift, exact_frequency
from registry.services.explore.saved import explore_saved
from registry.services.explore.what_if import Exploration, explore
from solver.document import Outcome


class ReductionStatus(TextChoices):
    SOLVED = "solved", _("Solved")
    PENDING = "pending", _("Being solved")
    FAILED = "failed", _("Could not be solved")
    NO_LONGER_APPLIES = "no_longer_applies", _("No longer applies")


@dataclass(frozen=True)
class AvoidedOutcome:
    """One harmful outcome. `frequency` is per year, and negative where the scenario adds risk."""

    outcome: Outcome
    before: OutcomeRisk | None
    after: OutcomeRisk | None
    frequency: float | None
    weight: float | None

    @property
    def exposure(self) -> float:
        return 1.0 if self.outcome.exposure is None else self.outcome.exposure


@dataclass(frozen=True)
class Reduction:
    """Every figure is None unless it is known exactly. Once `promoted`, it is what was removed."""

    scenario: SavedScenario
    status: str
    error: str = ""
    state: str = State.DESIGN
    revision: int | None = None
    changes: list[str] = field(default_factory=list)
    matrix: Matrix | None = None
    before: Assessment | None = None
    after: Assessment | None = None
    outcomes: list[AvoidedOutcome] = field(default_factory=list)

    @property
    def promoted(self) -> bool:
        return self.scenario.promoted_revision is not None

    @property
    def frequency(self) -> float | None:
        """Harmful outcomes avoided a year."""
        return self._sum(lambda row: 1.0)

    @property
    def weighted(self) -> float | None:
        """The same, with each level of severity worth a tenth of the one above."""
        return self._sum(lambda row: row.weight)

    @property
    def loss(self) -> float | None:
        return self._sum(lambda row: _times(row.outcome.loss, row.exposure))

    @property
    def deaths(self) -> float | None:
        return self._sum(lambda row: _times(row.outcome.deaths, row.exposure))

    @property
    def unpriced(self) -> list[AvoidedOutcome]:
        """The outcomes that change, and lack their loss or their deaths."""
        return [
            row
            for row in self.outcomes
            if row.frequency and None in (row.outcome.loss, row.outcome.deaths)
        ]

    def yearly_benefit(self, price_of_death: float) -> float | None:
        """With `unpriced` outcomes it is the least benefit, unless one of them gets worse."""
        if any((row.frequency or 0) < 0 for row in self.unpriced):
            return None
        return self._sum(
            lambda row: (
                ((row.outcome.loss or 0) + (row.outcome.deaths or 0) * price_of_death)
                * row.exposure
            )
        )

    def _sum(self, factor: Callable[[AvoidedOutcome], float | None]) -> float | None:
        terms = [_times(row.frequency, factor(row)) for row in self.outcomes if row.frequency != 0]
        return _net_sum(terms) if self.outcomes else None


def _times(one: float | None, other: float | None) -> float | None:
    return None if one is None or other is None else one * other


def _net_sum(terms: list[float | None]) -> float | None:
    known = [term for term in terms if term is not None]
    if len(known) < len(terms):
        return None
    net = math.fsum(known)
    # Frequency that only moves between outcomes leaves rounding noise behind.
    return net if abs(net) > 1e-11 * max(map(abs, known), default=0.0) else 0.0


def reduction_of(actor: Actor, scenario: SavedScenario, *, by_design: bool = False) -> Reduction:
    """Never solves: what is missing is queued. `by_design` overrules the scenario's own state."""
    try:
        if by_design and not scenario.promoted_revision:
            found = explore(actor, scenario.hazard, read_changes(scenario.changes), State.DESIGN)
        else:
            found = explore_saved(actor, scenario)
    except Invalid as error:
        reasons = " ".join(problem.message for problem in error.problems)
        return Reduction(scenario, ReductionStatus.NO_LONGER_APPLIES.value, reasons)
    effect = found.effect
    solved = effect.status == ReductionStatus.SOLVED
    return Reduction(
        scenario,
        effect.status,
        effect.error,
        state=str(found.state),
        revision=found.revision.number,
        changes=found.sentences,
        matrix=effect.after.matrix,
        before=effect.before.risk if solved else None,
        after=effect.after.risk if solved else None,
        outcomes=_avoided(found) if solved else [],
    )


def _avoided(found: Exploration) -> list[AvoidedOutcome]:
    effect = found.effect
    documents = (effect.after.case.document, effect.before.case.document)
    outcomes = {outcome.code: outcome for document in documents for outcome in document.outcomes}
    return [
        AvoidedOutcome(
            outcome, row.before, row.after, _decrease(row), _weight(outcome, effect.after.matrix)
        )
        for row in effect.outcomes
        if (outcome := outcomes[row.code]).harmful
    ]


def _decrease(row: OutcomeEffect) -> float | None:
    """An outcome that one side lacks does not happen there."""
    before, after = (exact_frequency(risk) if risk else 0.0 for risk in (row.before, row.after))
    if before is None or after is None:
        return None
    return 0.0 if Shift(before, after).direction == "same" else before - after


def _weight(outcome: Outcome, matrix: Matrix) -> float | None:
    columns = [matrix.column_of(*pair) for pair in outcome.severity.items()]
    known = [column for column in columns if column is not None]
    return severity_weight(matrix, max(known)) if known and known == columns else None
