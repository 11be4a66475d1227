"""Queries that the API and the pages share."""

from collections.abc import Iterable, Iterator

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery

from registry.matrix import Matrix
from registry.models import Assessment, AuditEntry, Hazard, OutcomeRisk, RiskMatrix, Site, State
from registry.models.hazards import HazardQuerySet

_NOT_LISTED = ("revision_number", "solver_version", "result", "error", "updated_at")


def matrices_of(sites: Iterable[Site]) -> dict[int, Matrix]:
    """The present matrix of each site, by the site's id, in one query."""
    newest = RiskMatrix.objects.filter(site=OuterRef("site")).order_by("-version")
    versions = RiskMatrix.objects.filter(site__in=sites, pk=Subquery(newest.values("pk")[:1]))
    return {version.site_id: version.matrix for version in versions}


def risks_of(hazards: Iterable[Hazard]) -> dict[int, dict[str, Assessment]]:
    """Each one's `risk`, by its id. For a page of hazards it is quicker than a prefetch."""
    found: dict[int, dict[str, Assessment]] = {hazard.pk: {} for hazard in hazards}
    for row in Assessment.objects.filter(hazard__in=list(found)).defer(*_NOT_LISTED):
        found[row.hazard_id][row.state] = row
    return found


def scan_in_sequence(entries: QuerySet[AuditEntry]) -> QuerySet[AuditEntry]:
    """The same entries, found by scanning the log in order: quick for the first or last page.

    With the filters applied directly, SQLite fetches every match by an index and then sorts them.
    """
    return AuditEntry.objects.filter(Exists(entries.filter(pk=OuterRef("pk"))))


def filter_hazards(
    hazards: HazardQuerySet,
    *,
    risk_class: str = "",
    likelihood: str = "",
    severity: str = "",
    category: str | None = None,
    state: str = State.CURRENT,
) -> HazardQuerySet:
    """Empty arguments do not filter. `likelihood` and `severity` pick a cell of `matrix_counts`."""
    if risk_class:
        classed = Assessment.objects.filter(state=state, risk_class=risk_class)
        hazards = hazards.filter(pk__in=classed.values("hazard"))
    if likelihood or severity or category:
        outcomes = _harmful_outcomes(state, category)
        if likelihood:
            outcomes = outcomes.filter(likelihood=likelihood)
        if severity:
            outcomes = outcomes.filter(_has_severity(outcomes, category, severity))
        hazards = hazards.filter(pk__in=outcomes.values("hazard"))
    return hazards


def matrix_counts(
    hazards: QuerySet[Hazard], state: str = State.CURRENT, category: str | None = None
) -> dict[tuple[str, str], int]:
    """By (likelihood, severity), how many hazards have a harmful outcome in that cell.

    The severity is the outcome's worst, or the one in `category`.
    """
    outcomes = _harmful_outcomes(state, category).exclude(likelihood="")
    outcomes = outcomes.filter(hazard__in=hazards.order_by().values("pk")).order_by()
    if not category:
        cells = outcomes.exclude(worst_severity="").values_list("likelihood", "worst_severity")
        return {
            (row, column): n for row, column, n in cells.annotate(Count("hazard", distinct=True))
        }
    counts: dict[tuple[str, str], int] = {}
    for _hazard, row, column in set(_cells_in_category(outcomes, category)):
        counts[row, column] = counts.get((row, column), 0) + 1
    return counts


def _harmful_outcomes(state: str, category: str | None) -> QuerySet[OutcomeRisk]:
    outcomes = OutcomeRisk.objects.filter(state=state, harmful=True)
    return outcomes.filter(severity__has_key=category) if category else outcomes


def _cells_in_category(
    outcomes: QuerySet[OutcomeRisk], category: str
) -> Iterator[tuple[int, str, str]]:
    for hazard, row, severity in outcomes.values_list("hazard", "likelihood", "severity"):
        yield hazard, row, severity[category]


def _has_severity(outcomes: QuerySet[OutcomeRisk], category: str | None, severity: str) -> Q:
    if not category:
        return Q(worst_severity=severity)
    # Compared here: a JSON key lookup would misread a category or a level such as "1".
    return Q(
        pk__in=[pk for pk, s in outcomes.values_list("pk", "severity") if s[category] == severity]
    )
