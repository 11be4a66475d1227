"""Imports of worksheets, saved mappings, and where a hazard's items came from."""

import hashlib
from collections.abc import Sequence
from typing import Any

from django.db.models import Prefetch
from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import AreaField, OwnerField, SiteField, reason_field
from registry.api.parsers import SHEET_BODY, SHEET_PARSERS, sources_of
from registry.api.schema import DOCUMENT_BODY
from registry.api.worksheets.shapes import (
    OptionsField,
    SavedMappingSerializer,
    SheetImportDetailSerializer,
    SheetImportSerializer,
    SheetReportSerializer,
    WorksheetOptions,
    reading_options,
)
from registry.exchange.detection import is_worksheet
from registry.exchange.worksheets.options import Options
from registry.models import Hazard
from registry.models.worksheets import ImportStatus, SavedMapping, SheetFile, SheetImport
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, Right, choose_site
from registry.services.worksheets import importing, mappings
from registry.services.worksheets.origins import origin_of
from solver import Source

_IMPORTS = (
    SheetImport.objects.select_related("site", "created_by", "job")
    .prefetch_related(Prefetch("files", SheetFile.objects.defer("content").order_by("id")))
    .order_by("-id")
)


def _settings(actor: Actor, data: dict[str, Any]) -> tuple[Options, dict[str, Any]]:
    area = data.get("area")
    site = choose_site(actor, Right.EDIT, data.get("site") or (area.site if area else None))
    saved = mappings.find_mapping(site, data.pop("mapping")) if "mapping" in data else None
    if "status" in data:
        data["hazard_status"] = data.pop("status")
    return reading_options(data, saved), data | {"site": site}


def _with_study(data: dict[str, Any], sources: Sequence[Source]) -> dict[str, Any]:
    """A body has no file name, and two bodies must not pass for one study."""
    if not sources[0].name.startswith("body."):
        return data
    return {"study": f"body-{hashlib.sha256(sources[0].content).hexdigest()[:8]}"} | data


def _answer(row: SheetImport, status: int = 200) -> Response:
    return Response(
        SheetImportDetailSerializer(_IMPORTS.get(pk=row.pk)).data,
        202 if row.status == ImportStatus.WORKING else status,
        headers={"Location": reverse("api:worksheet-import", args=[row.pk])},
    )


def import_sheets(actor: Actor, sources: Sequence[Source], data: dict[str, Any]) -> Response:
    """The answer of `imports/` to worksheets."""
    if data.pop("each") or data.pop("top", None) or not all(map(is_worksheet, sources)):
        raise Invalid(_("Send worksheets by themselves, and without `each` or `top`."))
    dry_run = data.pop("dry_run")
    options, settings = _settings(actor, _with_study(data, sources))
    if importing.is_large(sources):
        return _answer(
            importing.start_import(actor, sources, options, store=not dry_run, **settings)
        )
    row = importing.import_worksheets(actor, sources, options, dry_run=dry_run, **settings)
    keys = ("code", "revision", "change")
    hazards = [{key: hazard[key] for key in keys} for hazard in row.summary["hazards"]]
    report = SheetReportSerializer(row).data
    return Response({"stored": not dry_run, "hazards": hazards, "worksheets": report})


class ImportSettings(WorksheetOptions):
    area = AreaField()
    owner = OwnerField()
    status = serializers.CharField(required=False, help_text="Of new hazards: active or draft.")
    reason = reason_field()
    replace = serializers.BooleanField(
        required=False, help_text="Revise hazards of other studies, and those edited since."
    )
    update_shared = serializers.BooleanField(required=False, help_text="Change shared items.")


class NewImport(ImportSettings):
    site = SiteField(required=False)


class StoreImport(base.Input):
    version = serializers.IntegerField(help_text="That of the preview that you saw.")
    reason = reason_field()


class ImportList(base.ListView):
    """Imports of worksheets and their drafts, newest first."""

    queryset = _IMPORTS.defer("summary")
    serializer_class = SheetImportSerializer
    parser_classes = SHEET_PARSERS

    @extend_schema(
        summary="Upload worksheets for a preview; nothing goes into the register yet",
        request=SHEET_BODY | {"multipart/form-data": DOCUMENT_BODY["multipart/form-data"]},
        parameters=[NewImport],
        responses={201: SheetImportDetailSerializer, 202: SheetImportDetailSerializer},
    )
    def post(self, request: Request) -> Response:
        data, sources = self.read_query(NewImport), sources_of(request)
        options, settings = _settings(self.actor, _with_study(data, sources))
        row = importing.start_import(self.actor, sources, options, **settings)
        return _answer(row, 201)


class ImportDetail(base.DetailView):
    """An import with its report, or while it is `working` its progress."""

    queryset = _IMPORTS
    serializer_class = SheetImportDetailSerializer

    @extend_schema(
        summary="Preview it again with other settings; `options` replaces all the options",
        request=ImportSettings,
        responses={200: SheetImportDetailSerializer, 202: SheetImportDetailSerializer},
    )
    def patch(self, request: Request, pk: int) -> Response:
        row, data = self.get_object(), self.read(ImportSettings, request.data)
        if "mapping" not in data:
            data.setdefault("options", Options.model_validate(row.options))
        options, settings = _settings(self.actor, data | {"site": row.site})
        del settings["site"]
        return _answer(importing.change_import(self.actor, row, options, **settings))

    @extend_schema(summary="Discard a draft", responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        importing.discard_import(self.actor, self.get_object())
        return Response(status=204)


class ImportStore(base.RegisterView):
    queryset = _IMPORTS

    @extend_schema(
        summary="Store what the preview showed, all or none",
        request=StoreImport,
        responses={200: SheetImportDetailSerializer, 202: SheetImportDetailSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        row = self.get_object()
        row = importing.store_import(self.actor, row, **self.read(StoreImport, request.data))
        importing.raise_if_refused(row)
        return _answer(row)


class NewMapping(base.Input):
    site = SiteField(required=False)
    name = serializers.CharField(max_length=100)
    options = OptionsField()


class MappingList(base.ListView):
    """Saved mappings."""

    queryset = SavedMapping.objects.select_related("site")
    serializer_class = SavedMappingSerializer

    @extend_schema(
        summary="Save a mapping, in place of any of that name",
        request=NewMapping,
        responses={201: SavedMappingSerializer},
    )
    def post(self, request: Request) -> Response:
        data = self.read(NewMapping, request.data)
        site = choose_site(self.actor, Right.EDIT, data.get("site"))
        return self.show(
            mappings.save_mapping(self.actor, site, data["name"], data["options"]), 201
        )


class MappingDetail(base.DetailView):
    """A saved mapping."""

    queryset = SavedMapping.objects.select_related("site")
    serializer_class = SavedMappingSerializer

    @extend_schema(summary="Delete it", responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        mappings.delete_mapping(self.actor, self.get_object())
        return Response(status=204)


class ItemOriginSerializer(serializers.Serializer[Any]):
    item = serializers.CharField(help_text="Its code; empty for the hazard itself.")
    name = serializers.CharField()
    file = serializers.CharField()
    sheet = serializers.CharField(help_text="Empty for a CSV file.")
    rows = serializers.ListField(child=serializers.IntegerField())


class HazardOriginSerializer(serializers.Serializer[Any]):
    worksheet_import = serializers.IntegerField()
    study = serializers.CharField()
    stored_at = serializers.DateTimeField()
    items = ItemOriginSerializer(many=True)


class HazardOrigin(base.RegisterView):
    queryset = Hazard.objects.all()

    @extend_schema(
        summary="The file, sheet and rows that each item came from",
        responses=HazardOriginSerializer,
    )
    def get(self, request: Request, code: str) -> Response:
        if (found := origin_of(self.get_object())) is None:
            raise NotFound(_("This hazard did not come from a worksheet."))
        row = found[0].sheet_import
        data = {"worksheet_import": row.pk, "study": row.study, "stored_at": row.stored_at}
        return Response(HazardOriginSerializer(data | {"items": found[1]}).data)
