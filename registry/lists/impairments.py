"""What is out of service, bypassed or degraded."""

from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_serializer
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of
from registry.listing.filters import search
from registry.listing.page_filters import SearchBox
from registry.lists.targets import TargetFieldsSerializer, TargetFilter
from registry.models.live import (
    Carryover,
    Decision,
    Effect,
    Impairment,
    ImpairmentStatus,
)
from registry.models.live.impairments import ImpairmentQuerySet
from registry.services.live import impairments, status


@extend_schema_serializer(component_name="ImpairmentEffect")
class EffectSerializer(serializers.ModelSerializer[Effect]):
    hazard = code_of()
    items = serializers.ListField(child=serializers.CharField(), help_text="The codes it sets.")
    barriers = serializers.ListField(child=serializers.CharField(), help_text="Those it weakens.")

    class Meta:
        model = Effect
        fields = ("hazard", "items", "barriers", "threat_present", "intolerable")
        read_only_fields = fields


@extend_schema_serializer(component_name="ImpairmentDecision")
class DecisionSerializer(serializers.ModelSerializer[Decision]):
    hazards = serializers.ListField(child=serializers.CharField())
    decided_by = serializers.CharField(source="decided_by_name")

    class Meta:
        model = Decision
        fields = ("id", "verdict", "reason", "valid_until", "hazards", "decided_by", "decided_at")
        read_only_fields = fields


class CarryoverSerializer(serializers.ModelSerializer[Carryover]):
    """A revision took the impaired item out of a hazard."""

    hazard = code_of()
    revision = serializers.IntegerField(source="revision_number")

    class Meta:
        model = Carryover
        fields = ("hazard", "revision", "successor", "acknowledged")
        read_only_fields = fields


class ImpairmentSerializer(TargetFieldsSerializer, serializers.ModelSerializer[Impairment]):
    status = serializers.ChoiceField(ImpairmentStatus.choices)
    overrun = serializers.BooleanField(help_text="Past its expected end, and not restored.")
    needs_decision = serializers.BooleanField()
    created_by = serializers.CharField(source="created_by_name")
    effects = EffectSerializer(many=True)
    decisions = DecisionSerializer(many=True)
    carryovers = CarryoverSerializer(many=True)

    class Meta:
        model = Impairment
        fields = (
            *("id", "site", "equipment", "barrier", "hazard", "status", *impairments.FIELDS),
            *("overrun", "needs_decision", "cancelled_at", "failed_test", "passed_test"),
            *("effects", "decisions", "carryovers", "created_by", "created_at", "updated_at"),
        )
        read_only_fields = fields


class ImpairmentFilter(TargetFilter):
    status = filters.ChoiceFilter(choices=ImpairmentStatus.choices, method="by_status")
    hazard = filters.CharFilter(method="by_hazard", label="Those of its tags and barriers.")
    work_order = filters.CharFilter()
    overrun = filters.BooleanFilter(method="by_flag")
    needs_decision = filters.BooleanFilter(method="by_flag")
    search = filters.CharFilter(method=search)

    def by_status(self, rows: ImpairmentQuerySet, name: str, value: str) -> QuerySet[Any]:
        return rows.with_status(value)

    def by_hazard(self, rows: ImpairmentQuerySet, name: str, value: str) -> QuerySet[Any]:
        return rows.of_hazard(value)

    def by_flag(self, rows: ImpairmentQuerySet, name: str, value: bool) -> QuerySet[Any]:
        plain = rows.prefetch_related(None)
        flagged = plain.overrun() if name == "overrun" else status.awaiting_decision(plain)
        chosen = Q(pk__in=[row.pk for row in flagged])
        return rows.filter(chosen if value else ~chosen)


class ImpairmentListing(Listing):
    name = "impairments"
    title = _("Impairments")
    queryset = Impairment.objects.for_listing()
    serializer_class = ImpairmentSerializer
    filterset_class = ImpairmentFilter
    page_filters = {"search": SearchBox()}

    @property
    def tab(self) -> str:
        return self.request.GET.get("status") or ImpairmentStatus.ACTIVE

    def get_page_rows(self) -> Any:
        rows = self.filtered().with_status(self.tab)
        return rows.reverse() if self.tab == ImpairmentStatus.PLANNED else rows
