"""The quality check's findings, counted by hazard."""

from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.decisions.quality import Rule
from registry.listing.base import Listing
from registry.listing.filters import IdFilter, SearchFilterSet, unchanged
from registry.listing.page_filters import SEARCH_AND_PLACE, Select
from registry.models import Hazard
from registry.services.decisions.quality import (
    FindingCounts,
    check_plant,
)


class QualityTallySerializer(serializers.Serializer[Any]):
    hazard = serializers.CharField(source="hazard.code")
    complete = serializers.BooleanField(
        help_text="False while there is no result: dependence and credit are checked only in part."
    )
    counts = serializers.DictField(
        child=serializers.IntegerField(), allow_null=True, help_text="By rule; null until checked."
    )


class QualityFilter(SearchFilterSet):
    area = IdFilter()
    hazard = filters.CharFilter("code")


class QualityListing(Listing):
    name = "quality"
    title = _("Quality check")
    intro = _(
        "What an auditor would query in the bow-ties, as designed. Those with the most serious "
        "findings come first."
    )
    queryset = Hazard.objects.in_service()
    serializer_class = QualityTallySerializer
    filterset_class = QualityFilter
    page_filters = {
        **SEARCH_AND_PLACE,
        "rule": Select(_("Finding"), Rule.choices, _("Any"), method=unchanged),
    }

    @cached_property
    def tallies(self) -> list[FindingCounts]:
        return check_plant(self.filtered())

    def get_page_rows(self) -> list[FindingCounts]:
        rule = self.chosen("rule")
        return [t for t in self.tallies if not rule or not t.counts or t.counts[rule]]
