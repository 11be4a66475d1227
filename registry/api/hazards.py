"""The register, and each hazard's summary."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.base import Input, RegisterView
from registry.api.documents import SavedListSerializer, document_etag, one_document, saved_list
from registry.api.fields import AreaField, OwnerField, SiteField, reason_field
from registry.api.parsers import DOCUMENT_PARSERS, SHEET_BODY, SHEET_PARSERS, sources_of
from registry.api.risk import RiskDetailSerializer
from registry.api.schema import DOCUMENT_BODY
from registry.api.worksheets.imports import import_sheets
from registry.api.worksheets.shapes import (
    SheetImportDetailSerializer,
    SheetReportSerializer,
    WorksheetOptions,
)
from registry.api.writes import change_handler
from registry.exchange.detection import is_worksheet
from registry.lists.hazards import HazardListing, HazardSerializer
from registry.models import Hazard, HazardStatus
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Right, choose_site
from registry.services.core import hazards
from registry.services.core.documents import read_documents


class RiskByStateDetailSerializer(serializers.Serializer[Any]):
    current = RiskDetailSerializer()
    design = RiskDetailSerializer()
    inherent = RiskDetailSerializer()


class HazardDetailSerializer(HazardSerializer):
    risk = RiskByStateDetailSerializer()


class HazardChanges(Input):
    area = AreaField()
    owner = OwnerField()
    status = serializers.ChoiceField(HazardStatus.choices, required=False)
    reason = reason_field()


class CreateOptions(HazardChanges):
    site = SiteField(required=False)
    top = serializers.CharField(required=False, help_text="Take only this top gate or hazard.")


class ImportOptions(CreateOptions, WorksheetOptions):
    each = serializers.BooleanField(default=False, help_text="Each file is a model of its own.")
    replace = serializers.BooleanField(default=False, help_text="Revise hazards that differ.")
    update_shared = serializers.BooleanField(default=False, help_text="Change shared items.")
    dry_run = serializers.BooleanField(default=False, help_text="Store nothing.")


class _Upload(RegisterView):
    listing_class = HazardListing
    parser_classes = DOCUMENT_PARSERS

    def checked_options(self, shape: type[Input]) -> dict[str, Any]:
        """Rights come first, so that no file is parsed for someone who may not store it."""
        options = self.read_query(shape)
        area = options.get("area")
        choose_site(self.actor, Right.EDIT, options.get("site") or (area.site if area else None))
        return options


class HazardList(base.ListView, _Upload):
    """The register, worst first."""

    def get(self, request: Request, **path: Any) -> Response:
        self.read_query(base.Query)  # refuses `as_of` and `revision`
        return super().get(request, **path)

    @extend_schema(
        summary="Store a new hazard",
        request=DOCUMENT_BODY,
        parameters=[CreateOptions],
        responses={201: HazardDetailSerializer},
    )
    def post(self, request: Request) -> Response:
        options = self.checked_options(CreateOptions)
        document = one_document(request, options.pop("top", None))
        hazard = hazards.create_hazard(self.actor, document, **options)
        headers = {
            "Location": reverse("api:hazard", args=[hazard.code]),
            "ETag": document_etag(hazard.revisions.defer("text").get(number=1)),
        }
        return Response(
            HazardDetailSerializer(self.get_queryset().get(pk=hazard.pk)).data, 201, headers=headers
        )


class ImportedSerializer(SavedListSerializer):
    worksheets = SheetReportSerializer(required=False)


class Imports(_Upload):
    parser_classes = [*DOCUMENT_PARSERS, *SHEET_PARSERS]

    @extend_schema(
        summary="Store several hazards, all or none",
        description="Large worksheets are a job: the answer is 202, with the import to follow.",
        request=DOCUMENT_BODY | SHEET_BODY,
        parameters=[ImportOptions],
        responses={200: ImportedSerializer, 202: SheetImportDetailSerializer},
    )
    def post(self, request: Request) -> Response:
        options = self.checked_options(ImportOptions)
        if any(map(is_worksheet, sources := sources_of(request))):
            return import_sheets(self.actor, sources, options)
        if misplaced := sorted(options.keys() & WorksheetOptions().fields.keys()):
            raise Invalid(_("This is for worksheets only."), misplaced[0])
        top, each = options.pop("top", None), options.pop("each")
        documents = read_documents(sources, top=top, each=each)
        saved = hazards.import_hazards(self.actor, documents, **options)
        return Response(saved_list(saved, stored=not options["dry_run"]))


class HazardDetail(base.DetailView):
    """A hazard's summary and risk."""

    queryset = Hazard.objects.for_listing()
    serializer_class = HazardDetailSerializer

    def get(self, request: Request, **path: Any) -> Response:
        self.read_query(base.Query)  # refuses `as_of` and `revision`
        return super().get(request, **path)

    patch = change_handler(hazards.update_hazard, HazardChanges, "Change its area, owner or status")
