"""The equipment or barrier that an impairment or a test is of."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.listing.filters import TagFilter
from registry.models.live.targets import Target
from registry.services.live.targets import target_data


@extend_schema_field({"type": ["string", "null"]})
class TargetPart(serializers.Field[Any, Any, Any, Any]):
    def __init__(self) -> None:
        super().__init__(source="target", read_only=True)

    def to_representation(self, target: Target) -> str | None:
        return target_data(target)[str(self.field_name)]


class TargetFieldsSerializer(serializers.Serializer[Any]):
    site = serializers.CharField(source="target.site.code", read_only=True)
    equipment = TargetPart()
    barrier = TargetPart()
    hazard = TargetPart()


class TargetFilter(filters.FilterSet):
    site = filters.CharFilter("site__code")
    equipment = TagFilter("equipment__key")
    barrier = filters.CharFilter("barrier__code")
