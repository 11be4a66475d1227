"""The pages of proposed measures."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import BadRequest
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from registry.decisions.scales import level_named
from registry.listing.base import Listing
from registry.lists.measures import MeasureListing
from registry.models import Site
from registry.models.decisions import Measure, MeasureStatus
from registry.services.base.permissions import Right, can
from registry.services.decisions import measures as service
from registry.services.decisions.appraisal import Appraisal, Order, appraise, for_appraisal, ranked
from registry.services.decisions.scales import scales_of
from registry.web.actions.common import find, hazard_chooser, render_tab
from registry.web.common.access import find_hazard, user_of
from registry.web.common.forms import form_page, posted, submit
from registry.web.common.lists import download, list_context
from registry.web.common.navigation import switch
from registry.web.common.polling import Live, plant_live
from registry.web.decisions.measure_forms import MeasureForm, decision_form
from registry.web.hazards.hazard_page import HazardPage, hazard_tab
from registry.web.settings.sites import chosen_site

_DECISIONS: dict[str, Callable[..., Measure]] = {
    "adopt": service.adopt_measure,
    "reject": service.reject_measure,
    "reconsider": service.reconsider_measure,
}


def _url(measure: Measure) -> str:
    return reverse("web:measure", args=[measure.pk])


def _live(site: Site, appraisals: list[Appraisal]) -> Live:
    base = plant_live([site], [a.reduction and a.reduction.status for a in appraisals])
    return Live(base.shown, base.busy or any(appraisal.pending for appraisal in appraisals))


def _ranking(
    request: HttpRequest, site: Site, rows: QuerySet[Measure]
) -> tuple[Listing, dict[str, Any]]:
    order = request.GET.get("ordering") or Order.RISK_REMOVED.value
    status = request.GET.get("status") or MeasureStatus.PROPOSED.value
    if order not in Order.values or status not in MeasureStatus.values:
        raise BadRequest("Unknown ordering or status.")
    appraisals = ranked(user_of(request), for_appraisal(rows.filter(status=status)), order)
    listing = MeasureListing(request, appraisals)
    return listing, {
        **list_context(listing),
        "live": _live(site, appraisals),
        "orders": switch(request, "ordering", Order.choices, order),
        "statuses": switch(request, "status", MeasureStatus.choices, status),
        "may_edit": can(user_of(request), Right.EDIT, site),
    }


@require_safe
def measures(request: HttpRequest) -> HttpResponse:
    site, sites = chosen_site(request, Right.VIEW)
    listing, context = _ranking(request, site, site.measures.all())
    live: Live = context["live"]
    return (
        download(listing)
        or live.unchanged(request)
        or render(request, "registry/decisions/measures.html", sites | context)
    )


@hazard_tab
def of_hazard(page: HazardPage) -> HttpResponse:
    listing, context = _ranking(page.request, page.hazard.site, page.hazard.measures.all())
    return download(listing) or render_tab(
        page, "registry/decisions/hazard_measures.html", context, context["live"]
    )


@form_page
def measure(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    row: Measure = find(request, for_appraisal(Measure.objects.all()), pk)
    proposed = row.status == MeasureStatus.PROPOSED
    offered = ("adopt", "reject") if proposed else ("reconsider",)
    steps = {step: decision_form(step, None, row.site) for step in offered}
    taken = None
    if request.method == "POST":
        if (step := request.POST.get("step", "")) not in _DECISIONS:
            raise BadRequest("Unknown step.")
        taken = form = decision_form(step, request.POST, row.site)
        if done := submit(
            request, form, lambda: _url(_DECISIONS[step](user, row, **form.cleaned_data))
        ):
            return done
        steps |= {step: form} if step in steps else {}
    appraisal = appraise(user, row)
    prices = appraisal.scales.alarp.casualties
    context = {
        "measure": row,
        "appraisal": appraisal,
        "reduction": appraisal.reduction,
        "currency": appraisal.scales.currency,
        "casualties": [
            (level_named(prices, code), count)
            for code, count in appraisal.alarp_input.casualties.items()
        ],
        "live": (live := _live(row.site, [appraisal])),
        "steps": steps if can(user, Right.APPROVE, row.site) else {},
        "refused": taken if taken not in steps.values() else None,
        "may_edit": proposed and can(user, Right.EDIT, row.site),
    }
    return live.unchanged(request) or render(request, "registry/decisions/measure.html", context)


def _form_page(request: HttpRequest, row: Measure, title: str, back: str) -> HttpResponse:
    def save() -> str:
        if row.pk:
            changes = form.measure() | {"expected_version": form.cleaned_data["version"]}
            return _url(service.update_measure(user_of(request), row, **changes))
        return _url(service.propose_measure(user_of(request), row.hazard, **form.measure()))

    form = MeasureForm(posted(request), row, scales_of(row.site))
    context = {"title": title, "form": form, "measure": row, "back": back}
    return submit(request, form, save) or render(
        request, "registry/decisions/measure_form.html", context
    )


@form_page
def new(request: HttpRequest) -> HttpResponse:
    title, back = _("Propose a measure"), reverse("web:measures")
    if not (code := request.GET.get("hazard")):
        return hazard_chooser(request, Right.EDIT, title, back)
    hazard = find_hazard(request, code, Right.EDIT)
    return _form_page(request, Measure(site=hazard.site, hazard=hazard), title, back)


@form_page
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(request, Measure.objects.all(), pk, Right.EDIT)
    return _form_page(request, row, _("Edit the measure"), _url(row))
