"""The pages of the quality check, and of a barrier's owner."""

from functools import partial
from operator import itemgetter
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.decisions.quality import SERIOUS, Rule
from registry.lists.quality import QualityListing
from registry.models import Barrier
from registry.services.base.permissions import Right
from registry.services.decisions.owners import owners_of, set_barrier_owner
from registry.services.decisions.quality import check_hazard
from registry.web.common.access import find_hazard, find_row, user_of
from registry.web.common.fields import UserField, members_of, set_choices
from registry.web.common.form_views import form_page, posted, show_form
from registry.web.common.lists import ListView
from registry.web.common.polling import Live, plant_live
from registry.web.hazards.hazard_page import HazardPage, hazard_tab, render_tab

_MAX_LISTED = 200
_ADVICE = {
    Rule.NO_BARRIER: _("Add a barrier, or record why the threat needs none."),
    Rule.SINGLE_FAILURE: _("Add a barrier that does not depend on what the others depend on."),
    Rule.DEPENDENT: _("Separate them, or model what they share as one event."),
    Rule.CREDIT: _("Use a PFD of 0.1 or more, or make it a safety function with a SIL."),
    Rule.NO_OWNER: _("Name who keeps it working."),
    Rule.NO_TEST: _("A barrier must be auditable: record its test or inspection."),
    Rule.NO_SOURCE: _("Say in the editor where each number comes from."),
}


class QualityListView(ListView):
    listing_class = QualityListing
    template_name = "registry/decisions/quality.html"
    is_live = True

    def get_context(self, listing: QualityListing) -> dict[str, Any]:
        counts = [tally.counts for tally in listing.tallies if tally.counts]
        unchecked = len(listing.tallies) - len(counts)
        by_rule = {rule: list(map(itemgetter(rule.value), counts)) for rule in Rule}
        return {
            "live": Live((self.live, unchecked), busy=True) if unchecked else self.live,
            "rules": [(rule, sum(each), sum(map(bool, each))) for rule, each in by_rule.items()],
            "serious": SERIOUS,
            "unchecked": unchecked,
            "partial": sum(not tally.complete for tally in listing.tallies if tally.counts),
        }


@hazard_tab
def of_hazard(page: HazardPage) -> HttpResponse:
    live = page.live(plant_live([page.hazard.site]).shown)
    if unchanged := live.unchanged(page.request):
        return unchanged
    check = check_hazard(page.hazard)
    groups = []
    for rule in Rule:
        found = [(f, check.barriers.get(f.code)) for f in check.findings if f.rule == rule]
        groups.append(
            {
                "rule": rule,
                "advice": _ADVICE[rule],
                "serious": rule in SERIOUS,
                "rows": found[:_MAX_LISTED],
                "total": len(found),
                "is_truncated": len(found) > _MAX_LISTED,
            }
        )
    context = {"check": check, "groups": groups}
    return render_tab(page, "registry/decisions/hazard_quality.html", context, live)


@form_page
def barrier_owner(request: HttpRequest, pk: int) -> HttpResponse:
    barrier = find_row(request, Barrier.objects.all(), pk, Right.EDIT)
    form = forms.Form(posted(request), initial={"owner": owners_of([barrier]).get(pk)})
    form.fields["owner"] = UserField(_("Owner"))
    set_choices(form, owner=members_of(barrier.site))
    back = reverse("web:barrier", args=[pk])
    if code := request.GET.get("hazard"):
        back = reverse("web:hazard-quality", args=[find_hazard(request, code).code])
    save, title = (
        partial(set_barrier_owner, user_of(request), barrier),
        _("Who is responsible for it?"),
    )
    return show_form(request, form, save, title=title, intro=barrier.name, back=back)
