"""The pages of proof tests: what is due, what was found, and what that says of the numbers."""

from typing import Any

from django.core.exceptions import BadRequest, PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from registry.listing.base import Listing
from registry.lists.due_tests import DueTestListing
from registry.lists.failure_rates import FailureRateListing
from registry.lists.proof_tests import ProofTestListing
from registry.models.live import ProofTest
from registry.services.base.permissions import Right, can, site_list, visible
from registry.services.live import proof_tests, status
from registry.web.common.access import user_of
from registry.web.common.forms import form_page, posted
from registry.web.common.lists import ListView
from registry.web.common.navigation import switch
from registry.web.live.forms import ReasonForm, ResultForm
from registry.web.live.impairments import show_form
from registry.web.settings.sites import chosen_site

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
        return {
            "shown": self.shown,
            "tabs": switch(self.request, "view", VIEWS.items(), self.shown),
            "rates": listing.load(listing.page) if self.shown == "rates" else [],
            "counts": status.count_due(status.schedule().filter(site__in=listing.sites)),
            "reporting": {site.pk for site in site_list(listing.actor, Right.REPORT)},
        }


@form_page
def add(request: HttpRequest) -> HttpResponse:
    user, (site, sites) = user_of(request), chosen_site(request, Right.REPORT)
    form = ResultForm(posted(request), user, site, initial={"item": request.GET.get("item")})

    def save() -> str:
        given = dict(form.cleaned_data)
        test = proof_tests.record_test(user, given.pop("item"), **given)
        if not test.passed:
            return reverse("web:impairment", args=[test.impairment.pk])
        return f"{reverse('web:tests')}?view=results"

    title, back = _("Record a test or inspection"), reverse("web:tests")
    links = sites["site_links"]
    return show_form(request, site, form, save, title=title, back=back, site_links=links)


@form_page
def void(request: HttpRequest, pk: int) -> HttpResponse:
    user, form = user_of(request), ReasonForm(posted(request))
    test = get_object_or_404(visible(user, ProofTest.objects.all()), pk=pk)
    if not can(user, Right.REPORT, test.site):
        raise PermissionDenied
    back = f"{reverse('web:tests')}?view=results"

    def save() -> str:
        proof_tests.void_test(user, test, **form.cleaned_data)
        return back

    return show_form(
        request,
        test.site,
        form,
        save,
        title=_("Void a result of {item}").format(item=test.target),
        intro=_(
            "For a result that was recorded in error. An impairment that it opened is "
            "cancelled, and one that it closed opens again."
        ),
        button=_("Void the result"),
        back=back,
    )
