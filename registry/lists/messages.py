"""The records received from other systems, the inbox among them."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of, json_field
from registry.listing.filters import search
from registry.listing.page_filters import SearchBox, Subsets, subsets_by_field
from registry.models.integration import Message, MessageStatus
from registry.services.integration.faults import fault_message


class _FaultText(serializers.CharField):
    def to_representation(self, value: Any) -> str:
        return fault_message(value)


def fault_field(source: str) -> serializers.CharField:
    return _FaultText(source=source, read_only=True, allow_null=True)


class MessageSerializer(serializers.ModelSerializer[Message]):
    site = code_of()
    source: Any = code_of()
    problem = fault_field("fault")
    problem_code = serializers.CharField(source="fault.code", allow_null=True, read_only=True)
    raw = json_field({}, help_text="As it was sent.")

    class Meta:
        model = Message
        fields = (
            *("id", "site", "source", "external_id", "tag", "received_at", "status"),
            *("problem", "problem_code", "raw"),
        )
        read_only_fields = fields


class MessageFilter(filters.FilterSet):
    site = filters.CharFilter("site__code")
    source = filters.CharFilter("source__code")
    status = filters.ChoiceFilter(choices=MessageStatus.choices)
    external_id = filters.CharFilter()
    search = filters.CharFilter(method=search)


_BY_STATUS = subsets_by_field("status", MessageStatus.choices)


class MessageListing(Listing):
    name = "messages"
    title = _("Inbox")
    queryset = Message.objects.select_related("site", "source")
    serializer_class = MessageSerializer
    filterset_class = MessageFilter
    page_filters = {
        "search": SearchBox(),
        "status": Subsets(_("Show"), {"": _BY_STATUS.pop(MessageStatus.INBOX), **_BY_STATUS}),
    }
    deferred_on_page = ("raw_text",)
