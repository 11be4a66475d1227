"""Barriers across hazards. They change only through documents and shared items."""

from typing import Any

from django.db.models import Prefetch
from rest_framework import serializers

from registry.api import base
from registry.api.filters import BarrierFilter
from registry.models import Barrier, BarrierUse


class PlaceSerializer(serializers.Serializer[Any]):
    role = serializers.ChoiceField(["prevents", "mitigates", "controls", "input"])
    code = serializers.CharField(help_text="The threat, outcome, degradation factor or gate.")


class BarrierUseSerializer(serializers.ModelSerializer[BarrierUse]):
    hazard = base.code_of()
    places = PlaceSerializer(many=True)

    class Meta:
        model = BarrierUse
        fields = ("hazard", "places")


class BarrierSerializer(serializers.ModelSerializer[Barrier]):
    site = base.code_of()
    shared = serializers.BooleanField()
    equipment = serializers.CharField(source="equipment.tag", allow_null=True)
    used_in = BarrierUseSerializer(source="uses", many=True)

    class Meta:
        model = Barrier
        fields = ("id", "site", "code", "name", "type", "shared", "equipment", "retired", "used_in")
        read_only_fields = fields


_USES = BarrierUse.objects.select_related("hazard").only("places", "barrier", "hazard__code")


class BarrierList(base.ListView):
    """Barriers, and where each is used."""

    queryset = (
        Barrier.objects.select_related("site", "equipment")
        .prefetch_related(Prefetch("uses", _USES.order_by("hazard__code")))
        .order_by("code", "id")
    )
    serializer_class = BarrierSerializer
    filterset_class = BarrierFilter


class BarrierDetail(base.DetailView):
    """A barrier, and where it is used."""

    queryset = BarrierList.queryset
    serializer_class = BarrierSerializer
