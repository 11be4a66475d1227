"""A hazard's LOPA worksheets. The worker solves what they need; requests only ask."""

from dataclasses import dataclass, field, replace
from itertools import chain, repeat

from registry.decisions.lopa import Lopa, Worksheet
from registry.models import Hazard, SolveStatus, State
from registry.services.base.permissions import Actor
from registry.services.core.results import stored_results
from registry.services.core.state.record import scenarios_by_state
from registry.services.explore.calculations import case_of, get_or_enqueue_results, unsaved_subject


@dataclass(frozen=True)
class LopaStudy:
    """There are worksheets only once it is solved. `error` may then say why a part is not known."""

    status: str
    revision: int
    state: str
    error: str = ""
    worksheets: list[Worksheet] = field(default_factory=list)


def lopa_of(actor: Actor, hazard: Hazard, state: str = State.CURRENT) -> LopaStudy:
    revision, state = hazard.revision, str(state)

    def study(status: SolveStatus, error: str = "", *sheets: Worksheet) -> LopaStudy:
        return LopaStudy(status.value, revision.number, state, error, list(sheets))

    scenario = scenarios_by_state(hazard, revision)[state]
    document = scenario.applied_to(revision.document)
    failed = {barrier.code: True for barrier in document.barriers if scenario.inherent}
    lopa = Lopa(document, {**scenario.overrides, **failed})
    if not lopa.outcomes:
        return study(SolveStatus.SOLVED)
    result = stored_results([scenario.input_hash]).get(scenario.input_hash)
    if result is None:
        error = hazard.risk[state].error
        return study(SolveStatus.FAILED if error else SolveStatus.PENDING, error)
    questions = lopa.questions()
    subjects = [unsaved_subject(hazard, question.document) for question in questions[:2]]
    # All but the first are about one document, which is hashed only once.
    cases = [
        case_of(subject, replace(subject.design, overrides=question.overrides))
        for question, subject in zip(questions, chain(subjects, repeat(subjects[-1])), strict=False)
    ]
    answers = get_or_enqueue_results(actor, cases, hazard.site.current_matrix().matrix)
    if any(answer.status == SolveStatus.PENDING for answer in answers):
        return study(SolveStatus.PENDING)
    results = [answer.result.data if answer.result else None for answer in answers]
    error = next((answer.error for answer in answers if answer.error), "")
    return study(SolveStatus.SOLVED, error, *lopa.worksheets(result.data, results))
