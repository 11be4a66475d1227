"""The items that a site's hazards share."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.documents import SavedListSerializer, saved_list
from registry.api.fields import SiteField, reason_field
from registry.api.filters import SharedItemFilter
from registry.api.schema import ETAG, IF_MATCH, SHARED_DEFINITION
from registry.listing.fields import UsesField, code_of, json_field
from registry.models import SharedItem
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Right, require
from registry.services.core.shared_items import edit_shared_item, retire_shared_item


class SharedItemSerializer(serializers.ModelSerializer[SharedItem]):
    site = code_of()
    definition = json_field(SHARED_DEFINITION)
    hazards = UsesField(
        serializers.CharField(),
        SharedItem.hazards.through.objects.order_by("hazard__code"),
        "shareditem",
    )

    class Meta:
        model = SharedItem
        fields = ("site", "code", "kind", "name", "version", "updated_at", "definition", "hazards")
        read_only_fields = fields


class SiteQuery(base.Query):
    site = SiteField(required=False, help_text="Needed if several of your sites have it.")


class SharedItemChange(base.Input):
    definition = json_field(SHARED_DEFINITION)
    reason = reason_field()


class RetireOptions(SiteQuery, base.Input):
    reason = reason_field()


class SharedItemList(base.ListView):
    """Shared items, and the hazards that use each."""

    queryset = (
        SharedItem.objects.filter(retired=False).select_related("site").order_by("code", "id")
    )
    serializer_class = SharedItemSerializer
    filterset_class = SharedItemFilter


class SharedItemDetail(base.RegisterView):
    queryset = SharedItemList.queryset
    serializer_class = SharedItemSerializer

    def get_object(self) -> Any:
        found = list(self.get_queryset().filter(**self.kwargs, **self.read_query(SiteQuery)))
        if not found:
            raise NotFound
        if len(found) > 1:
            codes = ", ".join(item.site.code for item in found)
            raise Invalid(_("Name the site: one of {codes}.").format(codes=codes), "site")
        return found[0]

    def for_change(self) -> SharedItem:
        item: SharedItem = self.get_object()
        require(self.actor, Right.EDIT, item.site)
        base.require_match(self.request, base.version_etag(item), item.version)
        return item

    @extend_schema(summary="A shared item", parameters=[SiteQuery, ETAG])
    def get(self, request: Request, code: str) -> Response:
        return self.show_version(self.get_object())

    @extend_schema(
        summary="Change it, with a new revision of every hazard that uses it",
        request=SharedItemChange,
        parameters=[SiteQuery, IF_MATCH, ETAG],
    )
    def put(self, request: Request, code: str) -> Response:
        item = self.for_change()
        data = self.read(SharedItemChange, request.data)
        with base.problems_under("definition"):
            edit_shared_item(self.actor, item, expected_version=item.version, **data)
        return self.show_version(self.get_object())

    @extend_schema(
        summary="Retire it, once nothing names it",
        parameters=[RetireOptions, IF_MATCH],
        responses={200: SavedListSerializer},
    )
    def delete(self, request: Request, code: str) -> Response:
        item = self.for_change()
        reason = self.read_query(RetireOptions).get("reason", "")
        saved = retire_shared_item(self.actor, item, expected_version=item.version, reason=reason)
        return Response(saved_list(saved))
