"""The barrier register, and a barrier's own page."""

import math
from dataclasses import dataclass
from typing import Any

from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.formatting.labels import BARRIER_TYPES, label_of
from registry.formatting.names import Names
from registry.listing.base import Listing
from registry.listing.paging import PREVIEW_SIZE, get_page
from registry.lists.barrier_ranking import BarrierRankingListing
from registry.matrix import Matrix
from registry.models import Barrier, BarrierUse, Equipment, HazardStatus, Revision, Site
from registry.models.barriers import NamedItem
from registry.services.base.permissions import sites_for
from registry.services.core import ranking
from registry.services.core.queries import matrices_of
from registry.services.live.status import ItemStatus, barrier_statuses, equipment_statuses
from registry.web.common.access import find_row, user_of
from registry.web.common.capped import MAX_ROWS
from registry.web.common.lists import ListView
from registry.web.common.polling import plant_live
from solver import document as shapes

# The bars run from this many powers of ten below 1 a year, up to 1 a year.
BAR_DECADES = 9
ROLES = {
    "prevents": _("Prevents"),
    "mitigates": _("Mitigates"),
    "controls": _("Controls"),
    "input": _("Feeds"),
}


@dataclass(frozen=True)
class BarrierRow(ranking.BarrierImportance):
    matrix: Matrix
    status: ItemStatus
    sole_hazard: str | None

    @property
    def type(self) -> object:
        return BARRIER_TYPES.get(self.barrier.type, "")

    @property
    def severity_label(self) -> str:
        return label_of(self.matrix.severities, self.severity or "")

    @property
    def bar(self) -> float:
        return 1 + math.log10(self.importance) / BAR_DECADES if self.importance else 0


def ranked_rows(barriers: Any, sites: list[Site]) -> list[BarrierRow]:
    listed = list(barriers)
    matrices, statuses = matrices_of(sites), barrier_statuses(listed)
    alone = ranking.uses_in_service().filter(barrier__in=[b for b in listed if b.use_count == 1])
    hazards = dict(alone.values_list("barrier", "hazard__code"))
    return [BarrierRow(b, matrices[b.site_id], statuses[b.pk], hazards.get(b.pk)) for b in listed]


class BarrierListView(ListView):
    listing_class = BarrierRankingListing
    template_name = "registry/barriers/barriers.html"
    is_live = True

    def get_context(self, listing: Listing) -> dict[str, Any]:
        return {
            "rows": ranked_rows(listing.page, listing.sites),
            "incomplete": listing.rows.filter(ranking.has_gap()).count(),
        }


@require_safe
def barrier(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    found = find_row(request, Barrier.objects.select_related("site"), pk)
    live = plant_live([found.site])
    if unchanged := live.unchanged(request):
        return unchanged
    [row] = ranked_rows([found], [found.site])
    every_use = BarrierUse.objects.filter(barrier=found).select_related("hazard")
    by_importance = ranking.uses_by_importance().filter(barrier=found).select_related("hazard")
    page = get_page(request, by_importance.defer("hazard__search_text"), PREVIEW_SIZE)
    context = {
        "live": live,
        "barrier": found,
        "row": row,
        "page": page,
        "uses": _use_rows(list(page), row.matrix),
        "retired_uses": every_use.filter(hazard__status=HazardStatus.RETIRED)[:MAX_ROWS],
        "many_sites": sites_for(user).count() > 1,
        "tags": _equipment_under(found),
        **_definition(found, every_use),
    }
    return render(request, "registry/barriers/barrier.html", context)


def _use_rows(uses: list[BarrierUse], matrix: Matrix) -> list[dict[str, Any]]:
    items = NamedItem.objects.filter(hazard__in=[use.hazard_id for use in uses])
    places = items.exclude(kind="event").values_list("hazard", "code", "name")
    names = {(hazard, code): name for hazard, code, name in places}
    return [
        {
            "use": use,
            "places": [
                (ROLES[place["role"]], names.get((use.hazard_id, place["code"]), place["code"]))
                for place in use.places
            ],
            "effects": [
                effect
                | {
                    "failed": effect["frequency"] + effect["rise"],
                    "severity": label_of(matrix.severities, effect["severity"] or ""),
                }
                for effect in use.effects
            ],
        }
        for use in uses
    ]


def _equipment_under(barrier: Barrier) -> list[tuple[Equipment, ItemStatus]]:
    uses = ranking.uses_in_service().filter(barrier=barrier)
    keys = {key for tags in uses.values_list("tags", flat=True).distinct() for key in tags}
    tags = barrier.site.equipment.filter(Q(key__in=keys) | Q(pk=barrier.equipment_id))
    rows = list(tags.order_by("key")[:MAX_ROWS])
    statuses = equipment_statuses(rows)
    return [(row, statuses[row.pk]) for row in rows]


def _definition(barrier: Barrier, uses: QuerySet[BarrierUse]) -> dict[str, Any]:
    """Every hazard that uses a shared barrier holds the same text of it, so any one will do."""
    present = Revision.objects.filter(number=F("hazard__revision_number"))
    revision = present.filter(hazard__in=uses.order_by("hazard").values("hazard")[:1]).first()
    names = Names(revision.document) if revision else None
    if not names or not isinstance(item := names.items.get(barrier.code), shapes.Barrier):
        return {}
    return {
        "item": item,
        "fails_when": item.fails_when and names.of(item.fails_when),
        "factors": [(f, ", ".join(map(names.of, f.controls))) for f in item.degradation],
    }
