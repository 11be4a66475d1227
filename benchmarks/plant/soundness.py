"""Checks from the inside that a register at rest is whole. Django must be set up."""

import math
from collections import defaultdict
from collections.abc import Iterator

from django.utils import timezone

from registry.models import Assessment, Barrier, Hazard, SolveStatus, State
from registry.services.core.barrier_totals import uses_in_service
from registry.services.core.state.record import load_plant_record
from registry.services.core.subject import load_subjects
from registry.services.core.verification import verify_audit
from registry.services.live.clock import catch_up


def stored_faults() -> dict[str, list[str]]:
    catch_up()
    return {"results": [*_stale_results(), *_stale_sums()], "audit": verify_audit().report()}


def _stale_results() -> Iterator[str]:
    """Each state must show the result that was solved from the hazard's present inputs."""
    subjects = load_subjects(Hazard.objects.only("pk"))
    record, now = load_plant_record(subjects), timezone.now()
    rows = Assessment.objects.filter(status=SolveStatus.SOLVED)
    shown = set(rows.values_list("hazard", "state", "result__input_hash"))
    for subject in subjects:
        scenarios = {
            State.CURRENT: record.conditions(subject, now).scenario,
            State.DESIGN: subject.design,
            State.INHERENT: subject.inherent,
        }
        for state, scenario in scenarios.items():
            if (subject.hazard.pk, state, scenario.input_hash) not in shown:
                yield f"The {state} result of {subject.hazard} is not current."


def _stale_sums() -> Iterator[str]:
    uses = defaultdict(list)
    for key, importance in uses_in_service().values_list("barrier", "importance"):
        uses[key].append(importance or 0)
    for key, count, importance in Barrier.objects.values_list("pk", "use_count", "importance"):
        if count != len(uses[key]) or not math.isclose(importance or 0, sum(uses[key])):
            yield f"The importance of barrier {key} is not the sum over its hazards."
