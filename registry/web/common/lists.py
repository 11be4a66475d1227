"""The page of a list, and its downloads."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views import View

from registry.listing.base import Listing
from registry.listing.downloads import FORMAT, all_rows, list_file, wanted_format
from registry.listing.links import changed_url
from registry.services.base.errors import Invalid
from registry.web.common.polling import Live, plant_live


class ListView(View):
    http_method_names = ["get", "head"]
    listing_class: type[Listing] = Listing
    template_name = "registry/list.html"
    # Whether the page redraws itself when the plant changes.
    is_live = False

    def get_listing(self) -> Listing:
        return self.listing_class(self.request)

    def get_live(self, listing: Any) -> Live | None:
        """Asked before the list is read. `get_context` may replace it, once the rows are known."""
        return plant_live(listing.sites) if self.is_live else None

    def get_context(self, listing: Any) -> dict[str, Any]:
        return {}

    def get(self, request: HttpRequest) -> HttpResponse:
        listing = self.get_listing()
        self.live = live = self.get_live(listing)
        if live and (unchanged := live.unchanged(request)):
            return unchanged
        if instead := error_or_download(listing):
            return instead
        context = {"live": live, "many_sites": lambda: listing.many_sites, **list_context(listing)}
        context |= self.get_context(listing)
        unchanged = context["live"] and context["live"].unchanged(request)
        return unchanged or render(request, self.template_name, context)


def list_context(listing: Listing) -> dict[str, Any]:
    """What the filters and the pager take. The pager then offers `download`."""
    return {"listing": listing, "page": listing.page}


def error_or_download(listing: Listing) -> HttpResponse | None:
    """For a filter that is not valid, its error alone: a count or "there are none" would lie."""
    if listing.has_invalid_filter:
        return render(listing.request, "registry/list.html", {"listing": listing})
    return download(listing)


def download(listing: Listing) -> HttpResponse | None:
    """All the rows as a file, if the address asks for one."""
    request = listing.request
    if request.method == "POST":  # its answer may hold errors, or a secret that is shown once
        return None
    try:
        if (ending := wanted_format(request.GET)) is None or listing.has_invalid_filter:
            return None
        rows = listing.load(all_rows(listing.rows))
    except Invalid as error:
        messages.error(request, error.problems[0].message)
        return redirect(changed_url(request, **{FORMAT: None}))
    context = listing.get_serializer_context()
    return list_file(
        listing.name, ending, listing.serializer_class(rows, many=True, context=context)
    )
