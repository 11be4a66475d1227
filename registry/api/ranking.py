"""Barriers by plant-wide importance."""

from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.api import base
from registry.api.filters import IdFilter, Searched
from registry.api.uses import Uses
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
    hazard = base.code_of()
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
    hazards = Uses(ContributionSerializer(), ranking.weightiest_uses(), "barrier")

    def to_representation(self, instance: Any) -> Any:
        return super().to_representation(ranking.Standing(instance))


class RankingFilter(Searched):
    type = filters.CharFilter()
    area = IdFilter()
    incomplete = filters.BooleanFilter(label="Whether it has `gaps`.")

    def filter_queryset(self, queryset: Any) -> Any:
        given = dict(self.form.cleaned_data)
        site = given.pop("site")
        return ranking.narrowed(queryset.filter(site__code=site) if site else queryset, **given)


class BarrierRanking(base.ListView):
    """Barriers in service, by how much more harm there would be if each one failed."""

    queryset = Barrier.objects.all()
    serializer_class = RankedBarrierSerializer
    filterset_class = RankingFilter

    def get_queryset(self) -> QuerySet[Barrier]:
        return ranking.ranked(super().get_queryset())
