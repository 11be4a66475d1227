"""A hazard as a file."""

import json

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

import solver
from registry import diagrams
from registry.models import Revision
from registry.web.common.access import find_hazard
from registry.web.hazards.drawing import diagram_options
from registry.web.hazards.hazard_page import HazardPage, hazard_tab


@require_safe
def as_json(request: HttpRequest, code: str) -> HttpResponse:
    revision = _revision(request, code)
    return _json_file(revision.data, f"{code}-r{revision.number}.json")


@require_safe
def as_open_psa(request: HttpRequest, code: str) -> HttpResponse:
    revision = _revision(request, code)
    try:
        text = solver.to_open_psa([revision.document])
    except solver.SolverError as error:
        message = _("This bow-tie cannot be written as Open-PSA. {cause}").format(cause=error)
        messages.error(request, message)
        return redirect("web:hazard", code)
    return _file(text, "application/xml", f"{code}-r{revision.number}.xml")


@hazard_tab
def result(page: HazardPage) -> HttpResponse:
    if page.result is None:
        messages.warning(page.request, _("There is no result to download."))
        return redirect(page.url("web:hazard") + page.state_query)
    name = f"{page.hazard.code}-r{page.revision.number}-{page.state}-result.json"
    return _json_file(page.result, name)


@hazard_tab
def diagram(page: HazardPage) -> HttpResponse:
    try:
        view, options = diagrams.parse_query(page.request.GET, **diagram_options(page))
        svg = diagrams.diagram_svg(page.document, view, page.result, options)
    except diagrams.OptionError as error:
        return HttpResponseBadRequest(str(error), content_type="text/plain; charset=utf-8")
    return HttpResponse(svg, content_type="image/svg+xml; charset=utf-8")


def _revision(request: HttpRequest, code: str) -> Revision:
    hazard = find_hazard(request, code)
    try:
        number = int(request.GET.get("revision", hazard.revision_number))
    except ValueError:
        raise Http404 from None
    return get_object_or_404(hazard.revisions, number=number)


def _json_file(data: object, name: str) -> HttpResponse:
    return _file(json.dumps(data, ensure_ascii=False, indent=2) + "\n", "application/json", name)


def _file(text: str, content_type: str, name: str) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=name)
    return HttpResponse(
        text, f"{content_type}; charset=utf-8", headers={"Content-Disposition": disposition}
    )
