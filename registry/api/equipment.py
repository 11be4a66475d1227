"""Equipment tags, and where they are used."""

from rest_framework import serializers

from registry.api import base
from registry.api.fields import AreaField, SiteField, text_field
from registry.api.writes import change_handler, create_handler
from registry.lists.equipment import EquipmentListing, EquipmentSerializer
from registry.services.base.permissions import Right
from registry.services.core.equipment import create_equipment, update_equipment


class _Details(base.Input):
    name = text_field()
    area = AreaField()


class NewEquipment(_Details):
    site = SiteField(required=False)
    tag = serializers.CharField()


class EquipmentChanges(_Details):
    retired = serializers.BooleanField(required=False)


class EquipmentList(base.ListView):
    """Equipment, by tag."""

    listing_class = EquipmentListing

    post = create_handler(
        create_equipment,
        NewEquipment,
        EquipmentSerializer,
        "Add a tag. Those that a document names are added by themselves.",
        Right.EDIT,
    )


class EquipmentDetail(base.DetailView):
    """A piece of equipment."""

    listing_class = EquipmentListing

    patch = change_handler(update_equipment, EquipmentChanges, "Change or retire it")
