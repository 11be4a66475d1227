"""Received records, the inbox among them, and aliases."""

from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import SiteField
from registry.lists.aliases import AliasListing, AliasSerializer
from registry.lists.messages import MessageListing, fault_field
from registry.services.base.permissions import Right, choose_site, require
from registry.services.core.tags import find_equipment
from registry.services.integration import aliases, intake


class ReceiptSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="message.pk", help_text="Under `messages/`.")
    external_id = serializers.CharField(source="message.external_id")
    outcome = serializers.ChoiceField(intake.OUTCOMES)
    problem = fault_field("message.fault")


class ReceiptsSerializer(serializers.Serializer[Any]):
    accepted = serializers.IntegerField()
    duplicate = serializers.IntegerField()
    inbox = serializers.IntegerField()
    ignored = serializers.IntegerField()
    results = ReceiptSerializer(many=True)


def receipts_response(receipts: Sequence[intake.Receipt]) -> Response:
    return Response(ReceiptsSerializer(intake.count(receipts) | {"results": receipts}).data)


class MessageView(base.RegisterView):
    listing_class = MessageListing


class MessageList(MessageView, base.ListView):
    """Every record received, newest first. `status=inbox` is the inbox."""


class MessageDetail(MessageView, base.DetailView):
    """A received record."""


class MessageReplay(MessageView):
    @extend_schema(request=None, responses=ReceiptsSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Read it again, by the present profile and aliases."""
        return receipts_response(intake.replay(self.actor, [self.get_object()]))


class TagMapping(base.Input):
    equipment = serializers.CharField(allow_null=True, help_text="Null: not in the register.")


class MessageMap(MessageView):
    @extend_schema(request=TagMapping, responses=ReceiptsSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Make its tag an alias, and replay all that wait for it."""
        message = self.get_object()
        require(self.actor, Right.EDIT, message.site)
        tag = self.read(TagMapping, request.data)["equipment"]
        equipment = find_equipment([message.site], tag) if tag else None
        return receipts_response(aliases.map_message(self.actor, message, equipment))


class Dismissal(base.Input):
    reason = serializers.CharField()


class MessageDismiss(MessageView):
    @extend_schema(summary="Take it out of the inbox", request=Dismissal)
    def post(self, request: Request, id: int) -> Response:
        message = self.get_object()
        require(self.actor, Right.EDIT, message.site)
        return self.show(intake.dismiss(self.actor, message, **self.read(Dismissal, request.data)))


class NewAlias(TagMapping):
    site = SiteField(required=False)
    alias = serializers.CharField()


class AliasList(base.ListView):
    """Other systems' names for tags."""

    listing_class = AliasListing

    @extend_schema(request=NewAlias, responses={201: AliasSerializer})
    def post(self, request: Request) -> Response:
        """Add one, and replay the records that wait for it."""
        data = self.read(NewAlias, request.data)
        site = choose_site(self.actor, Right.EDIT, data.get("site"))
        equipment = find_equipment([site], data["equipment"]) if data["equipment"] else None
        row = aliases.add_alias(self.actor, site, alias=data["alias"], equipment=equipment)[0]
        return self.show(row, 201)


class AliasDetail(base.DetailView):
    """An alias."""

    listing_class = AliasListing

    @extend_schema(summary="Remove it")
    def delete(self, request: Request, id: int) -> Response:
        aliases.remove_alias(self.actor, self.get_object())
        return Response(status=204)
