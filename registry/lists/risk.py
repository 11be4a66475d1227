"""Risk as the rows of several lists show it."""

from typing import Any

from rest_framework import serializers

from registry.listing.fields import figure
from registry.models import Assessment, OutcomeRisk, RiskClass
from registry.services.decisions.reduction import ReductionStatus

_CLASSED = ("risk_class", "incomplete", "bound", "judged")


class FrequencyField(serializers.FloatField):
    """A figure goes under one key if exact and another if a bound, so none is misread."""

    def __init__(self, figure: str, flag: str, *, bound: bool) -> None:
        text = "Per year; only where the exact value is out of reach." if bound else "Per year."
        super().__init__(read_only=True, allow_null=True, help_text=text)
        self.figure, self.flag, self.bound = figure, flag, bound

    def get_attribute(self, instance: Any) -> Any:
        wanted = getattr(instance, self.flag) == self.bound
        return getattr(instance, self.figure) if wanted else None


class OutcomeRiskSerializer(serializers.ModelSerializer[OutcomeRisk]):
    severity = serializers.DictField(child=serializers.CharField())
    frequency = FrequencyField("frequency", "bound", bound=False)
    frequency_upper_bound = FrequencyField("frequency", "bound", bound=True)

    class Meta:
        model = OutcomeRisk
        fields = (
            *("code", "name", "harmful", "severity", *_CLASSED, "likelihood", "worst_severity"),
            *("frequency", "frequency_upper_bound", "target_frequency", "meets_target"),
        )
        read_only_fields = fields


class RiskSerializer(serializers.ModelSerializer[Assessment]):
    """Unless `status` is solved, the class is unassessed and there are no figures."""

    revision = serializers.IntegerField(source="revision_number")
    top_frequency = FrequencyField("top_frequency", "top_is_bound", bound=False)
    top_frequency_upper_bound = FrequencyField("top_frequency", "top_is_bound", bound=True)
    last_known_class = serializers.CharField(help_text="Out of date unless solved; may be empty.")

    class Meta:
        model = Assessment
        fields: tuple[str, ...] = (
            *("status", "revision", *_CLASSED, "top_frequency", "top_frequency_upper_bound"),
            *("warning_count", "error", "last_known_class"),
        )
        read_only_fields = fields


class ExploredRiskSerializer(RiskSerializer):
    """Unless `status` is solved, the class is unassessed and there are no figures."""

    class Meta(RiskSerializer.Meta):
        fields: tuple[str, ...] = (
            *("status", "risk_class", "incomplete", "bound", "judged"),
            *("top_frequency", "top_frequency_upper_bound", "warning_count", "error"),
        )
        read_only_fields = fields


class AvoidedOutcomeSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="outcome.code")
    before = OutcomeRiskSerializer(allow_null=True)
    after = OutcomeRiskSerializer(allow_null=True)
    frequency_avoided = figure("Per year; negative if it rises.", source="frequency")


class RiskRemovedSerializer(serializers.Serializer[Any]):
    """On the present bow-tie; once `promoted`, on the one before. Null is "not known exactly"."""

    status = serializers.ChoiceField(ReductionStatus.choices)
    error = serializers.CharField(allow_blank=True)
    promoted = serializers.BooleanField()
    state = serializers.CharField(help_text="The state that it starts from.")
    revision = serializers.IntegerField(allow_null=True)
    changes = serializers.ListField(child=serializers.CharField())
    class_before = serializers.ChoiceField(
        RiskClass.choices, source="before.risk_class", allow_null=True
    )
    class_after = serializers.ChoiceField(
        RiskClass.choices, source="after.risk_class", allow_null=True
    )
    frequency = figure("Harmful outcomes avoided a year.")
    weighted = figure("The same, weighted by severity: 1 for the worst, 0.1 for the next...")
    loss = figure("Expected loss avoided a year.")
    deaths = figure("Expected deaths avoided a year.")
    outcomes = AvoidedOutcomeSerializer(many=True)
