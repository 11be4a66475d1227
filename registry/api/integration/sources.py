"""Sources, their mapping profiles, and the batch endpoint."""

from typing import Any, get_args

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import SiteField, reason_field, text_field
from registry.api.integration.inbox import ReceiptsSerializer, receipts_response
from registry.api.parsers import JsonParser, SourceParser, sources_of
from registry.api.schema import ETAG, IF_MATCH, ref
from registry.api.writes import change_handler
from registry.listing.fields import json_field
from registry.lists.sources import SourceListing, SourceSerializer
from registry.models.integration import Source
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Right, choose_site, require
from registry.services.integration import intake, profiles, sources


class SourceChanges(base.Input):
    name = serializers.CharField(required=False)
    enabled = serializers.BooleanField(required=False)
    stale_after_minutes = serializers.IntegerField(required=False)
    siteid = text_field("Ties it to this plant's site in Maximo.")
    pull_url = text_field()
    pull_header = serializers.CharField(required=False)
    pull_secret = text_field("Never shown.")
    pull_every_minutes = serializers.IntegerField(required=False)


class NewSource(SourceChanges):
    site = SiteField(required=False)
    code = serializers.CharField()
    profile = serializers.ChoiceField(list(profiles.BUILT_IN), required=False)


class SourceView(base.RegisterView):
    listing_class = SourceListing


class SourceList(SourceView, base.ListView):
    """The systems that report, with the health of each feed."""

    @extend_schema(summary="Add a source", request=NewSource, responses={201: SourceSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(NewSource, request.data)
        site = choose_site(self.actor, Right.ADMINISTER, data.pop("site", None))
        return self.show_stored(sources.create_source(self.actor, site, **data), 201)


class SourceDetail(SourceView, base.DetailView):
    """A source."""

    patch = change_handler(sources.update_source, SourceChanges, "Change it, or switch it off")


class SourcePull(SourceView):
    @extend_schema(summary="Pull at once", request=None, responses={202: SourceSerializer})
    def post(self, request: Request, code: str) -> Response:
        return self.show_stored(sources.pull_now(self.actor, self.get_object()), 202)


class SourceReplay(SourceView):
    @extend_schema(request=None, responses=ReceiptsSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Read again all its records that are in the inbox or ignored."""
        return receipts_response(intake.replay_waiting(self.actor, self.get_object()))


class SourceProfileSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField()
    definition = json_field(ref("MappingProfile"), source="profile")
    built_in = serializers.CharField(help_text="The profile that it was copied from.")
    difference = serializers.SerializerMethodField(
        help_text="Lines of YAML: `-` only in this one, `+` only in today's built-in one."
    )

    def get_difference(self, source: Source) -> list[str]:
        return profiles.difference(source.profile, source.built_in)


class ProfileChange(base.Input):
    definition = json_field(ref("MappingProfile"))
    reason = reason_field()


class SourceProfile(SourceView):
    serializer_class = SourceProfileSerializer

    @extend_schema(summary="A source's mapping profile", parameters=[ETAG])
    def get(self, request: Request, code: str) -> Response:
        return self.show_version(self.get_object())

    @extend_schema(summary="Replace it", request=ProfileChange, parameters=[IF_MATCH, ETAG])
    def put(self, request: Request, code: str) -> Response:
        old = self.get_object()
        require(self.actor, Right.ADMINISTER, old.site)
        base.require_match(request, base.version_etag(old), old.version)
        data = self.read(ProfileChange, request.data)
        with base.problems_under("definition"):
            new = sources.set_profile(self.actor, old, expected_version=old.version, **data)
        return self.show_version(new)


class BuiltInProfileSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    definition = json_field(ref("MappingProfile"))


class BuiltInProfiles(base.RegisterView):
    queryset = Source.objects.none()
    serializer_class = BuiltInProfileSerializer

    @extend_schema(responses=BuiltInProfileSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The profiles from which a new source can start."""
        rows: Any = [
            {"code": code, "name": name, "definition": profiles.built_in(code)}
            for code, name in profiles.BUILT_IN.items()
        ]
        page = self.paginate_queryset(rows)
        return self.get_paginated_response(self.get_serializer(page, many=True).data)


class CsvParser(SourceParser):
    media_type = "text/csv"
    name = "body.csv"


class CsvOptions(base.Input):
    encoding = serializers.CharField(required=False, help_text="Of a file that is not Unicode.")
    date_order = serializers.ChoiceField(get_args(profiles.DateOrder), required=False)


_FILE = {"type": "string", "format": "binary"}


class SourceRecords(SourceView):
    parser_classes = [JsonParser, CsvParser, MultiPartParser]

    @extend_schema(
        summary="Send work orders and test results",
        description="As the source's profile has them: its own JSON, a vendor's, or a CSV file.",
        parameters=[CsvOptions],
        request={
            "application/json": ref("Batch"),
            "text/csv": {"type": "string"},
            "multipart/form-data": {"type": "object", "properties": {"file": _FILE}},
        },
        responses=ReceiptsSerializer,
    )
    def post(self, request: Request, code: str) -> Response:
        source = self.get_object()
        require(self.actor, Right.REPORT, source.site)
        options = self.read_query(CsvOptions)
        if request.content_type.startswith(JsonParser.media_type):
            return receipts_response(intake.receive_json(self.actor, source, request.data))
        file, *others = sources_of(request)
        if others:
            raise Invalid(_("Send one file at a time."))
        return receipts_response(intake.receive_csv(self.actor, source, file, **options))
