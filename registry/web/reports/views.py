"""Choosing a report, waiting for it and fetching it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from registry.listing.links import changed_url
from registry.reports.download import download
from registry.services.base.permissions import Right, can
from registry.services.reports import making
from registry.web.common.access import chosen_site, find_hazard, user_of
from registry.web.common.forms import catch_problems
from registry.web.common.navigation import switch
from registry.web.common.polling import Live
from registry.web.reports.forms import EvidencePackForm, PlantForm, ReportForm


@require_safe
def reports(request: HttpRequest) -> HttpResponse:
    site, context = chosen_site(request, Right.VIEW)
    context["plant_form"] = PlantForm(None, site)
    if can(user_of(request), Right.AUDIT, site):
        context["evidence_form"] = EvidencePackForm(None, site)
    return render(request, "registry/reports/choose.html", context)


@require_safe
def hazard_report(request: HttpRequest, code: str) -> HttpResponse:
    hazard = find_hazard(request, code)
    ask = partial(making.hazard_report, user_of(request), hazard)
    back = (reverse("web:hazard", args=[code]), hazard.name)
    return _fetch(request, ReportForm(request.GET, hazard.site), ask, _("Hazard report"), back)


@require_safe
def plant_report(request: HttpRequest) -> HttpResponse:
    site, _context = chosen_site(request, Right.VIEW)
    ask = partial(making.plant_report, user_of(request), site)
    title = _("Area report") if request.GET.get("area") else _("Plant report")
    return _fetch(request, PlantForm(request.GET, site), ask, title, _to_reports(site.pk))


@require_safe
def evidence_pack(request: HttpRequest) -> HttpResponse:
    site, _context = chosen_site(request, Right.AUDIT)
    ask = partial(making.evidence_pack, user_of(request), site)
    form = EvidencePackForm(request.GET, site)
    return _fetch(request, form, ask, _("Evidence pack"), _to_reports(site.pk))


def _to_reports(site: int) -> tuple[str, str]:
    return f"{reverse('web:reports')}?site={site}", _("Reports")


def _fetch(
    request: HttpRequest,
    form: ReportForm,
    ask: Callable[..., making.ReportState],
    title: str,
    back: tuple[str, str],
) -> HttpResponse:
    context: dict[str, Any] = {"title": title, "back": back, "form": form}
    answer = None
    if form.is_valid():
        with catch_problems(form):
            answer = ask(**form.cleaned_data)
    if answer is None:
        return render(request, "registry/reports/fetch.html", context)
    if "download" in request.GET:
        if (data := answer.read()) is None:
            return redirect(changed_url(request, download=None))
        return download(answer.name, data)
    if answer.last_entry and not request.GET.get("including"):
        # Otherwise a busy log would outdate each pack before it could be fetched.
        return redirect(changed_url(request, including=str(answer.last_entry)))
    live = Live((answer.status, answer.file and answer.file.sha256), busy=answer.file is None)
    language = form.cleaned_data["language"] or str(get_language())
    context |= {
        "answer": answer,
        "live": live,
        "languages": switch(request, "language", settings.LANGUAGES, language),
        "download_url": changed_url(request, download="1"),
    }
    return live.unchanged(request) or render(request, "registry/reports/fetch.html", context)
