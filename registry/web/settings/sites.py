"""The settings of a site: its name and time zone, and its areas."""

from functools import partial
from zoneinfo import available_timezones

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.models import Area, Equipment, Hazard, Site
from registry.services.base.permissions import (
    Right,
    can_everywhere,
)
from registry.services.core import sites
from registry.web.common.access import chosen_site, find_row, may_submit, user_of
from registry.web.common.form_views import form_page, posted, show_form, submit
from registry.web.common.forms import ModelForm
from registry.web.common.navigation import Frame


def _zones() -> list[tuple[str, str]]:
    return [(name, name.replace("_", " ")) for name in sorted({"UTC", *available_timezones()})]


class SiteForm(ModelForm):
    time_zone = forms.ChoiceField(
        label=_("Time zone"), choices=_zones, help_text=_("Times are shown and typed in it.")
    )

    class Meta(ModelForm.Meta):
        model = Site
        fields = ("name", "time_zone")


class NewSiteForm(SiteForm):
    code = forms.CharField(
        label=_("Code"),
        max_length=50,
        help_text=_("Permanent; the API uses it. Letters, digits, hyphens and underscores."),
    )


class NewAreaForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Area
        fields = ("name",)
        labels = {"name": _("Name of a new area")}


class AreaForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Area
        fields = ("name", "retired")
        help_texts = {"retired": _("It is no longer offered. What is in it stays there.")}


@require_safe
def settings(request: HttpRequest) -> HttpResponse:
    return redirect(Frame(request).settings[0].url)


@form_page
def site(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    chosen, context = chosen_site(request, Right.ADMINISTER)
    form, save = SiteForm(posted(request), chosen), partial(sites.update_site, user, chosen)
    context |= {"form": form, "may_add": can_everywhere(user, Right.ADMINISTER)}
    done = submit(request, form, save, request.get_full_path())
    return done or render(request, "registry/settings/site.html", context)


@form_page
def add_site(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not can_everywhere(user, Right.ADMINISTER):
        raise PermissionDenied
    form = NewSiteForm(posted(request), initial={"time_zone": sites.default_site().time_zone})
    back = reverse("web:site")
    return show_form(
        request,
        form,
        partial(sites.create_site, user),
        title=_("Add a site"),
        intro=_(
            "A site has its own hazards, equipment, risk matrix and roles. It cannot be removed."
        ),
        back=back,
        success_url=lambda site: f"{back}?site={site.pk}",
    )


@form_page
def areas(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    chosen, context = chosen_site(request, Right.VIEW)
    may_edit = may_submit(request, Right.EDIT, chosen)
    form, save = NewAreaForm(posted(request)), partial(sites.create_area, user, chosen)
    if done := submit(request, form, save, request.get_full_path()):
        return done
    hazards, equipment = (
        dict(rows.filter(site=chosen).values_list("area").annotate(Count("pk")))
        for rows in (Hazard.objects.in_service(), Equipment.objects.filter(retired=False))
    )
    rows = [(a, hazards.get(a.pk, 0), equipment.get(a.pk, 0)) for a in chosen.areas.all()]
    context |= {"form": form, "rows": rows, "may_edit": may_edit}
    return render(request, "registry/settings/areas.html", context)


@form_page
def area(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, Area.objects.all(), pk, Right.EDIT)
    form, save = AreaForm(posted(request), row), partial(sites.update_area, user_of(request), row)
    back = f"{reverse('web:areas')}?site={row.site_id}"
    return show_form(request, form, save, title=row.name, back=back)
