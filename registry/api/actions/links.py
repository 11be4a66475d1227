"""Fields that name other rows, and the risk that a scenario would remove."""

from typing import Any

from django.db.models import Model, QuerySet
from rest_framework import serializers

from registry.api.risk import OutcomeRiskSerializer
from registry.models import Hazard, RiskClass
from registry.models.explore import SavedScenario
from registry.services.base import permissions
from registry.services.decisions.reduction import ReductionStatus


class HazardCode(serializers.SlugRelatedField[Hazard]):
    """A hazard's code. One that the user cannot see does not exist."""

    def __init__(self, **options: Any) -> None:
        super().__init__(slug_field="code", queryset=Hazard.objects.none(), **options)

    def get_queryset(self) -> QuerySet[Hazard]:
        return permissions.visible(self.context["request"].user, Hazard.objects.all())

    def to_internal_value(self, data: Any) -> Hazard:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class RowId(serializers.PrimaryKeyRelatedField[Any]):
    """The id of a row that the user can see, or null."""

    def __init__(self, model: type[Model]) -> None:
        number = serializers.IntegerField(min_value=0, max_value=2**63 - 1)
        self._rows = rows = model._default_manager.all()
        super().__init__(queryset=rows.none(), pk_field=number, required=False, allow_null=True)

    def get_queryset(self) -> QuerySet[Any]:
        sites = permissions.sites_for(self.context["request"].user)
        path = "hazard__site__in" if self._rows.model is SavedScenario else "site__in"
        return self._rows.filter(**{path: sites})


def text(**options: Any) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, **options)


def figure(help_text: str = "", **options: Any) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, help_text=help_text or None, **options)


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
