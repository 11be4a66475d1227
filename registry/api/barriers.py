"""Barriers across hazards. They change only through documents and shared items."""

from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.api import base
from registry.api.filters import BarrierFilter
from registry.listing.fields import UsesField, code_of
from registry.lists.barrier_ranking import BarrierRankingListing
from registry.models import Barrier, BarrierUse
from registry.services.live.status import ItemStatus, barrier_statuses


class PlaceSerializer(serializers.Serializer[Any]):
    role = serializers.ChoiceField(["prevents", "mitigates", "controls", "input"])
    code = serializers.CharField(help_text="The threat, outcome, degradation factor or gate.")


class BarrierUseSerializer(serializers.ModelSerializer[BarrierUse]):
    hazard = code_of()
    places = PlaceSerializer(many=True)

    class Meta:
        model = BarrierUse
        fields = ("hazard", "places")


class BarrierStatusSerializer(serializers.Serializer[Any]):
    """Its worst in any hazard, now."""

    state = serializers.CharField(help_text="`in_service`, `degraded` or `impaired`.")
    impairments = serializers.ListField(source="impairment_ids", child=serializers.IntegerField())
    test_overdue = serializers.BooleanField(source="overdue")
    no_test_on_record = serializers.BooleanField(source="no_record")


class BarrierSerializer(serializers.ModelSerializer[Barrier]):
    current = serializers.SerializerMethodField()
    site = code_of()
    shared = serializers.BooleanField()
    equipment = serializers.CharField(source="equipment.tag", allow_null=True)
    used_in = UsesField(
        BarrierUseSerializer(), BarrierUse.objects.order_by("hazard__code"), "barrier"
    )

    class Meta:
        model = Barrier
        fields = (
            "id",
            "site",
            "code",
            "name",
            "type",
            "shared",
            "equipment",
            "retired",
            "used_in",
            "current",
        )
        read_only_fields = fields

    @extend_schema_field(BarrierStatusSerializer)
    def get_current(self, barrier: Barrier) -> Any:
        if barrier.pk not in self._statuses:
            page = self.parent.instance if self.parent else None
            self._statuses |= barrier_statuses([barrier, *(page if isinstance(page, list) else ())])
        return BarrierStatusSerializer(self._statuses[barrier.pk]).data

    @cached_property
    def _statuses(self) -> dict[int, ItemStatus]:
        return {}


class BarrierList(base.ListView):
    """Barriers, and where each is used."""

    queryset = Barrier.objects.select_related("site", "equipment").order_by("code", "id")
    serializer_class = BarrierSerializer
    filterset_class = BarrierFilter


class BarrierDetail(base.DetailView):
    """A barrier, and where it is used."""

    queryset = BarrierList.queryset
    serializer_class = BarrierSerializer


class BarrierRanking(base.ListView):
    """Barriers in service, by how much more harm there would be if each one failed."""

    listing_class = BarrierRankingListing
