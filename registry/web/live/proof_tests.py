"""The pages of proof tests: what is due, what was found, and what that says of the numbers."""

from functools import partial
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from registry.listing.base import Listing
from registry.lists.due_tests import DueTestListing
from registry.lists.failure_rates import FailureRateListing
from registry.lists.proof_tests import ProofTestListing
from registry.models.live import ProofTest
from registry.models.live.targets import Target
from registry.services.base.permissions import Right, site_list
from registry.services.live import proof_tests
from registry.web.common.access import chosen_site, find_row, user_of
from registry.web.common.form_views import form_page, posted, show_form
from registry.web.common.forms import ReasonForm
from registry.web.common.lists import ListView
from registry.web.common.navigation import switch
from registry.web.live.forms import ResultForm

VIEWS = {
    "due": gettext_lazy("Due"),
    "results": gettext_lazy("Results"),
    "rates": gettext_lazy("Failure rates"),
}
_LISTINGS = {"due": DueTestListing, "results": ProofTestListing, "rates": FailureRateListing}


class TestListView(ListView):
    template_name = "registry/live/tests.html"
    is_live = True

    def get_listing(self) -> Listing:
        self.shown = self.request.GET.get("view") or "due"
        if self.shown not in VIEWS:
            raise BadRequest("Unknown view.")
        return _LISTINGS[self.shown](self.request)

    def get_context(self, listing: Listing) -> dict[str, Any]:
        due = listing if isinstance(listing, DueTestListing) else DueTestListing(self.request)
        return {
            "shown": self.shown,
            "tabs": switch(self.request, "view", VIEWS.items(), self.shown),
            "rates": listing.load(listing.page) if self.shown == "rates" else [],
            "counts": due.counts,
            "reporting": {site.pk for site in site_list(listing.actor, Right.REPORT)},
        }


def _results_url() -> str:
    return f"{reverse('web:tests')}?view=results"


def _url_after(test: ProofTest) -> str:
    return _results_url() if test.passed else reverse("web:impairment", args=[test.impairment.pk])


@form_page
def add(request: HttpRequest) -> HttpResponse:
    user, (site, context) = user_of(request), chosen_site(request, Right.REPORT)
    form = ResultForm(posted(request), user, site, initial={"item": request.GET.get("item")})

    def save(item: Target, **values: Any) -> ProofTest:
        return proof_tests.record_test(user, item, **values)

    context |= {"title": _("Record a test or inspection"), "back": reverse("web:tests")}
    return show_form(
        request, form, save, success_url=_url_after, time_zone=site.time_zone, **context
    )


@form_page
def void(request: HttpRequest, pk: int) -> HttpResponse:
    test = find_row(request, ProofTest.objects.all(), pk, Right.REPORT)
    return show_form(
        request,
        ReasonForm(posted(request), _("Reason"), required=False),
        partial(proof_tests.void_test, user_of(request), test),
        title=_("Void a result of {item}").format(item=test.target),
        intro=_(
            "For a result that was recorded in error. An impairment that it opened is "
            "cancelled, and one that it closed opens again."
        ),
        button=_("Void the result"),
        back=_results_url(),
    )
