"""The change feed."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import SiteField
from registry.listing.fields import json_field
from registry.services.integration import events


class ChangeDataSerializer(serializers.Serializer[Any]):
    sequence = serializers.IntegerField(help_text="Of its audit entry. Later changes are higher.")
    site = serializers.CharField()
    hazard = serializers.CharField(allow_null=True)
    object_id = serializers.CharField()
    actor = serializers.CharField()
    before = json_field({"type": ["object", "null"]})
    after = json_field({"type": ["object", "null"]})
    reason = serializers.CharField()


class FeedEventSerializer(serializers.Serializer[Any]):
    """Also the body of a webhook."""

    type = serializers.CharField()
    timestamp = serializers.DateTimeField()
    data: Any = ChangeDataSerializer()


class FeedPageSerializer(serializers.Serializer[Any]):
    results = FeedEventSerializer(many=True)
    cursor = serializers.CharField(help_text="Keep it, and send it with the next request.")
    more = serializers.BooleanField(help_text="Whether to ask again at once.")


class FeedQuery(base.Query):
    cursor = serializers.CharField(
        required=False, help_text="From the last answer; or `latest` to skip the past."
    )
    limit = serializers.IntegerField(required=False, min_value=1, max_value=500)
    type = serializers.CharField(required=False, help_text="Event types, separated by commas.")
    site = SiteField(required=False)


class ChangeFeed(base.RegisterView):
    pagination_class = None

    @extend_schema(parameters=[FeedQuery], responses=FeedPageSerializer)
    def get(self, request: Request) -> Response:
        """What has changed at your sites since a cursor, oldest first."""
        options = self.read_query(FeedQuery)
        types = [name.strip() for name in options.pop("type", "").split(",") if name.strip()]
        return Response(vars(events.changes(self.actor, types=types, **options)))
