"""The list of equipment, a tag's own page, and their forms."""

from collections import defaultdict
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.listing.base import Listing
from registry.lists.equipment import EquipmentListing
from registry.models import Area, Barrier, Equipment, Hazard, HazardStatus, Site
from registry.models.barriers import NamedItem
from registry.services.base.permissions import Right, can, choose_site, sites_for, visible
from registry.services.core import ranking
from registry.services.core.equipment import create_equipment, update_equipment
from registry.services.live.status import equipment_statuses
from registry.web.barriers.barriers import ranked_rows
from registry.web.common.access import user_of
from registry.web.common.fields import AreaField, choice_of, offer_places
from registry.web.common.forms import ChangeForm, form_page, posted, submit
from registry.web.common.lists import ListView
from registry.web.common.polling import plant_live
from registry.web.hazards.tables import MOST_ROWS, Capped


class _Details(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200, required=False)
    area = AreaField(Area.objects.none(), label=_("Area"), empty_label=_("None"), required=False)


class NewEquipmentForm(_Details):
    tag = forms.CharField(
        label=_("Tag"), max_length=100, help_text=_("Permanent. Case and spaces do not count.")
    )
    site = forms.ModelChoiceField(Site.objects.none(), label=_("Site"))
    field_order = ("tag", "name", "site", "area")


class EquipmentForm(ChangeForm, _Details):
    retired = forms.BooleanField(
        label=_("Retired"), required=False, help_text=_("Only once no hazard in service names it.")
    )


class EquipmentListView(ListView):
    listing_class = EquipmentListing
    template_name = "registry/barriers/equipment.html"
    is_live = True

    def get_context(self, listing: Listing) -> dict[str, Any]:
        page = listing.page
        named = Hazard.objects.in_service().filter(equipment_uses__equipment__in=list(page))
        counts = dict(
            named.values_list("equipment_uses__equipment").annotate(Count("pk", distinct=True))
        )
        statuses = equipment_statuses(page)
        return {
            "rows": [(row, counts.get(row.pk, 0), statuses[row.pk]) for row in page],
            "may_edit": sites_for(listing.actor, Right.EDIT).exists(),
        }


@require_safe
def equipment_item(request: HttpRequest, pk: int) -> HttpResponse:
    user, item = user_of(request), _find(request, pk)
    live = plant_live([item.site])
    if unchanged := live.unchanged(request):
        return unchanged
    uses = ranking.uses_in_service().filter(hazard__in=item.uses.values("hazard"))
    needing = {pk for pk, tags in uses.values_list("barrier", "tags") if item.key in tags}
    barriers = ranking.ranked(Barrier.objects.filter(pk__in=needing))
    context = {
        "live": live,
        "equipment": item,
        "status": equipment_statuses([item])[item.pk],
        "matrix": item.site.current_matrix().matrix,
        "uses": _where_used(item),
        "barriers": Capped(ranked_rows(barriers[:MOST_ROWS], [item.site]), len(needing)),
        "many_sites": sites_for(user).count() > 1,
        "may_edit": can(user, Right.EDIT, item.site),
    }
    return render(request, "registry/barriers/equipment_item.html", context)


def _where_used(item: Equipment) -> Capped:
    """The hazards that name the tag, worst first, each with the events and barriers that do."""
    naming = Hazard.objects.filter(pk__in=item.uses.values("hazard"))
    hazards = list(naming.for_listing().worst_first()[:MOST_ROWS])
    hazards.sort(key=lambda hazard: hazard.status == HazardStatus.RETIRED)
    uses = item.uses.filter(hazard__in=hazards).order_by("code")
    events = NamedItem.objects.filter(hazard__in=hazards, code__in=uses.values("code"))
    barriers = Barrier.objects.filter(equipment=item, uses__hazard__in=hazards)
    known: dict[tuple[int, str], dict[str, Any]] = {
        (row["hazard"], row["code"]): dict(row) for row in events.values("hazard", "code", "name")
    }
    for row in barriers.values("uses__hazard", "code", "name", "pk"):
        known[row["uses__hazard"], row["code"]] = dict(row)
    carriers = defaultdict(list)
    for hazard, code in uses.values_list("hazard", "code"):
        carriers[hazard].append(known.get((hazard, code), {"name": code}))
    return Capped([(hazard, carriers[hazard.pk]) for hazard in hazards], naming.count())


@form_page
def add_equipment(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not (sites := list(sites_for(user, Right.EDIT))):
        raise PermissionDenied
    form = NewEquipmentForm(posted(request))
    offer_places(form, sites)

    def save() -> str:
        given = dict(form.cleaned_data)
        site = choose_site(user, Right.EDIT, given.pop("site", None))
        return reverse("web:equipment-item", args=[create_equipment(user, site, **given).pk])

    context = {"form": form, "title": _("Add equipment"), "back": reverse("web:equipment")}
    return submit(request, form, save) or render(request, "registry/settings/form.html", context)


@form_page
def change_equipment(request: HttpRequest, pk: int) -> HttpResponse:
    user, item = user_of(request), _find(request, pk)
    if not can(user, Right.EDIT, item.site):
        raise PermissionDenied
    form = EquipmentForm(posted(request), item)
    choice_of(form, "area").queryset = item.site.areas.filter(Q(retired=False) | Q(pk=item.area_id))
    back = reverse("web:equipment-item", args=[pk])

    def save() -> str:
        update_equipment(user, item, **form.changes())
        return back

    context = {"form": form, "title": item.tag, "back": back}
    return submit(request, form, save) or render(request, "registry/settings/form.html", context)


def _find(request: HttpRequest, pk: int) -> Equipment:
    rows = Equipment.objects.select_related("site", "area")
    return get_object_or_404(visible(user_of(request), rows), pk=pk)
