"""Equipment tags, and where they are used."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.lists.equipment import EquipmentListing, EquipmentSerializer
from registry.services.base.permissions import Right, choose_site
from registry.services.core.equipment import create_equipment, update_equipment


class _Details(base.Input):
    name = serializers.CharField(required=False, allow_blank=True)
    area = base.AreaField()


class NewEquipment(_Details):
    site = base.SiteField(required=False)
    tag = serializers.CharField()


class EquipmentChanges(_Details):
    retired = serializers.BooleanField(required=False)


class EquipmentList(base.ListView):
    """Equipment, by tag."""

    listing_class = EquipmentListing

    @extend_schema(request=NewEquipment, responses={201: EquipmentSerializer})
    def post(self, request: Request) -> Response:
        """Add a tag. Those that a document names are added by themselves."""
        given = self.read(NewEquipment, request.data)
        site = choose_site(self.actor, Right.EDIT, given.pop("site", None))
        return self.show(create_equipment(self.actor, site, **given), 201)


class EquipmentDetail(base.DetailView):
    """A piece of equipment."""

    listing_class = EquipmentListing

    @extend_schema(summary="Change or retire it", request=EquipmentChanges)
    def patch(self, request: Request, id: int) -> Response:
        equipment = self.get_object()
        update_equipment(self.actor, equipment, **self.read(EquipmentChanges, request.data))
        return self.show(self.get_object())
