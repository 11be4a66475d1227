"""The rows of studies."""

from functools import cached_property
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of
from registry.listing.filters import IdFilter, Ordering, SearchFilterSet, unchanged
from registry.listing.page_filters import SearchBox, Select, Subsets
from registry.listing.paging import SHORT_PAGE_SIZE
from registry.models import RiskClass
from registry.models.studies import CELLS, Study, StudyRow
from registry.services.studies import queries


class StudyRowSerializer(serializers.ModelSerializer[StudyRow]):
    site = code_of()
    hazard = code_of(allow_null=True)
    study_name = serializers.CharField(source="study.name")
    deviation = serializers.CharField(help_text="`event`, or else guide word and parameter.")
    risk_class = serializers.ChoiceField(RiskClass.choices)
    criticality = serializers.IntegerField(allow_null=True)
    measures_due = serializers.BooleanField(
        allow_null=True, help_text="Null without both indices and the site's threshold."
    )
    serious = serializers.BooleanField()
    covered = serializers.BooleanField()
    ratings_as_written = serializers.DictField(child=serializers.CharField())
    file_says = serializers.DictField(help_text="Cells that were changed here and in the file.")

    class Meta:
        model = StudyRow
        fields = (
            *("id", "site", "study", "study_name", "position", *CELLS, "deviation", "risk_class"),
            *("criticality", "measures_due", "serious", "hazard", "changed_since_linked"),
            *("covered", "source_file", "source_sheet", "source_row", "ratings_as_written"),
            *("file_says", "left_file", "version"),
        )


class RowFilter(SearchFilterSet):
    study = IdFilter()
    hazard = filters.CharFilter("hazard__code")
    risk_class = filters.ChoiceFilter(choices=RiskClass.choices)
    serious = filters.BooleanFilter()
    covered = filters.BooleanFilter()
    measures_due = filters.BooleanFilter()
    ordering = Ordering("id", "position", "criticality")


def differing(rows: Any) -> Any:
    return rows.exclude(clashes=[], left_file=False)


class StudyRowListing(Listing):
    name = "study-rows"
    queryset = StudyRow.objects.none()
    serializer_class = StudyRowSerializer
    filterset_class = RowFilter

    def get_queryset(self) -> Any:
        return queries.classed_rows(self.sites)


class WorksheetListing(StudyRowListing):
    """The rows of one study, which the actor must be allowed."""

    page_size = SHORT_PAGE_SIZE
    page_filters = {
        "search": SearchBox(),
        "risk_class": _("Class"),
        "show": Subsets(
            _("Rows"),
            {
                "": (_("All"), lambda rows: rows),
                "uncovered": (
                    _("Serious, and not covered"),
                    lambda rows: rows.filter(serious=True, covered=False),
                ),
                "differing": (_("Differing from the file"), differing),
            },
        ),
    }

    def __init__(self, request: HttpRequest, study: Study) -> None:
        super().__init__(request)
        self.study_rows = queries.classed_rows([study.site]).filter(study=study)

    def get_queryset(self) -> Any:
        return self.study_rows


class UncoveredRowListing(StudyRowListing):
    name = "uncovered-rows"
    title = _("Serious rows without a bow-tie")
    intro = _(
        "Rows classed tolerable or intolerable, or due for measures, worst first. A row that "
        "changed after it was linked counts as not covered."
    )
    page_filters = {
        "search": SearchBox(),
        "unassessed": Select(
            _("Rows"),
            [("on", _("Unassessed, and not covered"))],
            _("Serious, and not covered"),
            method=unchanged,
        ),
    }

    @cached_property
    def found(self) -> Any:
        return self.filtered()

    def get_page_rows(self) -> Any:
        return queries.uncovered(self.found, unassessed=bool(self.chosen("unassessed")))
