"""The register as it stood at a moment, rebuilt from what was recorded up to then."""

import json
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import OuterRef, Subquery
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import (
    AuditEntry,
    Hazard,
    HazardStatus,
    Queue,
    Revision,
    RiskMatrix,
    Site,
    State,
)
from registry.models.risk import rank
from registry.models.site_dates import day_end, today_at
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, Right, require
from registry.services.core.revisions import HAZARD_FIELDS
from registry.services.core.state.record import load_record
from registry.services.core.subject import Subject
from registry.services.explore.calculations import Answer, Case, answers_to, case_of, overall_status

EARLIEST_YEAR = 1970


@dataclass(frozen=True)
class PastHazard:
    """`area` and `owner` are the names that they had when they were given to the hazard."""

    revision: Revision
    status: str
    area: str | None
    owner: str | None
    answer: Answer


@dataclass(frozen=True)
class PastRegister:
    """Worst first, with the retired hazards last."""

    site: Site
    moment: datetime
    state: str
    matrix: RiskMatrix
    hazards: list[PastHazard]

    @property
    def status(self) -> str:
        return overall_status([hazard.answer for hazard in self.hazards])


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
    newest = Revision.objects.filter(hazard=OuterRef("pk"), created_at__lte=moment)
    chosen = Hazard.objects.filter(site=site).values(
        then=Subquery(newest.order_by("-number").values("pk")[:1])
    )
    revisions = Revision.objects.filter(pk__in=chosen).select_related("hazard__site")
    subjects = [Subject(row.hazard, row) for row in revisions.defer("hazard__search_text")]
    answers = answers_to(actor, _cases(subjects, moment, state), matrix.matrix, Queue.BULK)
    details = _details(site, moment)
    hazards = [
        PastHazard(subject.revision, answer=answer, **details[subject.hazard.pk])
        for subject, answer in zip(subjects, answers, strict=True)
    ]
    return PastRegister(site, moment, state, matrix, sorted(hazards, key=_worst_first))


def _cases(subjects: list[Subject], moment: datetime, state: str) -> list[Case]:
    if state == State.CURRENT:
        record = load_record(subjects, since=moment)
        return [case_of(s, record.conditions(s, moment).scenario) for s in subjects]
    return [case_of(s, s.design if state == State.DESIGN else s.inherent) for s in subjects]


def _details(site: Site, moment: datetime) -> dict[int | None, dict[str, Any]]:
    # A hazard's first entry is written a moment after its first revision.
    entries = AuditEntry.objects.filter(site=site, action="hazard.created")
    entries |= AuditEntry.objects.filter(site=site, action="hazard.updated", at__lte=moment)
    details: dict[int | None, dict[str, Any]] = {}
    for hazard, text in entries.order_by("sequence").values_list("hazard", "after_text"):
        after = json.loads(text)
        details.setdefault(hazard, {}).update({k: after[k] for k in HAZARD_FIELDS if k in after})
    return details


def _worst_first(hazard: PastHazard) -> tuple[bool, int, str]:
    retired = hazard.status == HazardStatus.RETIRED
    return retired, -rank(hazard.answer.risk.risk_class), hazard.revision.hazard.code
