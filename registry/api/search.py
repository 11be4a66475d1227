"""The search over everything that has a name."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.models import Hazard
from registry.services import search


class SearchQuery(base.Query):
    q = serializers.CharField(max_length=500, help_text="Words, regardless of case and accents.")
    kind = serializers.ChoiceField(list(search.KINDS), required=False)


class SearchHitSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text=", ".join(search.KINDS))
    code = serializers.CharField(help_text="For equipment, its tag.")
    name = serializers.CharField(allow_blank=True)
    site = serializers.CharField(source="site.code")
    hazard = serializers.CharField(source="hazard.code", allow_null=True)
    id = serializers.IntegerField(allow_null=True, help_text="Of a barrier or of equipment.")
    retired = serializers.BooleanField()


class Search(base.RegisterView):
    queryset = Hazard.objects.none()
    serializer_class = SearchHitSerializer
    filter_backends = ()

    @extend_schema(
        summary="Find hazards, barriers, equipment, threats, events and outcomes, in that order",
        parameters=[SearchQuery],
        responses=SearchHitSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        data = self.read(SearchQuery, request.query_params.dict())
        kinds = [data["kind"]] if "kind" in data else search.KINDS
        found: Any = search.Matches(search.find_kinds(self.actor, data["q"], kinds))
        page = self.paginate_queryset(found)
        return self.get_paginated_response(self.get_serializer(page, many=True).data)
