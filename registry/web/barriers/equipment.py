"""The list of equipment, a tag's own page, and their forms."""

from collections import defaultdict
from functools import partial
from typing import Any

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.listing.base import Listing
from registry.lists.equipment import EquipmentListing
from registry.models import Barrier, Equipment, Hazard, HazardStatus
from registry.models.barriers import NamedItem
from registry.services.base.permissions import Right, can, sites_for
from registry.services.core import ranking
from registry.services.core.equipment import create_equipment, update_equipment
from registry.services.live.status import equipment_statuses
from registry.web.barriers.barriers import ranked_rows
from registry.web.common.access import find_row, require_sites, user_of
from registry.web.common.capped import MAX_ROWS, Capped
from registry.web.common.fields import (
    AreaField,
    SiteField,
    not_retired,
    set_area_choices,
    set_choices,
    set_site_choices,
)
from registry.web.common.form_views import form_page, posted, show_form
from registry.web.common.forms import ModelForm
from registry.web.common.lists import ListView
from registry.web.common.polling import plant_live


class NewEquipmentForm(ModelForm):
    site = SiteField(empty_label="---------")
    area = AreaField(_("Area"))

    class Meta(ModelForm.Meta):
        model = Equipment
        fields = ("tag", "name", "site", "area")
        help_texts = {"tag": _("Permanent. Case and spaces do not count.")}


class EquipmentForm(ModelForm):
    area = AreaField(_("Area"))

    class Meta(ModelForm.Meta):
        model = Equipment
        fields = ("name", "area", "retired")
        help_texts = {"retired": _("Only once no hazard in service names it.")}


def _url(item: Equipment) -> str:
    return reverse("web:equipment-item", args=[item.pk])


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
    user = user_of(request)
    item = find_row(request, Equipment.objects.select_related("site", "area"), pk)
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
        "barriers": Capped(ranked_rows(barriers[:MAX_ROWS], [item.site]), len(needing)),
        "many_sites": sites_for(user).count() > 1,
        "may_edit": can(user, Right.EDIT, item.site),
    }
    return render(request, "registry/barriers/equipment_item.html", context)


def _where_used(item: Equipment) -> Capped:
    """The hazards that name the tag, worst first, each with the events and barriers that do."""
    naming = Hazard.objects.filter(pk__in=item.uses.values("hazard"))
    hazards = list(naming.for_listing().worst_first()[:MAX_ROWS])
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
    sites, form = require_sites(request, Right.EDIT), NewEquipmentForm(posted(request))
    set_site_choices(form, sites)
    set_area_choices(form, sites)
    save = partial(create_equipment, user_of(request), site=sites[0])  # unless the form has one
    title, back = _("Add equipment"), reverse("web:equipment")
    return show_form(request, form, save, title=title, back=back, success_url=_url)


@form_page
def change_equipment(request: HttpRequest, pk: int) -> HttpResponse:
    item = find_row(request, Equipment.objects.all(), pk, Right.EDIT)
    form = EquipmentForm(posted(request), item)
    set_choices(form, area=not_retired(item.site.areas, item.area_id))
    save = partial(update_equipment, user_of(request), item)
    return show_form(request, form, save, title=item.tag, back=_url(item))
