"""The search in the top bar."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from registry.listing.links import changed_url
from registry.listing.paging import PREVIEW_SIZE, KeyPaginator, get_page
from registry.services.base.permissions import sites_for
from registry.services.search import KINDS, Matches, SearchHit, find_kinds
from registry.web.common.access import user_of

_OWN_PAGES = {"barrier": "web:barrier", "equipment": "web:equipment-item"}
_PLACES_IN_HAZARD = {
    "hazard": ("web:hazard", ""),
    "threat": ("web:hazard-barriers", "#threats"),
    "event": ("web:hazard-barriers", "#events"),
    "outcome": ("web:hazard", "#outcomes"),
}


@require_safe
def search(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    query = request.GET.get("q", "").replace("\x00", "").strip()[:500]
    only = request.GET.get("kind") if request.GET.get("kind") in KINDS else None
    groups = []
    for found in find_kinds(user, query, [only] if only else KINDS):
        kind = found.kind
        matches: Any = Matches([found])
        page = get_page(request, matches) if only else KeyPaginator(matches, PREVIEW_SIZE).page(1)
        if hits := [(hit, _url(hit)) for hit in page]:
            url = changed_url(request, kind=kind)
            groups.append({"label": KINDS[kind], "page": page, "hits": hits, "url": url})
    context = {
        "query": query,
        "only": only,
        "groups": groups,
        "every_kind_url": changed_url(request, kind=None),
        "many_sites": sites_for(user).count() > 1,
    }
    return render(request, "registry/home/search.html", context)


def _url(hit: SearchHit) -> str:
    if hit.kind in _OWN_PAGES or hit.hazard is None:
        return reverse(_OWN_PAGES[hit.kind], args=[hit.id])
    route, anchor = _PLACES_IN_HAZARD[hit.kind]
    return reverse(route, args=[hit.hazard.code]) + anchor
