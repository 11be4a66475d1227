"""A hazard's timeline, and the way in to comparing its revisions."""

from django.core.paginator import Paginator
from django.http import HttpResponse

from registry.presenters.timeline import Timeline
from registry.web.explore.forms import RevisionsForm
from registry.web.explore.pages import hazard_view
from registry.web.exports.lists import offered
from registry.web.hazards.hazard_page import HazardPage

PAGE_SIZE = 30


@hazard_view("GET")
def history(page: HazardPage) -> HttpResponse:
    entries = page.hazard.history.all()
    live = page.live(entries.values_list("sequence").first())
    if unchanged := live.unchanged(page.request):
        return unchanged
    paged = Paginator(entries, PAGE_SIZE).get_page(page.request.GET.get("page"))
    offered(page.request, paged, "api:audit")
    context = {
        "live": live,
        "page": paged,
        "happenings": Timeline(page.hazard).happenings(paged),
        "form": RevisionsForm(None, page.hazard),
    }
    return page.render("history", context)
