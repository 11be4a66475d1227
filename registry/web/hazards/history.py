"""A hazard's timeline, with the form that compares two revisions."""

from django.http import HttpResponse

from registry.lists.audit import HistoryListing
from registry.presenters.timeline import Timeline
from registry.web.common.lists import download, list_context
from registry.web.explore.forms import RevisionsForm
from registry.web.hazards.hazard_page import HazardPage, hazard_view, render_tab


@hazard_view("GET")
def history(page: HazardPage) -> HttpResponse:
    listing = HistoryListing(page.request, page.hazard.history.all())
    live = page.live(listing.page.paginator.count)  # the log only grows
    if answer := live.unchanged(page.request) or download(listing):
        return answer
    context = {
        **list_context(listing),
        "timeline": Timeline(page.hazard).describe_entries(listing.page),
        "form": RevisionsForm(None, page.hazard),
    }
    return render_tab(page, "registry/hazard/history.html", context, live)
