"""Stores each barrier's totals over its hazards on its own row, so that lists need not sum them."""

from collections import defaultdict
from collections.abc import Collection
from math import fsum
from typing import Any

from django.db.models import Count, QuerySet, Sum

from registry.models import Barrier, BarrierUse, HazardStatus
from registry.models.barriers import Gap
from registry.models.risk import rank
from registry.services.base.batch import Batch
from registry.services.base.bulk import filter_in_chunks


def uses_in_service() -> QuerySet[BarrierUse]:
    return BarrierUse.objects.exclude(hazard__status=HazardStatus.RETIRED)


def update(barriers: Collection[int]) -> None:
    """Call it inside `writing()` after these barriers' uses, or their hazards' status, changed.

    Totals are recomputed: subtracting a large term from a running total would lose the small ones.
    """
    alike = uses_in_service().values(
        "barrier", "gap", "worst_weight", "worst_severity", "worst_class"
    )
    sums = alike.annotate(uses=Count("pk"), weighted=Sum("importance"), plain=Sum("rise"))
    groups = defaultdict(list)
    for group in filter_in_chunks(sums, "barrier", barriers):
        groups[group["barrier"]].append(group)
    batch = Batch()
    for row in filter_in_chunks(Barrier.objects.all(), "pk", barriers):
        batch.set(row, _total_fields(groups[row.pk]))
    batch.store()


def _total_fields(groups: list[dict[str, Any]]) -> dict[str, Any]:
    gaps = [gap for gap in Gap.values if any(group["gap"] == gap for group in groups)]

    def total(name: str) -> float | None:
        known = [group[name] for group in groups if group[name] is not None]
        return fsum(known) if any(known) or (known and not gaps) else None

    importance = total("weighted")
    severities = [(group["worst_weight"], group["worst_severity"]) for group in groups]
    classes = [group["worst_class"] for group in groups if group["worst_class"]]
    return {
        "use_count": sum(group["uses"] for group in groups),
        "importance": importance,
        "rise": total("plain"),
        "severity": max(severities, default=(0, ""))[1],
        "risk_class": max(classes, key=rank, default=""),
        "gaps": " ".join(gaps),
        "precedence": importance or (-1.0 if groups and not gaps else 0.0),
    }
