"""The pages of proof tests: what is due, what was found, and what that says of the numbers."""

from typing import Any

from django.core.exceptions import BadRequest, PermissionDenied
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from registry.listing.paging import Pages
from registry.models import Barrier, Equipment
from registry.models.live import DueStatus, ProofTest
from registry.models.live.targets import WITH_TARGETS
from registry.services.base.permissions import Right, can, sites_for, visible
from registry.services.live import evidence, proof_tests, status
from registry.web.common.access import user_of
from registry.web.common.forms import form_page, posted
from registry.web.common.navigation import switch
from registry.web.common.polling import plant_live
from registry.web.exports.lists import offered
from registry.web.live.forms import ReasonForm, ResultForm
from registry.web.live.impairments import PAGE_SIZE, show_form
from registry.web.settings.sites import chosen_site

VIEWS = {
    "due": gettext_lazy("Due"),
    "results": gettext_lazy("Results"),
    "rates": gettext_lazy("Failure rates"),
}
RATES_PER_PAGE = 20


@require_safe
def tests(request: HttpRequest) -> HttpResponse:
    user, shown = user_of(request), request.GET.get("view") or "due"
    if shown not in VIEWS:
        raise BadRequest("Unknown view.")
    sites = list(sites_for(user))
    live = plant_live(sites)
    if unchanged := live.unchanged(request):
        return unchanged
    results, due = (
        ProofTest.objects.filter(site__in=sites),
        status.schedule().filter(site__in=sites),
    )
    if words := request.GET.get("search", ""):
        of_tags = Q(equipment__in=Equipment.objects.search(words))
        results = results.filter(of_tags | Q(barrier__in=Barrier.objects.search(words)))
        due = due.filter(of_tags)
    listed: dict[str, Any] = {
        "due": status.once_per_tag(due),
        "results": results.select_related(*WITH_TARGETS),
        "rates": evidence.TestedTargets(results),
    }
    size = RATES_PER_PAGE if shown == "rates" else PAGE_SIZE
    page = Pages(listed[shown], size).get_page(request.GET.get("page"))
    routes = {
        "due": "api:test-schedule",
        "results": "api:proof-tests",
        "rates": "api:failure-rates",
    }
    offered(request, page, routes[shown], evidence.evidence_for if shown == "rates" else list)
    context = {
        "live": live,
        "shown": shown,
        "tabs": switch(request, "view", VIEWS.items(), shown),
        "page": page,
        "rates": evidence.evidence_for(page) if shown == "rates" else [],
        "counts": {
            name: status.once_per_tag(status.schedule(name).filter(site__in=sites)).count()
            for name in DueStatus.values
        },
        "reporting": set(sites_for(user, Right.REPORT).values_list("pk", flat=True)),
    }
    return render(request, "registry/live/tests.html", context)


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
