"""The register as it stood at a moment, rebuilt from what was recorded up to then."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.db.models import OuterRef, Q, Subquery
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.matrix import Matrix
from registry.models import (
    AuditEntry,
    Hazard,
    HazardStatus,
    Queue,
    Revision,
    RiskClass,
    RiskMatrix,
    Site,
    SolveStatus,
    State,
)
from registry.models.audit import STATUS_CHANGES
from registry.models.risk import rank
from registry.models.site_dates import day_end, today_at
from registry.services.base.bulk import filter_in_chunks, reduced_garbage_collection
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, Right, require
from registry.services.core.classing import grade_hazard
from registry.services.core.revisions import HAZARD_FIELDS
from registry.services.core.state.record import load_plant_record
from registry.services.core.subject import Subject
from registry.services.explore.calculations import (
    CaseResult,
    SolveCase,
    case_of,
    get_or_enqueue_results,
)
from registry.services.explore.stored_classes import Cell, ClassAndCells, stored_classes_at

EARLIEST_YEAR = 1970
_REVISION_COLUMNS = ("number", "text", "hazard__code", "hazard__site", "hazard__revision_number")


@dataclass(frozen=True)
class PastHazard:
    """`area` and `owner` are the names that they had when they were given to the hazard."""

    revision: Revision
    status: str
    area: str | None
    owner: str | None
    answer: CaseResult


class PastSummary(NamedTuple):
    """What it takes to order and count a hazard. `cells` are of its harmful outcomes."""

    hazard_id: int
    code: str
    status: str
    solve_status: str
    risk_class: str
    cells: set[Cell]


class _PastSolver:
    """Works out some hazards of a site at a moment, from their revisions and the record."""

    def __init__(self, actor: Actor, moment: datetime, state: str, matrix: Matrix) -> None:
        self._actor, self._moment, self._state, self._matrix = actor, moment, state, matrix
        self._known: dict[int, tuple[Revision, CaseResult]] = {}

    def answers(self, keys: Collection[int]) -> dict[int, tuple[Revision, CaseResult]]:
        """By hazard. One that did not exist yet is absent."""
        newest = Revision.objects.filter(hazard=OuterRef("pk"), created_at__lte=self._moment)
        hazards = Hazard.objects.annotate(
            then=Subquery(newest.order_by("-number").values("pk")[:1])
        )
        unknown = [key for key in keys if key not in self._known]
        chosen = filter(
            None, filter_in_chunks(hazards.values_list("then", flat=True), "pk", unknown)
        )
        rows = Revision.objects.select_related("hazard").only(*_REVISION_COLUMNS)
        subjects = [Subject(row.hazard, row) for row in filter_in_chunks(rows, "pk", chosen)]
        answers = get_or_enqueue_results(
            self._actor, self._cases(subjects), self._matrix, Queue.BULK
        )
        for subject, answer in zip(subjects, answers, strict=True):
            self._known[subject.hazard.pk] = subject.revision, answer
        return {key: self._known[key] for key in keys if key in self._known}

    def _cases(self, subjects: list[Subject]) -> list[SolveCase]:
        moment, state = self._moment, self._state
        if state == State.CURRENT:
            record = load_plant_record(subjects, since=moment, until=moment)
            return [case_of(s, record.conditions(s, moment).scenario) for s in subjects]
        return [case_of(s, s.design if state == State.DESIGN else s.inherent) for s in subjects]

    def hazards(self, keys: list[int]) -> list[PastHazard]:
        answers, details = self.answers(keys), _details(keys, self._moment)
        return [PastHazard(answers[k][0], answer=answers[k][1], **details[k]) for k in keys]


@dataclass(frozen=True)
class PastHazards:
    """For a paginator or a download: only the slice that is asked for is read in full."""

    summaries: list[PastSummary]
    _moment: _PastSolver

    def __len__(self) -> int:
        return len(self.summaries)

    def __getitem__(self, part: slice) -> list[PastHazard]:
        return self._moment.hazards([one.hazard_id for one in self.summaries[part]])

    def __iter__(self) -> Iterator[PastHazard]:
        return iter(self[:])

    def in_service(self) -> list[PastSummary]:
        retired = HazardStatus.RETIRED.value
        return [one for one in self.summaries if one.status != retired]

    def in_cell(self, cell: Cell) -> "PastHazards":
        return replace(self, summaries=[one for one in self.in_service() if cell in one.cells])


@dataclass(frozen=True)
class PastRegister:
    """Worst first, with the retired hazards last."""

    site: Site
    moment: datetime
    state: str
    matrix: RiskMatrix
    hazards: PastHazards


def moment_at(site: Site, when: date | datetime) -> datetime:
    """A date means the end of that day at the site, or now if it is not over yet."""
    zone, now = ZoneInfo(site.time_zone), timezone.now()
    if not EARLIEST_YEAR <= when.year <= now.year + 1:
        raise Invalid(_("Give a date from {year} to today.").format(year=EARLIEST_YEAR), "as_of")
    if isinstance(when, datetime):
        moment = when if when.tzinfo else when.replace(tzinfo=zone)
        future = moment > now
    else:
        moment, future = day_end(site, when), when > today_at(site)
    if future:
        raise Invalid(_("That is in the future."), "as_of")
    return min(moment, now)


def register_as_of(
    actor: Actor, site: Site, moment: datetime, state: str = State.CURRENT
) -> PastRegister:
    require(actor, Right.VIEW, site)
    versions = site.matrices.order_by("version")
    matrix = versions.filter(created_at__lte=moment).last() or versions[0]
    then = _PastSolver(actor, moment, state, matrix.matrix)
    with reduced_garbage_collection():
        hazards = list(site.hazards.values_list("pk", "code", "status"))
        earlier_statuses = _statuses_before_change(site, moment)
        stored = stored_classes_at(site, moment, state, matrix)
        answers = then.answers([key for key, _code, _status in hazards if key not in stored])
        solved, summaries = SolveStatus.SOLVED.value, []
        for key, code, present_status in hazards:
            status = earlier_statuses.get(key, present_status)
            if key in stored:
                summaries.append(PastSummary(key, code, status, solved, *stored[key]))
            elif key in answers:
                answer = answers[key][1]
                summaries.append(
                    PastSummary(key, code, status, answer.status, *_class_and_cells(answer))
                )
    ranks, retired = {name: rank(name) for name in RiskClass.values}, HazardStatus.RETIRED.value
    summaries.sort(key=lambda one: (one.status == retired, -ranks[one.risk_class], one.code))
    return PastRegister(site, moment, state, matrix, PastHazards(summaries, then))


def _class_and_cells(answer: CaseResult) -> ClassAndCells:
    cells = {(grade.likelihood, grade.worst_severity) for grade in answer.harmful_grades}
    return grade_hazard(answer.harmful_grades).risk_class, cells


def _statuses_before_change(site: Site, moment: datetime) -> dict[int | None, str]:
    """Of the hazards whose status has changed since the moment, the one that they had then."""
    changes = AuditEntry.objects.filter(STATUS_CHANGES, site=site, at__gt=moment)
    latest_first = changes.order_by("-sequence").values_list("hazard", "before_text")
    return {hazard: json.loads(text)["status"] for hazard, text in latest_first}


def _details(keys: list[int], moment: datetime) -> dict[int | None, dict[str, Any]]:
    # A hazard's first entry is written a moment after its first revision.
    so_far = Q(action="hazard.created") | Q(action="hazard.updated", at__lte=moment)
    entries = AuditEntry.objects.filter(so_far).order_by("sequence")
    details: dict[int | None, dict[str, Any]] = {}
    for hazard, text in filter_in_chunks(
        entries.values_list("hazard", "after_text"), "hazard", keys
    ):
        after = json.loads(text)
        details.setdefault(hazard, {}).update({k: after[k] for k in HAZARD_FIELDS if k in after})
    return details
