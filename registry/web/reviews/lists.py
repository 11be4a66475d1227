"""The plant's reviews, and one hazard's."""

from collections.abc import Callable, Iterable
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.listing.links import changed_url
from registry.matrix import Matrix
from registry.models import Assessment, Hazard, Site, State
from registry.models.reviews import Review, ReviewStatus
from registry.models.reviews.reviews import SOON_DAYS
from registry.models.site_dates import by_site_day
from registry.services.base.permissions import sites_for, visible
from registry.services.reviews.reasons import reasons_of
from registry.web.common.access import find_hazard, user_of
from registry.web.common.forms import PlaceFilter
from registry.web.common.navigation import Link
from registry.web.exports.lists import offered
from registry.web.hazards.hazard_page import HazardPage
from registry.web.reviews.forms import offer_reviewers, reviewer_field

PER_PAGE = 50

# What a list can show: its name, and the rows.
_SHOWN: dict[str, tuple[Any, Callable[[Any], Any]]] = {
    "": (_("Next reviews"), lambda rows: rows.pending()),
    "overdue": (_("Overdue"), lambda rows: rows.due_within(-1)),
    "soon": (
        _("Due within 30 days"),
        lambda rows: rows.due_within(SOON_DAYS).filter(by_site_day("due_date__gte")),
    ),
    "submitted": (
        _("Waiting for approval"),
        lambda rows: rows.pending().filter(status=ReviewStatus.SUBMITTED),
    ),
    "changed": (_("Changed since approval"), lambda rows: rows.pending().changed_since_approval()),
    "never": (_("Never approved"), lambda rows: rows.pending().filter(previous=None)),
    "approved": (_("Past approvals"), lambda rows: rows.filter(status=ReviewStatus.APPROVED)),
}
_TILES = ("overdue", "soon", "submitted", "changed", "never")


class ReviewFilter(PlaceFilter):
    assignee = reviewer_field()
    show = forms.ChoiceField(
        label=_("Show"), required=False, choices=[(key, shown[0]) for key, shown in _SHOWN.items()]
    )

    def narrowed(self, rows: Any) -> Any:
        rows = self.at_site(rows)
        given = self.cleaned_data
        if given.get("search"):
            rows = rows.filter(hazard__in=Hazard.objects.search(given["search"]))
        wanted = {"hazard__area": given.get("area"), "assignee": given.get("assignee")}
        return rows.filter(**{key: value for key, value in wanted.items() if value})


def tabs(request: HttpRequest) -> list[Link]:
    pages = (("web:reviews", _("Reviews")), ("web:campaigns", _("Campaigns")))
    return [Link(label, reverse(route), request.path == reverse(route)) for route, label in pages]


def with_risk(reviews: Any) -> Any:
    current = Assessment.objects.filter(state=State.CURRENT)
    return reviews.for_listing().prefetch_related(Prefetch("hazard__assessments", current, "now"))


def table_rows(reviews: Iterable[Review]) -> list[tuple[Review, str, Matrix]]:
    """Each with the reason for its date, and the matrix that names its class."""
    matrices: dict[Site, Matrix] = {}
    rows = []
    for review in reviews:
        if review.site not in matrices:
            matrices[review.site] = review.site.current_matrix().matrix
        rows.append((review, reasons_of(review)[0][1], matrices[review.site]))
    return rows


@require_safe
def reviews(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    sites = list(sites_for(user))
    form = ReviewFilter(request.GET, sites)
    offer_reviewers(form, sites)
    form.fields["assignee"].empty_label = _("Anyone")  # type: ignore[attr-defined]
    rows = form.narrowed(visible(user, Review.objects.all()))
    show = form.cleaned_data.get("show", "")
    label, chosen = _SHOWN[show]
    order = ("-approved_at",) if show == "approved" else ("due_date", "-hazard__risk_rank", "id")
    pages = Paginator(with_risk(chosen(rows)).order_by(*order), PER_PAGE)
    page = offered(request, pages.get_page(request.GET.get("page")), "api:reviews")
    tiles = [
        Link(
            _SHOWN[key][0],
            changed_url(request, show=None if key == show else key),
            key == show,
            _SHOWN[key][1](rows).count(),
        )
        for key in _TILES
    ]
    context = {"form": form, "page": page, "rows": table_rows(page), "label": label}
    context |= {"tiles": tiles, "tabs": tabs(request)}
    return render(request, "registry/reviews/list.html", context)


@require_safe
def hazard_reviews(request: HttpRequest, code: str) -> HttpResponse:
    page = HazardPage(request, find_hazard(request, code))
    rows = list(page.hazard.reviews.for_listing().select_related("matrix").order_by("-number"))
    live = page.live(also=[(r.status, r.due_date, r.timing, r.assignee_id) for r in rows])
    upcoming = next((row for row in rows if not row.is_approved), None)
    context = {
        "view": page,
        "hazard": page.hazard,
        "live": live,
        "review": upcoming,
        "reasons": reasons_of(upcoming) if upcoming else [],
        "approvals": [row for row in rows if row.is_approved],
    }
    return live.unchanged(request) or render(request, "registry/reviews/hazard.html", context)
