"""The pages of proposed measures."""

from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.decisions.scales import level_named
from registry.listing.base import Listing
from registry.lists.measures import MeasureListing
from registry.models import Site
from registry.models.decisions import Measure, MeasureStatus
from registry.services.base.permissions import Right, can
from registry.services.decisions import measures as service
from registry.services.decisions.appraisal import (
    Appraisal,
    MeasureOrder,
    appraise,
    for_appraisal,
    rank_measures,
)
from registry.services.decisions.scales import scales_of
from registry.web.common.access import chosen_site, find_hazard, find_row, user_of
from registry.web.common.fields import members_of, set_choices
from registry.web.common.form_views import (
    Service,
    Step,
    Steps,
    choose_hazard,
    form_page,
    posted,
    show_form,
)
from registry.web.common.forms import ReasonForm
from registry.web.common.lists import download, list_context
from registry.web.common.navigation import switch
from registry.web.common.polling import Live, plant_live
from registry.web.decisions.measure_forms import AdoptionForm, MeasureForm
from registry.web.hazards.hazard_page import HazardPage, hazard_tab, render_tab

_STEPS: dict[str, Step] = {
    "adopt": (AdoptionForm, service.adopt_measure),
    "reject": (partial(ReasonForm, label=_("Why it will not be done")), service.reject_measure),
    "reconsider": (forms.Form, service.reconsider_measure),
}


def _url(measure: Measure) -> str:
    return reverse("web:measure", args=[measure.pk])


def _live(site: Site, appraisals: list[Appraisal]) -> Live:
    base = plant_live([site], [a.reduction and a.reduction.status for a in appraisals])
    return Live(base.shown, base.busy or any(appraisal.pending for appraisal in appraisals))


def _ranking(
    request: HttpRequest, site: Site, rows: QuerySet[Measure]
) -> tuple[Listing, dict[str, Any]]:
    order = request.GET.get("ordering") or MeasureOrder.RISK_REMOVED.value
    status = request.GET.get("status") or MeasureStatus.PROPOSED.value
    if order not in MeasureOrder.values or status not in MeasureStatus.values:
        raise BadRequest("Unknown ordering or status.")
    appraisals = rank_measures(user_of(request), for_appraisal(rows.filter(status=status)), order)
    listing = MeasureListing(request, appraisals)
    return listing, {
        **list_context(listing),
        "live": _live(site, appraisals),
        "orders": switch(request, "ordering", MeasureOrder.choices, order),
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
    row: Measure = find_row(request, for_appraisal(Measure.objects.all()), pk)
    proposed = row.status == MeasureStatus.PROPOSED
    possible = ("adopt", "reject") if proposed else ("reconsider",)
    steps = Steps(request, row, _STEPS)
    set_choices(steps.forms["adopt"], owner=members_of(row.site))
    if done := steps.submit():
        return done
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
        **steps.get_context(possible if can(user, Right.APPROVE, row.site) else ()),
        "may_edit": proposed and can(user, Right.EDIT, row.site),
    }
    return live.unchanged(request) or render(request, "registry/decisions/measure.html", context)


def _show_form(request: HttpRequest, row: Measure, save: Service, **context: Any) -> HttpResponse:
    form = MeasureForm(posted(request), row, scales_of(row.site))
    context |= {"template": "registry/decisions/measure_form.html", "intro": row.hazard.name}
    return show_form(request, form, save, success_url=_url, **context)


@form_page
def new(request: HttpRequest) -> HttpResponse:
    title, back = _("Propose a measure"), reverse("web:measures")
    if not (code := request.GET.get("hazard")):
        return choose_hazard(request, Right.EDIT, title, back)
    hazard = find_hazard(request, code, Right.EDIT)
    save = partial(service.propose_measure, user_of(request), hazard)
    draft = Measure(site=hazard.site, hazard=hazard)
    return _show_form(request, draft, save, title=title, back=back)


@form_page
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, Measure.objects.all(), pk, Right.EDIT)
    save = partial(service.update_measure, user_of(request), row)
    return _show_form(request, row, save, title=_("Edit the measure"), back=_url(row))
