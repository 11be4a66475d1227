"""Sites, their areas and their risk matrices."""

from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.base import Input, RegisterView
from registry.api.fields import SiteField, reason_field
from registry.api.filters import AreaFilter
from registry.api.schema import ETAG, IF_MATCH, ref
from registry.api.writes import change_handler, create_handler
from registry.listing.fields import code_of, json_field
from registry.models import Area, RiskMatrix, Site
from registry.services.base.permissions import Right, require, sites_for
from registry.services.core import sites
from registry.services.core.matrices import set_matrix


class SiteSerializer(serializers.ModelSerializer[Site]):
    class Meta:
        model = Site
        fields = ("code", "name", "time_zone", "is_default")
        read_only_fields = fields


class SiteChanges(Input):
    name = serializers.CharField()
    time_zone = serializers.CharField(required=False, help_text="Such as Europe/Madrid.")


class NewSite(SiteChanges):
    code = serializers.CharField()


class _Sites(RegisterView):
    queryset = Site.objects.none()
    serializer_class = SiteSerializer

    def get_queryset(self) -> QuerySet[Site]:
        return sites_for(self.actor)


class SiteList(base.ListView, _Sites):
    """The sites where you have a role."""

    post = create_handler(sites.create_site, NewSite, SiteSerializer, "Add a site. For superusers.")


class SiteDetail(base.DetailView, _Sites):
    """A site."""

    patch = change_handler(sites.update_site, SiteChanges, "Change its name or time zone")


class AreaSerializer(serializers.ModelSerializer[Area]):
    site = code_of()

    class Meta:
        model = Area
        fields = ("id", "site", "name", "retired")
        read_only_fields = fields


class NewArea(Input):
    site = SiteField(required=False)
    name = serializers.CharField()


class AreaChanges(Input):
    name = serializers.CharField(required=False)
    retired = serializers.BooleanField(required=False)


class AreaList(base.ListView):
    """Areas, by name."""

    queryset = Area.objects.select_related("site")
    serializer_class = AreaSerializer
    filterset_class = AreaFilter

    post = create_handler(sites.create_area, NewArea, AreaSerializer, "Add an area.", Right.EDIT)


class AreaDetail(base.DetailView):
    """An area."""

    queryset = AreaList.queryset
    serializer_class = AreaSerializer

    patch = change_handler(sites.update_area, AreaChanges, "Rename or retire it")


class SiteMatrixSerializer(serializers.ModelSerializer[RiskMatrix]):
    site = code_of()
    definition = json_field(ref("Matrix"))

    class Meta:
        model = RiskMatrix
        fields = ("site", "version", "created_at", "definition")
        read_only_fields = fields


class MatrixChange(Input):
    definition = json_field(ref("Matrix"))
    reason = reason_field()
    allow_unclassed = serializers.BooleanField(
        default=False, help_text="Store it even if outcomes use terms that it lacks."
    )


_LATEST = RiskMatrix.objects.filter(site=OuterRef("site")).order_by("-version").values("pk")[:1]


class MatrixList(base.ListView):
    """The present risk matrix of each site."""

    queryset = (
        RiskMatrix.objects.filter(pk=Subquery(_LATEST)).select_related("site").order_by("site")
    )
    serializer_class = SiteMatrixSerializer


class MatrixDetail(RegisterView):
    queryset = MatrixList.queryset
    serializer_class = SiteMatrixSerializer

    def get_object(self) -> Any:
        return get_object_or_404(self.get_queryset(), site__code=self.kwargs["site"])

    @extend_schema(summary="A site's risk matrix", parameters=[ETAG])
    def get(self, request: Request, site: str) -> Response:
        return self.show_version(self.get_object())

    @extend_schema(
        summary="Replace it, and class every hazard of the site anew",
        request=MatrixChange,
        parameters=[IF_MATCH, ETAG],
    )
    def put(self, request: Request, site: str) -> Response:
        old = self.get_object()
        require(self.actor, Right.CONFIGURE, old.site)
        base.require_match(request, base.version_etag(old), old.version)
        data = self.read(MatrixChange, request.data)
        with base.problems_under("definition"):
            new = set_matrix(self.actor, old.site, expected_version=old.version, **data)
        return self.show_version(new)
