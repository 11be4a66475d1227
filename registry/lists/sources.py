"""The systems that send records."""

from django.db.models import Count, Q
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of
from registry.lists.messages import fault_field
from registry.models.integration import FeedHealth, MessageStatus, Source
from registry.services.integration import sources
from registry.services.integration.addresses import origin_of

_IN_INBOX = Count("messages", filter=Q(messages__status=MessageStatus.INBOX))


class SourceSerializer(serializers.ModelSerializer[Source]):
    site = code_of()
    health = serializers.ChoiceField(FeedHealth.choices)
    in_inbox = serializers.IntegerField()
    pull_origin = serializers.SerializerMethodField(help_text="The address without its path.")
    pull_error = fault_field("current_fault")
    siteids_seen = serializers.ListField(child=serializers.CharField())
    warnings = serializers.SerializerMethodField(
        help_text="What an administrator should put right."
    )

    class Meta:
        model = Source
        fields = (
            *("code", "site", "name", "enabled", "health", "last_heard_at", "in_inbox"),
            *("stale_after_minutes", "pull_origin", "pull_header", "pull_every_minutes"),
            *("last_pull_at", "pulled_until", "pull_error"),
            *("siteid", "siteids_seen", "lacks_corrections", "warnings"),
        )
        read_only_fields = fields

    def get_pull_origin(self, source: Source) -> str:
        return origin_of(source.pull_url)

    def get_warnings(self, source: Source) -> list[str]:
        return sources.warnings(source)


class SourceListing(Listing):
    name = "sources"
    queryset = Source.objects.select_related("site").annotate(in_inbox=_IN_INBOX).order_by("code")
    serializer_class = SourceSerializer
