"""The rows of studies."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import text_field
from registry.lists.study_rows import StudyRowListing, StudyRowSerializer
from registry.models.studies import CELLS, Study, StudyRow
from registry.services.base.errors import Invalid
from registry.services.base.permissions import visible
from registry.services.studies import queries, studies


class StudyCells(base.Input):
    """A cell that lists several things has one on each line. Levels are the matrix's codes."""

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {
            name: serializers.IntegerField(required=False, allow_null=True)
            if name.endswith("_index")
            else text_field()
            for name in CELLS
        }


class NewStudyRow(StudyCells):
    study = serializers.IntegerField(min_value=1, max_value=2**63 - 1)
    after = serializers.IntegerField(required=False, help_text="A row's id; the last by default.")


class _Rows(base.RegisterView):
    listing_class = StudyRowListing


class RowList(_Rows, base.ListView):
    """The rows of studies, classed on their site's present matrix."""

    @extend_schema(request=NewStudyRow, responses={201: StudyRowSerializer})
    def post(self, request: Request) -> Response:
        """Add one."""
        data = self.read(NewStudyRow, request.data)
        study = visible(self.actor, Study.objects.filter(pk=data.pop("study"))).first()
        if study is None:
            raise Invalid(_("There is no such study."), "study")
        row = self.get_queryset().get(pk=studies.add_row(self.actor, study, **data).pk)
        return self.show(row, 201, {"ETag": base.version_etag(row)})


class UncoveredList(_Rows, base.ListView):
    """The serious rows that no bow-tie covers, worst first."""

    def get_queryset(self) -> Any:
        return queries.uncovered(super().get_queryset())


class RowDetail(_Rows):
    """A row of a study."""

    def get(self, request: Request, id: int) -> Response:
        return self.show_version(self.get_object())

    def _matched(self) -> StudyRow:
        row: StudyRow = self.get_object()
        base.require_match(self.request, base.version_etag(row), row.version)
        return row

    @extend_schema(request=StudyCells)
    def patch(self, request: Request, id: int) -> Response:
        """Change cells. Needs `If-Match`."""
        row, cells = self._matched(), self.read(StudyCells, request.data)
        studies.update_row(self.actor, row, cells, expected_version=row.version)
        return self.show_version(self.get_object())

    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Remove it; its bow-tie stays. Needs `If-Match`."""
        row = self._matched()
        studies.remove_rows(self.actor, row.study, {row.pk: row.version})
        return Response(status=204)
