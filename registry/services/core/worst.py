"""The hazards that are worst now."""

from dataclasses import dataclass

from django.db.models import F

from registry.matrix import Matrix
from registry.models import Hazard, OutcomeRisk, SolveStatus, State
from registry.models.hazards import HazardQuerySet
from registry.services.core.ranking import severity_weight


@dataclass(frozen=True)
class Worst:
    """`outcome` is the one that gives the hazard its class, if one does."""

    hazard: Hazard
    outcome: OutcomeRisk | None


def worst_hazards(hazards: HazardQuerySet, matrices: dict[int, Matrix], limit: int) -> list[Worst]:
    """By class, and within it by the frequency of the worst outcome, weighted by its severity."""
    ranks = list(hazards.worst_first().values_list("risk_rank", flat=True)[:limit])
    candidates = hazards.filter(risk_rank__gte=min(ranks, default=0))
    deciding = OutcomeRisk.objects.filter(
        hazard__in=candidates.filter(solve_status=SolveStatus.SOLVED),
        state=State.CURRENT,
        harmful=True,
        risk_class=F("hazard__risk_class"),
    )
    largest: dict[int, tuple[float, int]] = {}
    for pk, hazard, site, frequency, row, column in deciding.values_list(
        "pk", "hazard", "hazard__site", "frequency", "likelihood", "worst_severity"
    ):
        if (size := _size(matrices[site], frequency, row, column)) is not None:
            largest[hazard] = max(largest.get(hazard, (size, pk)), (size, pk))
    # One without a figure may be the worst of its class.
    order = sorted(
        (-rank, -largest[pk][0] if pk in largest else -float("inf"), code, pk)
        for pk, rank, code in candidates.values_list("pk", "risk_rank", "code")
    )
    chosen = [entry[-1] for entry in order[:limit]]
    shown = Hazard.objects.select_related("site", "area").prefetch_related("assessments")
    rows = shown.defer("search_text").in_bulk(chosen)
    outcomes = OutcomeRisk.objects.filter(pk__in=[largest[pk][1] for pk in chosen if pk in largest])
    by_hazard = {outcome.hazard_id: outcome for outcome in outcomes}
    return [Worst(rows[pk], by_hazard.get(pk)) for pk in chosen if pk in rows]


def _size(matrix: Matrix, frequency: float | None, likelihood: str, severity: str) -> float | None:
    codes = [level.code for level in matrix.severities]
    row = matrix.row_named(likelihood)
    if row is None or severity not in codes:
        return None
    if frequency is None:
        frequency = row.upper_limit or float("inf")
    return frequency * severity_weight(matrix, codes.index(severity))
