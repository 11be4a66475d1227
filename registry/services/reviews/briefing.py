"""What has changed since the last approval. An approved review stops at its own approval."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import Count, Max, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from registry.formatting.changes import Change, describe_changes
from registry.matrix import Matrix
from registry.models import (
    Assessment,
    Barrier,
    OutcomeRisk,
    Result,
    Revision,
    RiskMatrix,
    SolveStatus,
    State,
)
from registry.models.actions import Action, Incident
from registry.models.actions.actions import CLOSED
from registry.models.live import Impairment, ProofTest, TestedEvent
from registry.models.reviews import Review
from registry.services.core.assessments import outcomes_of
from registry.services.core.classing import grade_outcome
from registry.services.core.subject import Subject
from registry.services.explore.effects import Shift, exact_frequency
from solver.items import EVENT_MODEL_KEYS

MAX_ROWS = 200
_NUMBER_KEYS = {
    *EVENT_MODEL_KEYS,
    *("pfd", "value", "distribution", "channels", "factors", "operation", "arguments"),
    *("target_frequency", "severity", "likelihood", "loss", "deaths", "exposure"),
}
_WORDING_KEYS = {"name", "description", "source", "top_event"}


@dataclass(frozen=True)
class GradedOutcomes:
    """The outcomes of a revision by one result and one matrix. No figures unless solved."""

    status: str
    matrix: Matrix
    outcomes: dict[str, OutcomeRisk]


@dataclass(frozen=True)
class OutcomeChange:
    """A risk is None where that side lacks the outcome, or has no result."""

    code: str
    name: str
    approved: OutcomeRisk | None
    design: OutcomeRisk | None
    current: OutcomeRisk | None
    removed: bool

    @property
    def shift(self) -> Shift:
        return Shift(exact_frequency(self.approved), exact_frequency(self.design))

    @property
    def fall(self) -> float | None:
        """How many times less frequent it has become."""
        return Shift(self.shift.after, self.shift.before).ratio


def _grade_outcomes(
    revision: Revision, result: Result | None, matrix: Matrix, *, as_designed: bool
) -> GradedOutcomes:
    outcomes = {
        outcome.code: OutcomeRisk(
            code=outcome.code,
            name=outcome.name,
            harmful=outcome.harmful,
            **vars(grade_outcome(outcome, result.figures, matrix, as_designed=as_designed)),
        )
        for outcome in outcomes_of(revision)
        if result
    }
    return GradedOutcomes(SolveStatus.SOLVED if result else SolveStatus.PENDING, matrix, outcomes)


@dataclass
class Briefing:
    review: Review

    @property
    def since(self) -> datetime | None:
        """From the last submission, so that nothing falls between it and its approval."""
        return self.review.previous.submitted_at if self.review.previous else None

    @cached_property
    def until(self) -> datetime:
        return self.review.approved_at or timezone.now()

    @cached_property
    def base(self) -> Revision:
        previous = self.review.previous
        return (
            previous.submitted_revision if previous else self.review.hazard.revisions.get(number=1)
        )

    @cached_property
    def revision(self) -> Revision:
        if self.review.is_approved:
            return self.review.submitted_revision
        # The assessed one, so that a save in between cannot mix two revisions.
        number = self._assessments[State.DESIGN].revision_number
        return self.review.hazard.revisions.get(number=number)

    @cached_property
    def _assessments(self) -> dict[str, Assessment]:
        return self.review.hazard.risk

    @cached_property
    def matrix(self) -> RiskMatrix:
        return self.review.matrix or self.review.site.current_matrix()

    @property
    def matrix_changed(self) -> bool:
        previous = self.review.previous
        return previous is not None and previous.matrix_id != self.matrix.pk

    @property
    def revisions(self) -> QuerySet[Revision]:
        numbers = (self.base.number + 1, self.revision.number)
        rows = self.review.hazard.revisions.filter(number__range=numbers)
        return rows.defer("text").order_by("-number")

    @cached_property
    def changes(self) -> dict[str, list[Change]]:
        """Under `logic`, `numbers` and `wording`."""
        groups: dict[str, list[Change]] = {"logic": [], "numbers": [], "wording": []}
        for change in describe_changes(self.base.document, self.revision.document):
            key = change.field.partition(".")[0]
            group = (
                "numbers" if key in _NUMBER_KEYS else "wording" if key in _WORDING_KEYS else "logic"
            )
            groups[group].append(change)
        return groups

    @cached_property
    def approved(self) -> GradedOutcomes | None:
        previous = self.review.previous
        if previous is None or previous.matrix is None:
            return None
        return _grade_outcomes(self.base, previous.result, previous.matrix.matrix, as_designed=True)

    @cached_property
    def design(self) -> GradedOutcomes:
        return self._outcomes_in(State.DESIGN)

    @cached_property
    def current(self) -> GradedOutcomes:
        return self._outcomes_in(State.CURRENT)

    def result_in(self, state: str) -> Result | None:
        if self.review.is_approved:
            return self.review.result if state == State.DESIGN else self.review.current_result
        return self._assessments[state].result

    def _outcomes_in(self, state: str) -> GradedOutcomes:
        result, matrix = self.result_in(state), self.matrix.matrix
        if result is None:
            return GradedOutcomes(self._assessments[state].status, matrix, {})
        as_designed = result == self.result_in(State.DESIGN)
        return _grade_outcomes(self.revision, result, matrix, as_designed=as_designed)

    @cached_property
    def outcomes(self) -> list[OutcomeChange]:
        old = self.approved.outcomes if self.approved else {}
        names = {outcome.code: outcome.name for outcome in outcomes_of(self.revision)}
        return [
            OutcomeChange(
                code,
                names.get(code) or old[code].name,
                old.get(code),
                self.design.outcomes.get(code),
                self.current.outcomes.get(code),
                removed=code not in names,
            )
            for code in [*names, *(code for code in old if code not in names)]
        ]

    @cached_property
    def _subjects(self) -> list[Subject]:
        return [Subject(self.review.hazard, row) for row in (self.base, self.revision)]

    @cached_property
    def _barriers(self) -> QuerySet[Barrier]:
        barriers = [item for one in self._subjects for item in one.barriers.values()]
        shared = Q(hazard=None, code__in={b["code"] for b in barriers if b.get("shared")})
        return Barrier.objects.filter(shared | Q(hazard=self.review.hazard), site=self.review.site)

    @cached_property
    def _target_filter(self) -> Q:
        tags = {key for subject in self._subjects for key in subject.tags.values()}
        targets = Q(barrier__in=self._barriers) | Q(equipment__key__in=tags)
        return targets & Q(site=self.review.site, created_at__lte=self.until)

    def _since_filter(self, *fields: str) -> Q:
        """Also matches what happened earlier but was recorded since."""
        after = [(f"{field}__gt", self.since) for field in (*fields, "created_at")]
        return Q(*after, _connector=Q.OR) if self.since else Q()

    @property
    def impairments(self) -> QuerySet[Impairment]:
        lasting = self._since_filter("restored_at") | Q(restored_at=None) if self.since else Q()
        rows = Impairment.objects.filter(self._target_filter, lasting, cancelled_at=None)
        return rows.select_related("equipment", "barrier")

    @property
    def tests(self) -> QuerySet[ProofTest]:
        """Failures first."""
        rows = ProofTest.objects.filter(self._target_filter, self._since_filter(), voided_at=None)
        return rows.select_related("equipment", "barrier").order_by("passed", "-performed_at")

    @property
    def failed_tests(self) -> QuerySet[ProofTest]:
        return self.tests.filter(passed=False)

    def passed_tests(self) -> list[Mapping[str, Any]]:
        """For each tag or barrier: how many, and the latest."""
        rows = self.tests.filter(passed=True).values(of=Coalesce("equipment__tag", "barrier__code"))
        return list(rows.annotate(count=Count("pk"), latest=Max("performed_at")).order_by("of"))

    def failed_tests_by_barrier(self) -> Counter[str]:
        subject, counts = self._subjects[-1], Counter[str]()
        for test in self.failed_tests:
            codes = subject.tagged.get(test.equipment.key, []) if test.equipment else []
            counts.update(subject.barriers_depending_on(codes) if codes else [str(test.barrier)])
        return counts

    def is_own(self, barrier_id: int) -> bool:
        return any(barrier.pk == barrier_id for barrier in self._barriers)

    @property
    def overdue_tests(self) -> QuerySet[TestedEvent]:
        rows = self.review.hazard.tested_events.filter(due_at__lte=self.until).order_by("due_at")
        return rows.none() if self.review.is_approved else rows

    @property
    def incidents(self) -> QuerySet[Incident]:
        """Also those of other hazards that called on a shared barrier."""
        about = Q(hazard=self.review.hazard) | Q(demands__barrier__in=self._barriers)
        rows = Incident.objects.not_withdrawn().filter(
            about, self._since_filter(), created_at__lte=self.until
        )
        return rows.for_listing().distinct()

    @property
    def open_actions(self) -> QuerySet[Action]:
        about = Q(hazard=self.review.hazard) | Q(barrier__in=self._barriers)
        rows = Action.objects.filter(about, created_at__lte=self.until)
        closed = Q(status__in=CLOSED, updated_at__lte=self.until)
        return rows.exclude(closed).for_listing().most_urgent_first()
