"""The pages of incidents and near misses."""

from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from registry import diagrams
from registry.listing.base import Listing
from registry.lists.incidents import IncidentListing
from registry.models import Revision
from registry.models.actions import Incident
from registry.services.actions.incidents import amend_incident, record_incident, withdraw_incident
from registry.services.base.permissions import Right, can, sites_for
from registry.web.actions.actions import rows_of
from registry.web.actions.common import find, hazard_chooser, render_tab
from registry.web.actions.incident_forms import IncidentForm, WithdrawalForm
from registry.web.actions.marks import incident_notes
from registry.web.common.access import find_hazard, user_of
from registry.web.common.forms import form_page, posted, submit
from registry.web.common.lists import ListView, download, list_context
from registry.web.hazards.hazard_page import HazardPage, hazard_tab
from solver import all_items


def _url(incident: Incident) -> str:
    return reverse("web:incident", args=[incident.pk])


class IncidentListView(ListView):
    listing_class = IncidentListing
    template_name = "registry/actions/incidents.html"

    def get_context(self, listing: Listing) -> dict[str, Any]:
        return {"may_report": sites_for(listing.actor, Right.REPORT).exists()}


@hazard_tab
def of_hazard(page: HazardPage) -> HttpResponse:
    listing = IncidentListing(page.request, page.hazard.incidents.not_withdrawn().for_listing())
    context = list_context(listing)
    context["may_report"] = can(listing.actor, Right.REPORT, page.hazard.site)
    return download(listing) or render_tab(page, "registry/actions/hazard_incidents.html", context)


def _drawn_on(incident: Incident) -> Revision:
    """The bow-tie of the day, unless a later one has more of what the incident names."""
    hazard, named = incident.hazard, incident_notes(incident).keys()
    moments = (incident.occurred_at, incident.updated_at)
    revisions = [revision for at in moments if (revision := hazard.revision_as_of(at))]
    return max(revisions or [hazard.revision], key=lambda r: len(named & all_items(r.document)))


@form_page
def incident(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    row: Incident = find(request, Incident.objects.for_listing(), pk)
    form = WithdrawalForm(posted(request))
    if done := submit(
        request, form, lambda: _url(withdraw_incident(user, row, **form.cleaned_data))
    ):
        return done
    revision = _drawn_on(row)
    svg = diagrams.bowtie_svg(revision.document, notes=incident_notes(row))
    url = reverse("web:incident-diagram", args=[pk])
    context = {
        "incident": row,
        "form": form,
        "revision": revision,
        "diagram": diagrams.viewer_html(svg, url=url, name=f"{row.hazard.code}-{pk}"),
        "rows": rows_of(user, row.actions.for_listing().most_urgent_first()),
        "may_edit": not row.withdrawn_at and can(user, Right.EDIT, row.site),
    }
    return render(request, "registry/actions/incident.html", context)


@require_safe
def diagram(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(request, Incident.objects.for_listing(), pk)
    try:
        view, options = diagrams.parse_query(request.GET, notes=incident_notes(row))
        svg = diagrams.diagram_svg(_drawn_on(row).document, view, None, options)
    except diagrams.OptionError as error:
        return HttpResponseBadRequest(str(error), content_type="text/plain; charset=utf-8")
    return HttpResponse(svg, content_type="image/svg+xml; charset=utf-8")


def _form_page(request: HttpRequest, row: Incident, title: str, back: str) -> HttpResponse:
    def save() -> str:
        account = form.account(changes_only=bool(row.pk))
        if row.pk:
            return _url(amend_incident(user_of(request), row, **account))
        return _url(record_incident(user_of(request), row.hazard, **account))

    with timezone.override(row.site.time_zone):
        form = IncidentForm(posted(request), row)
        context: dict[str, Any] = {"title": title, "form": form, "incident": row, "back": back}
        return submit(request, form, save) or render(
            request, "registry/actions/incident_form.html", context
        )


@form_page
def new(request: HttpRequest) -> HttpResponse:
    title, back = _("Record an incident or near miss"), reverse("web:incidents")
    if not (code := request.GET.get("hazard")):
        return hazard_chooser(request, Right.REPORT, title, back)
    hazard = find_hazard(request, code, Right.REPORT)
    draft = Incident(site=hazard.site, hazard=hazard, occurred_at=timezone.now())
    return _form_page(request, draft, title, back)


@form_page
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(request, Incident.objects.all(), pk, Right.EDIT)
    return _form_page(request, row, _("Amend the record"), _url(row))
