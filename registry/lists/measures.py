"""Proposed measures, ranked."""

from typing import Any

from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.decisions.alarp import AlarpInput, Verdict
from registry.decisions.scores import FineInput, PickersInput
from registry.listing.base import Listing
from registry.listing.fields import code_of, figure, json_field
from registry.listing.filters import IdFilter, SiteFilterSet, unchanged
from registry.lists.risk import RiskRemovedSerializer
from registry.models.decisions import Measure, MeasureStatus
from registry.services.decisions import measures
from registry.services.decisions.appraisal import (
    Appraisal,
    MeasureOrder,
    appraise,
    for_appraisal,
    rank_measures,
)


def inputs_field(shape: Any, **options: Any) -> Any:
    return json_field(shape.model_json_schema(), allow_null=True, **options)


class CostBenefitSerializer(serializers.Serializer[Any]):
    yearly_benefit = figure()
    benefit = figure("Over its years of service, without discounting.")
    at_least = serializers.BooleanField(help_text="Some harm that it avoids has no price.")
    cost = figure("Over its years of service.")
    disproportion_factor = serializers.FloatField()
    cost_limit = figure("It is required up to this cost.")
    cost_to_benefit = figure()
    verdict = serializers.ChoiceField(Verdict.choices)


class MethodScoreSerializer(serializers.Serializer[Any]):
    score = serializers.FloatField()
    risk_class = serializers.CharField(help_text="The label on the site's scale.")
    must_stop = serializers.BooleanField(help_text="It is in the worst class.")
    correction_factor = figure()
    cost_factor = figure()
    justification = figure()
    verdict = serializers.CharField(allow_null=True, help_text="The label on the site's scale.")


class AppraisalSerializer(serializers.Serializer[Any]):
    rank = serializers.IntegerField(allow_null=True, help_text="In a list, within its site.")
    intolerable = serializers.CharField(help_text="The risk that it reduces: yes, no or unknown.")
    risk_removed = RiskRemovedSerializer(source="reduction", allow_null=True)
    alarp = CostBenefitSerializer(source="cost_benefit", allow_null=True)
    fine = MethodScoreSerializer(allow_null=True)
    pickers = MethodScoreSerializer(allow_null=True)
    problems = serializers.DictField(child=serializers.CharField())


class MeasureSerializer(serializers.ModelSerializer[Measure]):
    site = code_of()
    hazard = code_of()
    alarp = inputs_field(AlarpInput)
    fine = inputs_field(FineInput)
    pickers = inputs_field(PickersInput)
    appraisal = AppraisalSerializer()
    created_by = serializers.CharField(source="created_by_name")

    class Meta:
        model = Measure
        fields = (
            *("id", "site", "hazard", *measures.FIELDS, "appraisal", "status", "status_note"),
            *("action", "created_by", "created_at", "updated_at"),
        )

    def to_representation(self, instance: Any) -> Any:
        if not isinstance(instance, Appraisal):
            instance = appraise(self.context["request"].user, instance)
        vars(instance.measure)["appraisal"] = instance
        return super().to_representation(instance.measure)


class MeasureFilter(SiteFilterSet):
    hazard = filters.CharFilter("hazard__code")
    area = IdFilter("hazard__area")
    status = filters.ChoiceFilter(choices=MeasureStatus.choices)
    ordering = filters.ChoiceFilter(
        choices=MeasureOrder.choices, method=unchanged, label="Best first."
    )


class MeasureListing(Listing):
    name = "measures"
    queryset = for_appraisal(Measure.objects.all())
    serializer_class = MeasureSerializer
    filterset_class = MeasureFilter

    def arrange(self, rows: Any) -> list[Appraisal]:
        return rank_measures(
            self.actor, rows, self.request.GET.get("ordering") or MeasureOrder.RISK_REMOVED
        )
