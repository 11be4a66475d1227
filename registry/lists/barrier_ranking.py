"""Barriers by plant-wide importance."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.formatting.labels import BARRIER_TYPES
from registry.listing.base import Listing
from registry.listing.fields import UsesField, code_of
from registry.listing.filters import IdFilter, SearchFilterSet
from registry.listing.page_filters import SEARCH_AND_PLACE, Select, Subsets
from registry.models import Barrier, BarrierUse, RiskClass
from registry.models.barriers import Gap
from registry.services.core import ranking


class FailureEffectSerializer(serializers.Serializer[Any]):
    outcome = serializers.CharField()
    name = serializers.CharField()
    frequency = serializers.FloatField(help_text="Per year, as designed.")
    rise = serializers.FloatField(help_text="Per year, added if the barrier fails.")
    weight = serializers.FloatField(help_text="1 for the worst severity, 0.1 for the next...")
    severity = serializers.CharField(allow_null=True)
    risk_class = serializers.ChoiceField(
        RiskClass.choices, allow_null=True, help_text="If the barrier fails."
    )


class ContributionSerializer(serializers.ModelSerializer[BarrierUse]):
    hazard = code_of()
    gap = serializers.CharField(allow_blank=True, help_text="Empty, or as in `gaps`.")
    effects = FailureEffectSerializer(many=True)

    class Meta:
        model = BarrierUse
        fields = ("hazard", "importance", "rise", "pfd", "gap", "effects")
        read_only_fields = fields


class RankedBarrierSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="barrier.pk")
    site = serializers.CharField(source="barrier.site.code")
    code = serializers.CharField(source="barrier.code")
    name = serializers.CharField(source="barrier.name")
    shared = serializers.BooleanField(source="barrier.shared")
    importance = serializers.FloatField(allow_null=True, help_text="`rise`, weighted by severity.")
    rise = serializers.FloatField(
        allow_null=True, help_text="Harmful outcomes a year that its failure would add."
    )
    severity = serializers.CharField(allow_null=True, help_text="The worst of those outcomes.")
    risk_class = serializers.ChoiceField(
        RiskClass.choices, allow_null=True, help_text="The worst that they would then have."
    )
    gaps = serializers.ListField(
        child=serializers.ChoiceField(Gap.choices),
        help_text="What is not known. With any, the truth may be more than the figures.",
    )
    hazards = UsesField(ContributionSerializer(), ranking.uses_by_importance(), "barrier")

    def to_representation(self, instance: Any) -> Any:
        return super().to_representation(ranking.BarrierImportance(instance))


def _used_in_area(rows: Any, name: str, area: int) -> Any:
    return ranking.filter_barriers(rows, area=area)


def _with_gaps(rows: Any, name: str, value: bool) -> Any:
    return ranking.filter_barriers(rows, incomplete=value)


class RankingFilter(SearchFilterSet):
    type = filters.CharFilter()
    area = IdFilter(method=_used_in_area)
    incomplete = filters.BooleanFilter(method=_with_gaps, label="Whether it has `gaps`.")


class BarrierRankingListing(Listing):
    name = "barrier-ranking"
    title = _("Barriers")
    intro = _(
        "Ranked by how much more harm there would be, across the plant, if each one failed with "
        "all else as designed."
    )
    queryset = ranking.ranked(Barrier.objects.all())
    serializer_class = RankedBarrierSerializer
    filterset_class = RankingFilter
    page_filters = {
        **SEARCH_AND_PLACE,
        "type": Select(_("Type"), list(BARRIER_TYPES.items())),
        "incomplete": Subsets(
            _("Importance"),
            {
                "": (_("All"), lambda rows: rows),
                "false": (_("Known"), lambda rows: rows.filter(~ranking.has_gap())),
                "true": (_("Not fully known"), lambda rows: rows.filter(ranking.has_gap())),
            },
        ),
    }
