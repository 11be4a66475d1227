"""The hazards that are worst now."""

import heapq
import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from django.db.models import F, FilteredRelation, Q

from registry.matrix import Matrix
from registry.models import Hazard, OutcomeRisk, SolveStatus, State
from registry.models.hazards import HazardQuerySet
from registry.services.core.ranking import severity_weight


@dataclass(frozen=True)
class WorstHazard:
    """`outcome` is the one that gives the hazard its class, if one does."""

    hazard: Hazard
    outcome: OutcomeRisk | None


class _Cell(NamedTuple):
    """A matrix cell. `limit` stands in for the frequency where the likelihood was judged."""

    limit: float
    weight: float


def worst_hazards(
    hazards: HazardQuerySet, matrices: dict[int, Matrix], limit: int
) -> list[WorstHazard]:
    """By class, and within it by the frequency of the worst outcome, weighted by its severity."""
    ranks = list(hazards.worst_first().values_list("risk_rank", flat=True)[:limit])
    if not ranks:
        return []
    deciding = Q(
        outcome_risks__state=State.CURRENT,
        outcome_risks__harmful=True,
        outcome_risks__risk_class=F("risk_class"),
        solve_status=SolveStatus.SOLVED,
    )
    candidates = hazards.filter(risk_rank__gte=min(ranks)).order_by()
    candidates = candidates.alias(outcome=FilteredRelation("outcome_risks", condition=deciding))
    columns = (f"outcome__{name}" for name in ("pk", "frequency", "likelihood", "worst_severity"))
    scale = cache(lambda site, row, column: _matrix_cell(matrices[site], row, column))
    places: dict[int, tuple[int, str]] = {}
    largest: dict[int, tuple[float, int]] = {}
    for pk, rank, code, site, outcome, frequency, row, column in candidates.values_list(
        "pk", "risk_rank", "code", "site", *columns
    ):
        places[pk] = rank, code
        if outcome and (cell := scale(site, row, column)):
            found = (cell.limit if frequency is None else frequency) * cell.weight, outcome
            largest[pk] = max(largest.get(pk, found), found)
    # One without a figure may be the worst of its class.
    order = (
        (-rank, -largest[pk][0] if pk in largest else -math.inf, code, pk)
        for pk, (rank, code) in places.items()
    )
    chosen = [entry[-1] for entry in heapq.nsmallest(limit, order)]
    shown = Hazard.objects.select_related("site", "area").prefetch_related("assessments")
    rows = shown.defer("search_text").in_bulk(chosen)
    outcomes = OutcomeRisk.objects.filter(pk__in=[largest[pk][1] for pk in chosen if pk in largest])
    by_hazard = {outcome.hazard_id: outcome for outcome in outcomes}
    return [WorstHazard(rows[pk], by_hazard.get(pk)) for pk in chosen if pk in rows]


def _matrix_cell(matrix: Matrix, likelihood: str, severity: str) -> _Cell | None:
    codes = [level.code for level in matrix.severities]
    row = matrix.row_named(likelihood)
    if row is None or severity not in codes:
        return None
    return _Cell(row.upper_limit or math.inf, severity_weight(matrix, codes.index(severity)))
