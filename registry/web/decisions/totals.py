"""The page of plant totals."""

import heapq
from collections import defaultdict

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from registry.decisions import totals as sums
from registry.decisions.fn_chart import fn_chart
from registry.decisions.totals import Caveat, Harm
from registry.listing.paging import get_page
from registry.models import State
from registry.services.base.permissions import Right
from registry.services.decisions.scales import scales_of
from registry.services.decisions.totals import PlantTotals, plant_totals
from registry.web.common.access import chosen_site, linked_row
from registry.web.common.navigation import switch
from registry.web.common.polling import Live, plant_live

_MAX_HAZARD_CODES = 40
_MAX_CONTRIBUTORS = 8


def _caveats(found: PlantTotals) -> list[tuple[str, list[str], int]]:
    """Each with the hazards that are named for it, and how many more there are."""
    overall = found.overall
    hazards: dict[str, dict[str, None]] = defaultdict(dict)
    for total in (
        overall.frequency,
        *overall.by_severity.values(),
        overall.expected_loss,
        overall.potential_loss_of_life,
    ):
        for caveat, codes in total.caveats.items():
            hazards[caveat] |= dict.fromkeys(codes)
    return [
        (
            str(caveat.label),
            sorted(codes)[:_MAX_HAZARD_CODES],
            max(len(codes) - _MAX_HAZARD_CODES, 0),
        )
        for caveat in Caveat
        if (codes := list(hazards[caveat]))
    ]


def _largest(found: PlantTotals, weight: sums.Weight) -> list[tuple[Harm, sums.Total]]:
    def upper_bound(harm: Harm) -> float:
        factor = weight(harm) if harm.code else 0
        return 0 if isinstance(factor, Caveat) or not harm.limits else harm.limits[1] * factor

    largest = heapq.nlargest(_MAX_CONTRIBUTORS, filter(upper_bound, found.harms), key=upper_bound)
    return [(harm, sums.total([harm], weight)) for harm in largest]


@require_safe
def totals(request: HttpRequest) -> HttpResponse:
    site, context = chosen_site(request, Right.VIEW)
    if (state := request.GET.get("state") or State.CURRENT.value) not in State.values:
        raise BadRequest("Unknown state.")
    area = linked_row(request, "area", site.areas.all())
    live = plant_live([site])
    if unchanged := live.unchanged(request):
        return unchanged
    found = plant_totals(site, state, area=area)
    if found.pending and not live.busy:
        # Solved, but not summarised yet. That will not change the version, so keep polling.
        live = Live(None, busy=True)
    context |= {
        "totals": found,
        "area": area,
        "page": get_page(request, found.by_area),
        "live": live,
        "states": switch(request, "state", reversed(State.choices), state),
        "currency": scales_of(site).currency,
        "chart": fn_chart(found.fn_curve),
        "caveats": _caveats(found),
        "deadliest": _largest(found, sums.deaths),
        "costliest": _largest(found, sums.loss),
    }
    return render(request, "registry/decisions/totals.html", context)
