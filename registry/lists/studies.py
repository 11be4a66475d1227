"""HAZOP, what-if and FMEA studies."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of
from registry.listing.filters import Ordering, SearchFilterSet
from registry.listing.page_filters import SearchBox
from registry.models.studies import Study, StudyKind
from registry.services.studies import queries


class StudySerializer(serializers.ModelSerializer[Study]):
    site = code_of()
    description = serializers.CharField(required=False, allow_blank=True)
    row_count = serializers.IntegerField(read_only=True)
    worksheet_import = serializers.IntegerField(source="sheet_import_id", allow_null=True)

    class Meta:
        model = Study
        fields = (
            *("id", "site", "kind", "name", "description", "prefix", "retired", "row_count"),
            *("worksheet_import", "version", "created_at", "updated_at"),
        )


class StudyFilter(SearchFilterSet):
    kind = filters.ChoiceFilter(choices=StudyKind.choices)
    retired = filters.BooleanFilter()
    ordering = Ordering("id", "updated_at", name="search_text")


class StudyListing(Listing):
    name = "studies"
    title = _("Studies")
    intro = _("The HAZOP, what-if and FMEA worksheets behind the bow-ties.")
    queryset = queries.studies_with_row_counts()
    serializer_class = StudySerializer
    filterset_class = StudyFilter
    page_filters = {"search": SearchBox()}

    def get_page_rows(self) -> Any:
        return self.filtered().order_by("retired", "-updated_at", "pk")
