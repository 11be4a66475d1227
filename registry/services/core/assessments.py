"""Updates a hazard's risk classes from its revision, the plant's state and the stored results."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from django.utils import timezone

import solver
from registry.matrix import Matrix
from registry.models import (
    Assessment,
    Hazard,
    Job,
    JobStatus,
    OutcomeRisk,
    Queue,
    Result,
    Revision,
    RiskClass,
    Site,
    SolveStatus,
    State,
)
from registry.models.risk import rank
from registry.services.base import audit, hooks
from registry.services.base.batch import Batch
from registry.services.base.bulk import chunks
from registry.services.base.permissions import SYSTEM, Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.core import ranking
from registry.services.core.classing import Figures, OutcomeGrade, grade_hazard, grade_outcome
from registry.services.core.results import stored_results
from registry.services.core.scenario import Scenario
from registry.services.core.solve_queue import (
    QUICK_SECONDS,
    SOLVE,
    queue_batched,
    queue_individually,
)
from registry.services.core.state.effects import EffectUpdater
from registry.services.core.state.record import load_plant_record
from registry.services.core.subject import Subject, load_subjects
from solver.document import Outcome
from solver.quantities import significant

_CHUNK_SIZE = 500
_BULK_THRESHOLD = 50


def reassess(
    hazard: Hazard,
    *,
    revision: Revision | None = None,
    matrix: Matrix | None = None,
    failures: Mapping[str, str] | None = None,
    urgent: bool = False,
) -> None:
    """Class each state from the result stored for its present inputs, and queue what is missing.

    Call it inside `writing()`, with a hazard read there. It never takes a result from a job, so
    a slow old job cannot overwrite a newer answer. `failures` has errors by input hash.
    `urgent` applies only if the current state lacks a result.
    """
    subject = Subject(hazard, revision or hazard.revision)
    assessor = _reassess([subject], matrix or hazard.site.current_matrix().matrix, failures or {})
    urgent = urgent and hazard.solve_status == SolveStatus.PENDING
    queue_individually(
        [one.hazard for one in assessor.pending()], Queue.URGENT if urgent else Queue.DEFAULT
    )


def reassess_revisions(revisions: Sequence[Revision], matrix: Matrix) -> None:
    """`reassess` for a few hundred hazards of one site that were just given these revisions."""
    assessor = _reassess([Subject(revision.hazard, revision) for revision in revisions], matrix, {})
    # A large import must not delay the solve of a colleague's save.
    if len(pending := assessor.pending()) > _BULK_THRESHOLD:
        _queue_in_batches(assessor, Queue.BULK)
    else:
        queue_individually([subject.hazard for subject in pending], Queue.DEFAULT)


def reassess_many(hazards: Iterable[Hazard], queue: Queue, *, slow: Collection[int] = ()) -> None:
    """`reassess` for many hazards. All but the `slow` ones may share jobs."""
    for subjects, matrix in _by_site(hazards):
        _queue_in_batches(_reassess(subjects, matrix, {}), queue, slow)


def reassess_current(
    hazards: Iterable[Hazard], *, actor: Actor = SYSTEM, slow: Collection[int] = ()
) -> None:
    """`reassess_many` for the current state alone, after a change in the plant."""
    for subjects, matrix in _by_site(hazards):
        assessor = _Assessor(subjects, matrix, [State.CURRENT.value], {})
        assessor.run(actor)
        _queue_in_batches(assessor, Queue.URGENT, slow)


def _by_site(hazards: Iterable[Hazard]) -> Iterator[tuple[list[Subject], Matrix]]:
    by_site: dict[int, dict[int, Hazard]] = defaultdict(dict)
    for hazard in hazards:
        by_site[hazard.site_id][hazard.pk] = hazard
    for site in Site.objects.filter(pk__in=by_site):
        matrix = site.current_matrix().matrix
        for chunk in chunks(list(by_site[site.pk].values()), _CHUNK_SIZE):
            yield load_subjects(chunk), matrix


def _reassess(subjects: list[Subject], matrix: Matrix, failures: Mapping[str, str]) -> "_Assessor":
    assessor = _Assessor(subjects, matrix, State.values, failures)
    rows = assessor.rows
    old_designs = {key: states[State.DESIGN].input_hash for key, states in rows.items()}
    assessor.run(SYSTEM)
    # Cancel the running solves of documents that have been replaced.
    if replaced := [k for k, old in old_designs.items() if old != rows[k][State.DESIGN].input_hash]:
        running = Job.objects.filter(hazard__in=replaced, kind=SOLVE, status=JobStatus.RUNNING)
        running.update(cancel_requested=True)
    ranking.update_importance({one: rows[one.hazard.pk][State.DESIGN] for one in subjects}, matrix)
    return assessor


def _queue_in_batches(assessor: "_Assessor", queue: Queue, slow: Collection[int] = ()) -> None:
    """Queue small hazards first, worst first; then those never timed; then the large ones."""
    small, untimed, large = [], [], []
    for subject in sorted(assessor.pending(), key=lambda one: -one.hazard.risk_rank):
        design = assessor.results.get(subject.design.input_hash)
        if subject.hazard.pk in slow or (design and design.seconds >= QUICK_SECONDS):
            large.append(subject.hazard)
        elif design:
            small.append(subject.hazard)
        else:
            untimed.append(subject)
    untimed.sort(key=lambda one: len(one.revision.text))
    queue_batched(small, queue)
    queue_batched([subject.hazard for subject in untimed], queue)
    queue_individually(large, queue)


def solve_again(actor: Actor, hazard: Hazard) -> None:
    """Retry what failed, and what gave only bounds if the budget has changed since."""
    with writing():
        hazard = Hazard.objects.get(pk=hazard.pk)
        require(actor, Right.EDIT, hazard.site)
        hazard.assessments.filter(status=SolveStatus.FAILED).update(
            status=SolveStatus.PENDING, error=""
        )
        audit.record(actor, "hazard.solve_requested", hazard.code, hazard=hazard)
        reassess(hazard)


def outcomes_of(revision: Revision) -> list[Outcome]:
    return [Outcome.model_validate(data) for data in revision.data.get("outcomes", [])]


class _Assessor:
    """Classes the given states of hazards of one site, in a fixed number of queries."""

    def __init__(
        self,
        subjects: Sequence[Subject],
        matrix: Matrix,
        states: list[str],
        failures: Mapping[str, str],
    ) -> None:
        self._matrix, self._states, self._failures = matrix, states, failures
        self._batch = Batch(Assessment, OutcomeRisk)
        record = load_plant_record(subjects)
        self._now = timezone.now()
        self._conditions = [record.conditions(subject, self._now) for subject in subjects]
        self._effects = EffectUpdater(subjects, record, self._batch)
        self.results = stored_results(
            scenario.input_hash
            for conditions in self._conditions
            for scenario in (
                conditions.scenario,
                conditions.subject.design,
                conditions.subject.inherent,
            )
        )
        stored = {"hazard__in": [subject.hazard.pk for subject in subjects], "state__in": states}
        self.rows: dict[int, dict[str, Assessment]] = defaultdict(dict)
        for row in Assessment.objects.filter(**stored):
            self.rows[row.hazard_id][row.state] = row
        self._outcome_rows = {
            (row.hazard_id, row.state, row.code): row
            for row in OutcomeRisk.objects.filter(**stored)
        }
        self._reclassed: dict[Hazard, dict[str, tuple[str, str]]] = defaultdict(dict)

    def run(self, actor: Actor) -> None:
        for conditions in self._conditions:
            subject, hazard = conditions.subject, conditions.subject.hazard
            outcomes = outcomes_of(subject.revision)
            scenarios = {
                State.CURRENT.value: conditions.scenario,
                State.DESIGN.value: subject.design,
                State.INHERENT.value: subject.inherent,
            }
            grades = {s: self._assess(subject, s, scenarios[s], outcomes) for s in self._states}
            current = self.rows[hazard.pk][State.CURRENT]
            self._batch.set(hazard, _hazard_fields(current) | {"changes_at": conditions.changes_at})
            intolerable = None
            if current.status == SolveStatus.SOLVED:
                design = self.results.get(subject.design.input_hash)
                intolerable = not conditions.scenario.as_designed and _made_intolerable(
                    grades[State.CURRENT], design.figures if design else None
                )
            self._effects.update(conditions, intolerable=intolerable)
        for row in self._outcome_rows.values():
            self._batch.drop(row)
        self._batch.store()
        # A what-if result that is now a real state is part of the history, and must not be pruned.
        if realised := [row.pk for row in self.results.values() if row.hypothetical]:
            Result.objects.filter(pk__in=realised).update(hypothetical=False)
        with audit.batched():
            self._log(actor)
            hooks.hazards_assessed([conditions.subject.hazard for conditions in self._conditions])

    def pending(self) -> list[Subject]:
        """After `run`, those that lack a result."""
        return [
            conditions.subject
            for conditions in self._conditions
            if any(
                row.status == SolveStatus.PENDING
                for row in self.rows[conditions.subject.hazard.pk].values()
            )
        ]

    def _log(self, actor: Actor) -> None:
        self._effects.log(actor)
        for hazard, moves in self._reclassed.items():
            before, after = ({state: pair[i] for state, pair in moves.items()} for i in (0, 1))
            audit.record(
                SYSTEM, "hazard.reclassed", hazard.code, hazard=hazard, before=before, after=after
            )

    def _assess(
        self, subject: Subject, state: str, scenario: Scenario, outcomes: list[Outcome]
    ) -> dict[str, OutcomeGrade]:
        """Returns the grades of the harmful outcomes."""
        hazard = subject.hazard
        rows = self.rows[hazard.pk]
        row = rows[state] = rows.get(state) or Assessment(hazard=hazard, state=state)
        result = self.results.get(scenario.input_hash)
        figures = result.figures if result else None
        harmful = {}
        for position, outcome in enumerate(outcomes):
            grade = grade_outcome(outcome, figures, self._matrix, as_designed=scenario.as_designed)
            if outcome.harmful:
                harmful[outcome.code] = grade
            outcome_row = self._outcome_rows.pop((hazard.pk, state, outcome.code), None)
            self._batch.set(
                outcome_row or OutcomeRisk(hazard=hazard, state=state, code=outcome.code),
                vars(grade) | _outcome_fields(outcome) | {"position": position},
            )
        values = vars(grade_hazard(harmful.values())) | _top_event_fields(figures)
        values |= _status_fields(row, scenario, result, self._failures)
        if result:
            if row.last_known_class not in ("", values["risk_class"]):
                self._reclassed[hazard][state] = (row.last_known_class, values["risk_class"])
            values["last_known_class"] = values["risk_class"]
        values["revision_number"] = subject.revision.number
        self._batch.set(row, values, updated_at=self._now)
        return harmful


def _made_intolerable(grades: dict[str, OutcomeGrade], design: Figures | None) -> bool:
    """Whether an outcome is intolerable and may be more frequent than by design."""
    for code, grade in grades.items():
        if grade.risk_class == RiskClass.INTOLERABLE:
            designed = design["outcomes"].get(code) if design else None
            if designed is None or grade.frequency is None:
                return True
            if significant(grade.frequency) > significant(designed["lower"]):
                return True
    return False


def _outcome_fields(outcome: Outcome) -> dict[str, Any]:
    return {
        key: getattr(outcome, key) for key in ("name", "harmful", "severity", "target_frequency")
    }


def _status_fields(
    row: Assessment, scenario: Scenario, result: Result | None, failures: Mapping[str, str]
) -> dict[str, Any]:
    key = scenario.input_hash
    error = "" if result else failures.get(key) or (row.error if row.input_hash == key else "")
    unsolved = SolveStatus.FAILED if error else SolveStatus.PENDING
    return {
        "status": (SolveStatus.SOLVED if result else unsolved).value,
        "error": error,
        "result_id": result and result.pk,
        "input_hash": key,
        "solver_version": solver.SOLVER_VERSION,
    }


def _top_event_fields(figures: Figures | None) -> dict[str, Any]:
    top = figures["top"] if figures else None
    return {
        "top_frequency": top["upper"] if top else None,
        "top_is_bound": bool(top and top["bound"]),
        "warning_count": figures["warnings"] if figures else 0,
    }


def _hazard_fields(current: Assessment) -> dict[str, Any]:
    # A hazard that was intolerable stays at the top of the list while it has no answer.
    classes = {current.risk_class, current.last_known_class} - {""}
    return {
        "solve_status": current.status,
        "risk_class": current.risk_class,
        "risk_rank": max(map(rank, classes)),
        "top_frequency": current.top_frequency,
    }
