"""The register workbook, and empty worksheets."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from registry.api import base
from registry.api.fields import AreaField, SiteField
from registry.exchange.sheets_out.templates import TEMPLATES, template_table
from registry.exchange.sheets_out.writing import MEDIA_TYPES, to_file
from registry.listing.downloads import attachment
from registry.services.base.permissions import Right, choose_site
from registry.services.exports.workbook import register_workbook, workbook_name


class WorkbookQuery(base.Query):
    site = SiteField(required=False)
    area = AreaField(help_text="Only this area's hazards, and their actions and reviews.")


class RegisterWorkbook(base.RegisterView):
    @extend_schema(
        parameters=[WorkbookQuery], responses={(200, MEDIA_TYPES["xlsx"]): OpenApiTypes.BINARY}
    )
    def get(self, request: Request) -> HttpResponse:
        """A site's register as a workbook, which can be edited and sent to imports/."""
        data = self.read_query(WorkbookQuery)
        area = data.get("area")
        site = choose_site(self.actor, Right.VIEW, data.get("site") or (area and area.site))
        return attachment(register_workbook(self.actor, site, area), workbook_name(site))


class TemplateQuery(base.Query):
    kind = serializers.ChoiceField(list(TEMPLATES), default="hazop")
    format = serializers.ChoiceField(list(MEDIA_TYPES), default="xlsx")


class WorksheetTemplate(base.RegisterView):
    @extend_schema(
        parameters=[TemplateQuery],
        responses={(200, media_type): OpenApiTypes.BINARY for media_type in MEDIA_TYPES.values()},
    )
    def get(self, request: Request) -> HttpResponse:
        """An empty worksheet with headings that the import knows."""
        data: dict[str, Any] = self.read_query(TemplateQuery)
        kind, ending = data["kind"], data["format"]
        return attachment(to_file(template_table(kind), ending), f"{kind}.{ending}")
