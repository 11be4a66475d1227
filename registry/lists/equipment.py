"""Equipment tags."""

from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import UsesField, code_of
from registry.listing.filters import IdFilter, Ordering, SearchFilterSet, TagFilter
from registry.listing.page_filters import SEARCH_AND_PLACE, Subsets
from registry.models import Equipment, EquipmentUse


class EquipmentUseSerializer(serializers.ModelSerializer[EquipmentUse]):
    hazard = code_of()

    class Meta:
        model = EquipmentUse
        fields = ("hazard", "code")
        read_only_fields = fields


class EquipmentSerializer(serializers.ModelSerializer[Equipment]):
    site = code_of()
    used_in = UsesField(
        EquipmentUseSerializer(), EquipmentUse.objects.order_by("hazard__code", "code"), "equipment"
    )

    class Meta:
        model = Equipment
        fields = ("id", "site", "tag", "name", "area", "retired", "used_in")
        read_only_fields = fields


class EquipmentFilter(SearchFilterSet):
    tag = TagFilter("key")
    area = IdFilter()
    retired = filters.BooleanFilter()
    hazard = filters.CharFilter("uses__hazard__code", distinct=True)
    ordering = Ordering("id", "name", tag="key")


class EquipmentListing(Listing):
    name = "equipment"
    title = _("Equipment")
    queryset = Equipment.objects.select_related("site", "area").order_by("key", "id")
    serializer_class = EquipmentSerializer
    filterset_class = EquipmentFilter
    page_filters = {
        **SEARCH_AND_PLACE,
        "status": Subsets(
            _("Status"),
            {
                "": (_("Not retired"), lambda rows: rows.filter(retired=False)),
                "retired": (_("Retired"), lambda rows: rows.filter(retired=True)),
            },
        ),
    }
