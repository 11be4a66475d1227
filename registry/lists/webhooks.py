"""Webhooks, and the log of what was sent to them."""

from typing import Any

from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of
from registry.listing.filters import IdFilter
from registry.lists.messages import fault_field
from registry.models.integration import Attempt, Delivery, DeliveryStatus, Webhook
from registry.services.integration import webhooks


class WebhookSerializer(serializers.ModelSerializer[Webhook]):
    site = code_of()
    events = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = Webhook
        fields: tuple[str, ...] = ("id", "site", "name", "url", "events", "enabled")
        read_only_fields = fields


class AttemptSerializer(serializers.ModelSerializer[Attempt]):
    error = fault_field("fault")

    class Meta:
        model = Attempt
        fields = ("at", "seconds", "status_code", "error")
        read_only_fields = fields


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    message_id = serializers.CharField(help_text="The `webhook-id` header.")
    attempts = AttemptSerializer(many=True)

    class Meta:
        model = Delivery
        fields = (
            *("id", "webhook", "message_id", "event", "status", "created_at", "next_attempt_at"),
            *("body", "attempts"),
        )
        read_only_fields = fields


class DeliveryFilter(filters.FilterSet):
    webhook = IdFilter()
    event = filters.CharFilter()
    status = filters.ChoiceFilter(choices=DeliveryStatus.choices)


class _ForAdministrators(Listing):
    def get_queryset(self) -> Any:
        return webhooks.administered(self.actor, super().get_queryset())


class WebhookListing(_ForAdministrators):
    name = "webhooks"
    queryset = Webhook.objects.select_related("site")
    serializer_class = WebhookSerializer


class DeliveryListing(_ForAdministrators):
    name = "deliveries"
    queryset = Delivery.objects.prefetch_related("attempts")
    serializer_class = DeliverySerializer
    filterset_class = DeliveryFilter
    deferred_on_page = ("body",)
