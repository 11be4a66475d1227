"""Rows with their class, which is worked out from the site's present matrix at each reading."""

from collections.abc import Iterable
from typing import Any

from django.db.models import BooleanField, Case, Count, F, Q, TextField, Value, When

from registry.models import HazardStatus, RiskClass, Site
from registry.models.studies import CriticalityRule, Study, StudyRow

_LIVE_LINK = Q(hazard__status__in=[s for s in HazardStatus.values if s != HazardStatus.RETIRED])
UNCOVERED = Q(covered=False, study__retired=False)


def threshold_of(site: Site) -> int | None:
    return CriticalityRule.objects.filter(site=site).values_list("threshold", flat=True).first()


def _class_cases(sites: Iterable[Site]) -> list[When]:
    cases = []
    for site in sites:
        matrix = site.current_matrix().matrix
        for likelihood in matrix.likelihoods:
            for name in sorted(set(likelihood.classes)):
                pairs = zip(matrix.severities, likelihood.classes, strict=True)
                codes = [level.code for level, risk_class in pairs if risk_class == name]
                cell = Q(site=site.pk, likelihood=likelihood.code, severity__in=codes)
                cases.append(When(cell, then=Value(name)))
    return cases


def _as_boolean(condition: Q) -> Case:
    return Case(When(condition, then=True), default=False, output_field=BooleanField())


def classed_rows(sites: Iterable[Site]) -> Any:
    """With `risk_class`, `criticality`, `measures_due` (None if unknown), `serious`, `covered`."""
    sites, threshold = list(sites), F("site__criticality_rule__threshold")
    rows: Any = StudyRow.objects.filter(site__in=sites, removed=False)
    unassessed = Value(RiskClass.UNASSESSED.value)
    rows = rows.select_related("site", "study", "hazard").annotate(
        risk_class=Case(*_class_cases(sites), default=unassessed, output_field=TextField()),
        criticality=F("probability_index") + F("severity_index"),
    )
    high_risk = Q(risk_class__in=[RiskClass.TOLERABLE.value, RiskClass.INTOLERABLE.value])
    return rows.annotate(
        measures_due=Case(
            When(criticality__gte=threshold, then=True),
            When(criticality__lt=threshold, then=False),
            output_field=BooleanField(null=True),
        ),
        serious=_as_boolean(high_risk | Q(criticality__gte=threshold)),
        covered=_as_boolean(_LIVE_LINK & Q(changed_since_linked=False)),
    )


def uncovered(rows: Any, *, unassessed: bool = False) -> Any:
    """The serious rows that no bow-tie covers, worst first; or those that may be serious."""
    wanted = Q(serious=False, risk_class=RiskClass.UNASSESSED) if unassessed else Q(serious=True)
    rank = Case(
        When(risk_class=RiskClass.INTOLERABLE.value, then=0),
        When(measures_due=True, then=1),
        default=2,
    )
    order = (rank, F("criticality").desc(nulls_last=True), "study_id", "position")
    return rows.filter(UNCOVERED & wanted).order_by(*order)


def studies_with_row_counts() -> Any:
    rows = Count("rows", filter=Q(rows__removed=False))
    studies = Study.objects.select_related("site").annotate(row_count=rows)
    return studies.order_by("search_text", "id")
