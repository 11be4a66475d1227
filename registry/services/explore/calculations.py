"""Results for inputs other than a hazard's present ones. The worker solves; requests only ask."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from django.db.models import F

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
    SolveStatus,
)
from registry.models.jobs import UNFINISHED
from registry.services import jobs
from registry.services.base.bulk import chunks
from registry.services.base.permissions import Actor, Right, as_user, require
from registry.services.base.transactions import writing
from registry.services.core import results
from registry.services.core.classing import OutcomeGrade, grade_hazard, grade_outcome
from registry.services.core.results import solver_budget, stored_results
from registry.services.core.scenario import Scenario
from registry.services.core.subject import Subject
from registry.services.jobs import JobControl, JobKind
from registry.services.jobs.on_demand import JobState, reusable
from registry.text import to_json
from solver.document import Document, Outcome

EXPLORE = "explore"
# A user's further cases are not queued at once, but by a later poll.
MAX_JOBS_PER_USER = 20
_HASHES_PER_QUERY = 500


@dataclass(frozen=True)
class SolveCase:
    """Something to solve. `as_judged` says that the team's judged likelihoods hold for it."""

    hazard: Hazard
    data: dict[str, Any]
    scenario: Scenario
    as_judged: bool
    hypothetical: bool = False

    @cached_property
    def key(self) -> str:
        return self.scenario.input_hash

    @cached_property
    def document(self) -> Document:
        return Document.model_validate(self.data)


def case_of(subject: Subject, scenario: Scenario, *, hypothetical: bool = False) -> SolveCase:
    as_judged = scenario.as_designed and not hypothetical
    return SolveCase(subject.hazard, subject.revision.data, scenario, as_judged, hypothetical)


def unsaved_subject(hazard: Hazard, document: Document) -> Subject:
    return Subject(hazard, Revision(text=to_json(document.to_data())))


@dataclass(frozen=True)
class CaseResult:
    """A case with its classes. `risk` and `outcomes` are unsaved model instances."""

    case: SolveCase
    matrix: Matrix
    result: Result | None
    error: str

    @property
    def status(self) -> str:
        unsolved = SolveStatus.FAILED if self.error else SolveStatus.PENDING
        return (SolveStatus.SOLVED if self.result else unsolved).value

    @cached_property
    def _grades(self) -> list[tuple[Outcome, Any]]:
        figures = self.result.figures if self.result else None
        outcomes = map(Outcome.model_validate, self.case.data.get("outcomes", []))
        return [
            (outcome, grade_outcome(outcome, figures, self.matrix, as_designed=self.case.as_judged))
            for outcome in outcomes
        ]

    @property
    def harmful_grades(self) -> list[OutcomeGrade]:
        return [grade for outcome, grade in self._grades if outcome.harmful]

    @cached_property
    def outcomes(self) -> dict[str, OutcomeRisk]:
        copied = {"code", "name", "harmful", "severity", "target_frequency"}
        return {
            outcome.code: OutcomeRisk(**outcome.model_dump(include=copied), **asdict(grade))
            for outcome, grade in self._grades
        }

    @cached_property
    def risk(self) -> Assessment:
        top = self.result.figures["top"] if self.result else None
        return Assessment(
            status=self.status,
            error=self.error,
            top_frequency=top["upper"] if top else None,
            top_is_bound=bool(top and top["bound"]),
            warning_count=self.result.figures["warnings"] if self.result else 0,
            **asdict(grade_hazard(self.harmful_grades)),
        )


def overall_status(answers: Sequence[CaseResult]) -> str:
    statuses = {answer.status for answer in answers}
    unsolved = (s.value for s in (SolveStatus.FAILED, SolveStatus.PENDING) if s.value in statuses)
    return next(unsolved, SolveStatus.SOLVED.value)


def get_or_enqueue_results(
    actor: Actor, cases: Sequence[SolveCase], matrix: Matrix, queue: Queue = Queue.DEFAULT
) -> list[CaseResult]:
    """The stored result of each case, all at one site. Missing ones are queued."""
    if cases:
        require(actor, Right.VIEW, cases[0].hazard.site)
    stored = _stored_results([case.key for case in cases])
    missing = {case.key: case for case in cases if case.key not in stored}
    errors = _enqueue_missing(actor, missing, queue) if missing else {}
    return [CaseResult(c, matrix, stored.get(c.key), errors.get(c.key, "")) for c in cases]


def _stored_results(keys: list[str]) -> dict[str, Result]:
    batches = chunks(keys, _HASHES_PER_QUERY)
    return {key: row for batch in batches for key, row in stored_results(batch).items()}


def _known_errors() -> dict[str, str]:
    """By input hash, the error of each recent failure, and "" for what is being solved."""
    unsolved = Assessment.objects.exclude(status=SolveStatus.SOLVED)
    # The answer is the stored result. If that is gone, the job that stored it is of no use.
    rows = reusable(Job.objects.filter(kind=EXPLORE).exclude(status=JobStatus.SUCCEEDED))
    keyed = rows.only("status", "error").annotate(key=F("payload__key")).order_by("id")
    return dict(unsolved.values_list("input_hash", "error")) | {
        job.key.removeprefix("#"): JobState(job).error for job in keyed
    }


def _free_slots(actor: Actor) -> int:
    own = Job.objects.filter(kind=EXPLORE, status__in=UNFINISHED, created_by=as_user(actor))
    return max(MAX_JOBS_PER_USER - own.count(), 0)


def _enqueue_missing(actor: Actor, missing: dict[str, SolveCase], queue: Queue) -> dict[str, str]:
    asked = _known_errors()
    if missing.keys() <= asked.keys() or not _free_slots(actor):
        return asked
    with writing():
        asked = _known_errors()
        wanted = [key for key in missing if key not in asked][: _free_slots(actor)]
        solved_meanwhile = stored_results(wanted)
        for case in (missing[key] for key in wanted if key not in solved_meanwhile):
            # As text, since JSONB would alter it. The "#" stops SQLite reading the key as a number.
            inputs = to_json([case.data, asdict(case.scenario)])
            payload = {"key": f"#{case.key}", "inputs": inputs, "hypothetical": case.hypothetical}
            hazard = case.hazard
            jobs.enqueue(
                EXPLORE, hazard.site, hazard=hazard, payload=payload, queue=queue, actor=actor
            )
    return asked


def _solve(job: Job, control: JobControl) -> None:
    data, fields = json.loads(job.payload["inputs"])
    scenario = Scenario(**fields)
    if not stored_results([scenario.input_hash]):
        budget = solver_budget(control.cancelled)
        row = results.solve(Document.model_validate(data), scenario, budget)
        row.hypothetical = job.payload.get("hypothetical", False)
        results.store([row])


def _drop_inputs(job: Job) -> None:
    Job.objects.filter(pk=job.pk).update(payload={"key": job.payload["key"]})


jobs.KINDS[EXPLORE] = JobKind(_solve, _drop_inputs)
