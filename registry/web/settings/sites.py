"""The settings of a site: its name and time zone, and its areas."""

from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.models import Area, Equipment, Hazard, Site
from registry.services.base.permissions import (
    Right,
    can,
    can_everywhere,
    sites_default_first,
    sites_for,
    visible,
)
from registry.services.core import sites
from registry.web.common.access import user_of
from registry.web.common.forms import ChangeForm, form_page, posted, submit
from registry.web.common.navigation import Frame, switch


def _zones() -> list[tuple[str, str]]:
    return [(name, name.replace("_", " ")) for name in sorted({"UTC", *available_timezones()})]


class _SiteDetails(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200)
    time_zone = forms.ChoiceField(
        label=_("Time zone"), choices=_zones, help_text=_("Times are shown and typed in it.")
    )


class SiteForm(ChangeForm, _SiteDetails):
    pass


class NewSiteForm(_SiteDetails):
    code = forms.CharField(
        label=_("Code"),
        max_length=50,
        help_text=_("Permanent; the API uses it. Letters, digits, hyphens and underscores."),
    )


class NewAreaForm(forms.Form):
    name = forms.CharField(label=_("Name of a new area"), max_length=200)


class AreaForm(ChangeForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    retired = forms.BooleanField(
        label=_("Retired"),
        required=False,
        help_text=_("It is no longer offered. What is in it stays there."),
    )


def chosen_site(request: HttpRequest, right: Right) -> tuple[Site, dict[str, Any]]:
    """The site in the address, else the first; and for the page, a switch if there are several."""
    user = user_of(request)
    offered = sites_default_first(user, right)
    if not offered:
        raise PermissionDenied
    wanted = request.GET.get("site") or str(offered[0].pk)
    site = next((site for site in offered if str(site.pk) == wanted), None)
    if site is None:
        raise Http404
    links = switch(request, "site", [(str(s.pk), s.name) for s in offered], wanted)
    return site, {"site": site, "site_links": links if sites_for(user).count() > 1 else []}


@require_safe
def settings(request: HttpRequest) -> HttpResponse:
    return redirect(Frame(request).settings[0].url)


@form_page
def site(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    chosen, context = chosen_site(request, Right.ADMINISTER)
    form = SiteForm(posted(request), chosen)

    def save() -> str:
        sites.update_site(user, chosen, **form.changes())
        return request.get_full_path()

    context |= {"form": form, "may_add": can_everywhere(user, Right.ADMINISTER)}
    return submit(request, form, save) or render(request, "registry/settings/site.html", context)


@form_page
def add_site(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not can_everywhere(user, Right.ADMINISTER):
        raise PermissionDenied
    form = NewSiteForm(posted(request), initial={"time_zone": sites.default_site().time_zone})
    back = reverse("web:site")

    def save() -> str:
        return f"{back}?site={sites.create_site(user, **form.cleaned_data).pk}"

    intro = _("A site has its own hazards, equipment, risk matrix and roles. It cannot be removed.")
    context = {"form": form, "title": _("Add a site"), "intro": intro, "back": back}
    return submit(request, form, save) or render(request, "registry/settings/form.html", context)


@form_page
def areas(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    chosen, context = chosen_site(request, Right.VIEW)
    may_edit = can(user, Right.EDIT, chosen)
    if request.method == "POST" and not may_edit:
        raise PermissionDenied
    form = NewAreaForm(posted(request))

    def save() -> str:
        sites.create_area(user, chosen, **form.cleaned_data)
        return request.get_full_path()

    hazards, equipment = (
        dict(rows.filter(site=chosen).values_list("area").annotate(Count("pk")))
        for rows in (Hazard.objects.in_service(), Equipment.objects.filter(retired=False))
    )
    rows = [(a, hazards.get(a.pk, 0), equipment.get(a.pk, 0)) for a in chosen.areas.all()]
    context |= {"form": form, "rows": rows, "may_edit": may_edit}
    return submit(request, form, save) or render(request, "registry/settings/areas.html", context)


@form_page
def area(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    found = get_object_or_404(visible(user, Area.objects.select_related("site")), pk=pk)
    if not can(user, Right.EDIT, found.site):
        raise PermissionDenied
    form = AreaForm(posted(request), found)
    back = f"{reverse('web:areas')}?site={found.site_id}"

    def save() -> str:
        sites.update_area(user, found, **form.changes())
        return back

    context = {"form": form, "title": found.name, "back": back}
    return submit(request, form, save) or render(request, "registry/settings/form.html", context)
