"""The pages of incidents and near misses."""

from functools import partial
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
from registry.web.actions.actions import action_rows
from registry.web.actions.incident_forms import IncidentForm
from registry.web.actions.marks import incident_notes
from registry.web.common.access import find_hazard, find_row, user_of
from registry.web.common.form_views import (
    Service,
    choose_hazard,
    form_page,
    posted,
    show_form,
    submit,
)
from registry.web.common.forms import ReasonForm
from registry.web.common.lists import ListView, download, list_context
from registry.web.hazards.hazard_page import HazardPage, hazard_tab, render_tab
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


def _revision_to_draw(incident: Incident) -> Revision:
    """The revision at the time, unless a later one has more of the incident's items."""
    hazard, named = incident.hazard, incident_notes(incident).keys()
    moments = (incident.occurred_at, incident.updated_at)
    revisions = [revision for at in moments if (revision := hazard.revision_as_of(at))]
    return max(revisions or [hazard.revision], key=lambda r: len(named & all_items(r.document)))


@form_page
def incident(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    row: Incident = find_row(request, Incident.objects.for_listing(), pk)
    form = ReasonForm(posted(request), _("Why it should not have been entered"))
    if done := submit(request, form, partial(withdraw_incident, user, row), _url):
        return done
    revision = _revision_to_draw(row)
    svg = diagrams.bowtie_svg(revision.document, notes=incident_notes(row))
    url = reverse("web:incident-diagram", args=[pk])
    context = {
        "incident": row,
        "form": form,
        "revision": revision,
        "diagram": diagrams.viewer_html(svg, url=url, name=f"{row.hazard.code}-{pk}"),
        "rows": action_rows(user, row.actions.for_listing().most_urgent_first()),
        "may_edit": not row.withdrawn_at and can(user, Right.EDIT, row.site),
    }
    return render(request, "registry/actions/incident.html", context)


@require_safe
def diagram(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, Incident.objects.for_listing(), pk)
    try:
        view, options = diagrams.parse_query(request.GET, notes=incident_notes(row))
        svg = diagrams.diagram_svg(_revision_to_draw(row).document, view, None, options)
    except diagrams.OptionError as error:
        return HttpResponseBadRequest(str(error), content_type="text/plain; charset=utf-8")
    return HttpResponse(svg, content_type="image/svg+xml; charset=utf-8")


def _show_form(request: HttpRequest, row: Incident, save: Service, **context: Any) -> HttpResponse:
    form = IncidentForm(posted(request), row)
    context |= {"template": "registry/actions/incident_form.html", "time_zone": row.site.time_zone}
    context["zone"] = ""  # its one time has the zone beside it
    return show_form(request, form, save, success_url=_url, **context)


@form_page
def new(request: HttpRequest) -> HttpResponse:
    title, back = _("Record an incident or near miss"), reverse("web:incidents")
    if not (code := request.GET.get("hazard")):
        return choose_hazard(request, Right.REPORT, title, back)
    hazard = find_hazard(request, code, Right.REPORT)
    draft = Incident(site=hazard.site, hazard=hazard, occurred_at=timezone.now())
    save = partial(record_incident, user_of(request), hazard)
    intro = f"{hazard.name} · " + _("Recording it makes the hazard's review fall due.")
    return _show_form(request, draft, save, title=title, intro=intro, back=back)


@form_page
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, Incident.objects.all(), pk, Right.EDIT)
    save, title = partial(amend_incident, user_of(request), row), _("Amend the record")
    return _show_form(request, row, save, title=title, intro=row.hazard.name, back=_url(row))
