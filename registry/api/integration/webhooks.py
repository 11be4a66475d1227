"""Webhooks, their deliveries, and the hosts that may be called."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import SiteField, text_field
from registry.api.writes import change_handler, create_handler
from registry.lists.webhooks import (
    DeliveryListing,
    DeliverySerializer,
    WebhookListing,
    WebhookSerializer,
)
from registry.models.integration import AllowedHost, Webhook
from registry.services.base.permissions import Right, choose_site
from registry.services.integration import allowed_hosts, webhooks


class WebhookWithSecretSerializer(WebhookSerializer):
    secret = serializers.CharField(allow_null=True, help_text="Given only once: null in a replay.")

    class Meta(WebhookSerializer.Meta):
        fields = (*WebhookSerializer.Meta.fields, "secret")


class WebhookChanges(base.Input):
    name = serializers.CharField()
    url: Any = serializers.CharField()
    events = serializers.ListField(
        child=serializers.CharField(), required=False, max_length=200, help_text="Empty for all."
    )
    enabled = serializers.BooleanField(required=False)


class NewWebhook(WebhookChanges):
    site = SiteField(required=False)


class WebhookView(base.RegisterView):
    listing_class = WebhookListing


def _with_secret(webhook: Webhook, status: int) -> Response:
    data = WebhookWithSecretSerializer(webhook).data
    return Response(data, status, headers={"Cache-Control": "no-store"})


class WebhookList(WebhookView, base.ListView):
    """Webhooks."""

    @extend_schema(request=NewWebhook, responses={201: WebhookWithSecretSerializer})
    def post(self, request: Request) -> Response:
        """Add one. The answer holds its signing secret."""
        data = self.read(NewWebhook, request.data)
        site = choose_site(self.actor, Right.ADMINISTER, data.pop("site", None))
        return _with_secret(webhooks.create_webhook(self.actor, site, **data), 201)


class WebhookDetail(WebhookView, base.DetailView):
    """A webhook."""

    patch = change_handler(webhooks.update_webhook, WebhookChanges, "Change it, or switch it off")


class WebhookRotate(WebhookView):
    @extend_schema(request=None, responses=WebhookWithSecretSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Make a new secret. The old one signs too for 24 hours."""
        return _with_secret(webhooks.rotate_secret(self.actor, self.get_object()), 200)


class WebhookTest(WebhookView):
    @extend_schema(summary="Send a test event", request=None, responses={202: DeliverySerializer})
    def post(self, request: Request, id: int) -> Response:
        delivery = webhooks.send_test(self.actor, self.get_object())
        return Response(DeliverySerializer(delivery).data, 202)


class ReplayedSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()


class WebhookReplay(WebhookView):
    @extend_schema(request=None, responses={202: ReplayedSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Send again all that it has not delivered."""
        return Response({"count": webhooks.replay_undelivered(self.actor, self.get_object())}, 202)


class DeliveryView(base.RegisterView):
    listing_class = DeliveryListing


class DeliveryList(DeliveryView, base.ListView):
    """The delivery log, newest first."""


class DeliveryDetail(DeliveryView, base.DetailView):
    """A delivery, with its attempts."""


class DeliveryReplay(DeliveryView):
    @extend_schema(request=None, responses={202: DeliverySerializer})
    def post(self, request: Request, id: int) -> Response:
        """Send it again, under the same id."""
        return self.show(webhooks.replay_delivery(self.actor, self.get_object()), 202)


class AllowedHostSerializer(serializers.ModelSerializer[AllowedHost]):
    class Meta:
        model = AllowedHost
        fields = ("id", "host", "port", "note")
        read_only_fields = fields


class NewAllowedHost(base.Input):
    host = serializers.CharField(help_text="A name, an address or a network.")
    port = serializers.IntegerField(required=False, allow_null=True)
    note = text_field()


class AllowedHostView(base.RegisterView):
    queryset = AllowedHost.objects.none()
    serializer_class = AllowedHostSerializer

    def get_queryset(self) -> QuerySet[AllowedHost]:
        return allowed_hosts.allowed_hosts(self.actor)


class AllowedHostList(AllowedHostView, base.ListView):
    """The hosts that may be called although they are not public."""

    post = create_handler(
        allowed_hosts.allow_host,
        NewAllowedHost,
        AllowedHostSerializer,
        "Allow one. For superusers.",
    )


class AllowedHostDetail(AllowedHostView, base.DetailView):
    """An allowed host."""

    @extend_schema(summary="Remove it")
    def delete(self, request: Request, id: int) -> Response:
        allowed_hosts.remove_host(self.actor, self.get_object())
        return Response(status=204)
