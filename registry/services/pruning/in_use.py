"""Finds the rows that are still needed, through a foreign key or a hash."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TypeVar

from django.db.models import Exists, ForeignObjectRel, Model, OuterRef, QuerySet

from registry.models import Assessment, Job, JobStatus, Result, State
from registry.models.explore import SavedScenario
from registry.services.base.bulk import filter_in_chunks
from registry.services.base.errors import Invalid
from registry.services.core.uncertainty import UNCERTAINTY
from registry.services.explore.changes import read_changes
from registry.services.explore.what_if import STATES, build_inputs

Row = TypeVar("Row", bound=Model)


def unreferenced(rows: QuerySet[Row]) -> QuerySet[Row]:
    """Those that no foreign key points to. The models are asked, so a new one is not missed."""
    for relation in rows.model._meta.get_fields(include_hidden=True):
        if isinstance(relation, ForeignObjectRel):
            key = relation.field
            rows = rows.exclude(
                Exists(key.model._base_manager.filter(**{key.name: OuterRef("pk")}))
            )
    return rows


def results_of_saved_scenarios() -> set[int]:
    ids = Result.objects.values_list("pk", flat=True)
    return set(filter_in_chunks(ids, "input_hash", set(_hashes_of_saved_scenarios())))


def _hashes_of_saved_scenarios() -> Iterator[str]:
    """In both states, since a comparison or a measure may ask for either."""
    for scenario in SavedScenario.objects.select_related("hazard__site"):
        hazard = scenario.hazard
        if scenario.promoted_revision:
            asked = [(hazard.revisions.get(number=scenario.revision_number), State.DESIGN)]
        else:
            asked = [(hazard.revision, state) for state in STATES]
        for revision, state in asked:
            with suppress(Invalid):  # it no longer applies, and so shows no figures
                question = build_inputs(hazard, revision, read_changes(scenario.changes), state)
                yield from (case.key for case in question.cases)


def shown_uncertainty_runs() -> set[int]:
    """A Monte Carlo result lives in its job.

    These are each hazard's last run, which tells its page that there was one, and the last run
    and last finished run of each of its present states.
    """
    runs = Job.objects.filter(kind=UNCERTAINTY).order_by("pk")
    assessed = Assessment.objects.filter(hazard__in=runs.values("hazard"))
    present = set(assessed.values_list("hazard", "input_hash"))
    last: dict[object, int] = {}
    for pk, hazard, status, payload in runs.values_list("pk", "hazard", "status", "payload"):
        last[hazard] = pk
        if (inputs := (hazard, payload["input_hash"])) in present:
            last[inputs] = last[inputs, status == JobStatus.SUCCEEDED] = pk
    return set(last.values())
