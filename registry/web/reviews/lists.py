"""The plant's reviews, and one hazard's."""

from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.listing.links import changed_url
from registry.lists.reviews import SUBSETS, TILES, ReviewListing
from registry.matrix import Matrix
from registry.models import Site
from registry.models.reviews import Review
from registry.services.reviews.reasons import reasons_of
from registry.web.common.access import find_hazard
from registry.web.common.lists import ListView
from registry.web.common.navigation import Link
from registry.web.hazards.hazard_page import HazardPage, render_tab


def tabs(request: HttpRequest) -> list[Link]:
    pages = (("web:reviews", _("Reviews")), ("web:campaigns", _("Campaigns")))
    return [Link(label, reverse(route), request.path == reverse(route)) for route, label in pages]


def table_rows(reviews: Iterable[Review]) -> list[tuple[Review, str, Matrix]]:
    """Each with the reason for its date, and the matrix that names its class."""
    matrices: dict[Site, Matrix] = {}
    rows = []
    for review in reviews:
        if review.site not in matrices:
            matrices[review.site] = review.site.current_matrix().matrix
        rows.append((review, reasons_of(review)[0][1], matrices[review.site]))
    return rows


class ReviewListView(ListView):
    listing_class = ReviewListing
    template_name = "registry/reviews/list.html"

    def get_context(self, listing: ReviewListing) -> dict[str, Any]:
        show = listing.chosen("show")
        tiles = [
            Link(
                name,
                changed_url(self.request, show=None if key == show else key),
                key == show,
                listing.counts[key],
            )
            for key, (name, _condition) in TILES.items()
        ]
        return {
            "rows": table_rows(listing.page),
            "label": SUBSETS[show][0],
            "tiles": tiles,
            "tabs": tabs(self.request),
        }


@require_safe
def hazard_reviews(request: HttpRequest, code: str) -> HttpResponse:
    page = HazardPage(request, find_hazard(request, code))
    rows = list(page.hazard.reviews.for_listing().select_related("matrix").order_by("-number"))
    live = page.live(also=[(r.status, r.due_date, r.timing, r.assignee_id) for r in rows])
    upcoming = next((row for row in rows if not row.is_approved), None)
    context = {
        "review": upcoming,
        "reasons": reasons_of(upcoming) if upcoming else [],
        "approvals": [row for row in rows if row.is_approved],
    }
    return render_tab(page, "registry/reviews/hazard.html", context, live)
