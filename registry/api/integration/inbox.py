"""Received records, the inbox among them, and aliases."""

from collections.abc import Sequence
from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.listing.fields import json_field
from registry.listing.filters import TagFilter
from registry.models.integration import Message, MessageStatus, TagAlias
from registry.services.base.permissions import Right, choose_site, require
from registry.services.core.tags import find_equipment
from registry.services.integration import aliases, intake
from registry.services.integration.faults import in_words


class _FaultText(serializers.CharField):
    def to_representation(self, value: Any) -> str:
        return in_words(value)


def fault_field(source: str) -> serializers.CharField:
    return _FaultText(source=source, read_only=True, allow_null=True)


class MessageSerializer(serializers.ModelSerializer[Message]):
    site = base.code_of()
    source: Any = base.code_of()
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


class MessageFilter(filters.FilterSet):
    site = filters.CharFilter("site__code")
    source = filters.CharFilter("source__code")
    status = filters.ChoiceFilter(choices=MessageStatus.choices)
    external_id = filters.CharFilter()
    search = filters.CharFilter(method=lambda rows, _name, words: rows.search(words))


class MessageView(base.RegisterView):
    queryset = Message.objects.select_related("site", "source")
    serializer_class = MessageSerializer


class MessageList(MessageView, base.ListView):
    """Every record received, newest first. `status=inbox` is the inbox."""

    filterset_class = MessageFilter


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


class AliasSerializer(serializers.ModelSerializer[TagAlias]):
    site = base.code_of()
    equipment: Any = serializers.SlugRelatedField(slug_field="tag", read_only=True, allow_null=True)

    class Meta:
        model = TagAlias
        fields = ("id", "site", "alias", "equipment")
        read_only_fields = fields


class NewAlias(TagMapping):
    site = base.SiteField(required=False)
    alias = serializers.CharField()


class AliasFilter(filters.FilterSet):
    site = filters.CharFilter("site__code")
    equipment = TagFilter("equipment__key")


class AliasList(base.ListView):
    """Other systems' names for tags."""

    queryset = TagAlias.objects.select_related("site", "equipment")
    serializer_class = AliasSerializer
    filterset_class = AliasFilter

    @extend_schema(request=NewAlias, responses={201: AliasSerializer})
    def post(self, request: Request) -> Response:
        """Add one, and replay the records that wait for it."""
        given = self.read(NewAlias, request.data)
        site = choose_site(self.actor, Right.EDIT, given.get("site"))
        equipment = find_equipment([site], given["equipment"]) if given["equipment"] else None
        row = aliases.add_alias(self.actor, site, alias=given["alias"], equipment=equipment)[0]
        return self.show(row, 201)


class AliasDetail(base.DetailView):
    """An alias."""

    queryset = AliasList.queryset
    serializer_class = AliasSerializer

    @extend_schema(summary="Remove it")
    def delete(self, request: Request, id: int) -> Response:
        aliases.remove_alias(self.actor, self.get_object())
        return Response(status=204)
