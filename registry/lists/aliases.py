"""Other systems' names for tags."""

from typing import Any

from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of
from registry.listing.filters import TagFilter
from registry.models.integration import TagAlias


class AliasSerializer(serializers.ModelSerializer[TagAlias]):
    site = code_of()
    equipment: Any = serializers.SlugRelatedField(slug_field="tag", read_only=True, allow_null=True)

    class Meta:
        model = TagAlias
        fields = ("id", "site", "alias", "equipment")
        read_only_fields = fields


class AliasFilter(filters.FilterSet):
    site = filters.CharFilter("site__code")
    equipment = TagFilter("equipment__key")


class AliasListing(Listing):
    name = "aliases"
    queryset = TagAlias.objects.select_related("site", "equipment")
    serializer_class = AliasSerializer
    filterset_class = AliasFilter
