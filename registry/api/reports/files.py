"""Reports and evidence packs: 202 while a worker makes one, and then the file."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from registry.api import base
from registry.api.fields import AreaField, SiteField
from registry.api.polling import pending_response
from registry.models import Hazard
from registry.reports.download import download
from registry.services.reports import making


class ReportQuery(base.Query):
    language = serializers.CharField(
        required=False, max_length=20, help_text="`en` or `es`. By default, the request's."
    )


class PlantReportQuery(ReportQuery):
    site = SiteField(required=False)
    area = AreaField()


class EvidencePackQuery(ReportQuery):
    site = SiteField(required=False)
    first_day = serializers.DateField(required=False, help_text="By default, a year before.")
    last_day = serializers.DateField(required=False, help_text="Included. By default, today.")
    including = serializers.IntegerField(
        required=False, min_value=0, help_text="A pack that reaches this audit entry will do."
    )


class ReportProgress(serializers.Serializer[Any]):
    """Ask again at `url`."""

    status = serializers.CharField(help_text="`solving` or `making`.")
    detail = serializers.CharField()
    url = serializers.CharField()


def _file_schema(query: type[base.Query], media_type: str) -> Any:
    responses = {(200, media_type): OpenApiTypes.BINARY, 202: ReportProgress}
    return extend_schema(parameters=[query], responses=responses)


def _respond(request: Request, answer: making.ReportState) -> HttpResponse:
    if (data := answer.read()) is not None:
        return download(answer.name, data)
    query = request.query_params.copy()
    if answer.last_entry:
        query["including"] = str(answer.last_entry)
    url = f"{request.path}?{query.urlencode()}".rstrip("?")
    body = {"status": answer.status, "detail": answer.detail, "url": url}
    if answer.status == "ready":
        body |= {"status": "making", "detail": _("The file is being made.")}
    return pending_response(body, url)


class HazardReport(base.RegisterView):
    """A hazard's report as a PDF."""

    queryset = Hazard.objects.select_related("site")

    @_file_schema(ReportQuery, "application/pdf")
    def get(self, request: Request, code: str) -> HttpResponse:
        hazard, data = self.get_object(), self.read_query(ReportQuery)
        return _respond(request, making.hazard_report(self.actor, hazard, **data))


class PlantReport(base.RegisterView):
    """The report on a site or an area as a PDF."""

    @_file_schema(PlantReportQuery, "application/pdf")
    def get(self, request: Request) -> HttpResponse:
        data = self.read_query(PlantReportQuery)
        return _respond(request, making.plant_report(self.actor, **data))


class EvidencePack(base.RegisterView):
    """A site's evidence for a range of days, as a zip that can be verified elsewhere."""

    @_file_schema(EvidencePackQuery, "application/zip")
    def get(self, request: Request) -> HttpResponse:
        data = self.read_query(EvidencePackQuery)
        return _respond(request, making.evidence_pack(self.actor, **data))
