"""The shapes of the answers for planners."""

from typing import Any

from rest_framework import serializers

from registry.models import RiskClass

CAUSES = ["impaired", "restored", "overdue", "more_overdue", "tested", "revised"]
TASKS = ["restore", "test"]


def _codes(help_text: str = "") -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), help_text=help_text or None)


def _ids(help_text: str = "") -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(), help_text=help_text or None)


class AmountSerializer(serializers.Serializer[Any]):
    """A figure, or a sum of figures, some of which may be bounded or not known."""

    value = serializers.FloatField(allow_null=True, help_text="Only if it is exact.")
    lower = serializers.FloatField()
    upper = serializers.FloatField(allow_null=True, help_text="Null if a part is not known.")


class _Answer(serializers.Serializer[Any]):
    site = serializers.CharField()
    as_of = serializers.DateTimeField()


class NamedTargetSerializer(serializers.Serializer[Any]):
    equipment = serializers.CharField(allow_null=True)
    barrier = serializers.CharField(allow_null=True)
    hazard = serializers.CharField(allow_null=True)


class PlannedRiskSerializer(serializers.Serializer[Any]):
    risk_class = serializers.ChoiceField(RiskClass.choices)
    incomplete = serializers.BooleanField()
    bound = serializers.BooleanField()
    judged = serializers.BooleanField()
    top_frequency = AmountSerializer()


class PlannedPeriodSerializer(PlannedRiskSerializer):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    impairments = _ids("What else is out then.")


class PlannedOutcomeSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    severity = serializers.CharField(help_text="Its worst level; empty if it has none.")
    risk_class = serializers.ChoiceField(RiskClass.choices)
    frequency_without = AmountSerializer()
    frequency_during = AmountSerializer()
    added_events = AmountSerializer()


class UnprotectedThreatSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    already = serializers.BooleanField(help_text="It has no barrier without this work either.")


class PlannedHazardSerializer(serializers.Serializer[Any]):
    """Classes and frequencies are those of its worst period."""

    code = serializers.CharField()
    name = serializers.CharField()
    without = PlannedRiskSerializer()
    during = PlannedRiskSerializer()
    added_top_events = AmountSerializer()
    outcomes = PlannedOutcomeSerializer(many=True)
    unprotected_threats = UnprotectedThreatSerializer(many=True)
    threats_present = _codes("Initiators that would be failed.")
    periods = PlannedPeriodSerializer(many=True)


class BudgetUseSerializer(serializers.Serializer[Any]):
    severity = serializers.CharField(help_text="Empty for harm that has none.")
    limit = serializers.FloatField(allow_null=True)
    added_events = AmountSerializer()


class WorkPlanSerializer(_Answer):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    hours = serializers.FloatField()
    targets = NamedTargetSerializer(many=True)
    intolerable = serializers.BooleanField()
    within_budget = serializers.BooleanField(allow_null=True, help_text="Null if not known.")
    allowed_hours = AmountSerializer(allow_null=True, help_text="Null if the budget sets no limit.")
    budget = BudgetUseSerializer(many=True)
    hazards = PlannedHazardSerializer(many=True)
    impairments = _ids("What else is out in the window, in these hazards.")
    already_booked = _ids("Those on the very items asked about. Their risk is not in the added.")
    assumed_restored = _ids("What is taken to end when expected, before the window does.")


class _BacklogLine(NamedTargetSerializer):
    name = serializers.CharField()
    item_id = serializers.IntegerField(allow_null=True, help_text="Of the equipment or barrier.")
    hazards = _codes()
    risk_class = serializers.ChoiceField(RiskClass.choices, allow_null=True)
    weighted_events = AmountSerializer(help_text="Per year, as events of the worst severity.")
    top_events = AmountSerializer(help_text="Per year.")


class BacklogWorkSerializer(_BacklogLine):
    """The figures are what doing it now would remove."""

    task = serializers.ChoiceField(TASKS)
    event = serializers.CharField(allow_null=True, help_text="An overdue event that has no tag.")
    impairments = _ids()
    due_at = serializers.DateTimeField(allow_null=True)
    weighted_events_alone = AmountSerializer(help_text="What it adds if nothing else is wrong.")


class ProtectedItemSerializer(_BacklogLine):
    """The figures are what losing it now would add, and the class what it would lead to."""

    raw = serializers.FloatField(allow_null=True, help_text="The highest, in the current state.")


class BacklogSerializer(_Answer):
    work = BacklogWorkSerializer(many=True)
    protect = ProtectedItemSerializer(many=True, help_text="The first 100.")
    protect_count = serializers.IntegerField()


class _OfSeverity(serializers.Serializer[Any]):
    severity = serializers.CharField(help_text="Empty for harm that has none.")
    at_least = serializers.BooleanField(
        help_text="Some harm has no severity and may be of this one, so the truth may be higher."
    )


class HarmSerializer(_OfSeverity):
    frequency = AmountSerializer()


class RiskCauseSerializer(serializers.Serializer[Any]):
    change = serializers.ChoiceField(CAUSES)
    impairment = serializers.IntegerField(allow_null=True)
    item = serializers.CharField()
    hazards = _codes()


class RiskStepSerializer(serializers.Serializer[Any]):
    """It holds until the next step."""

    at = serializers.DateTimeField()
    risk_class = serializers.ChoiceField(RiskClass.choices, allow_null=True)
    classes = serializers.DictField(child=serializers.IntegerField())
    top_frequency = AmountSerializer()
    harm = HarmSerializer(many=True)
    impairments = _ids("All that are in force.")
    causes = RiskCauseSerializer(many=True)


class AddedHarmSerializer(_OfSeverity):
    added_events = AmountSerializer()


class RiskOverTimeSerializer(_Answer):
    hazard = serializers.CharField(allow_null=True)
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    added_top_events = AmountSerializer(help_text="Expected in the period, above the design.")
    added_harm = AddedHarmSerializer(many=True, help_text="The same, by severity.")
    with_gap = serializers.ListField(
        child=serializers.CharField(),
        help_text="Hazards whose branches leave a gap, so that sums by severity may be too low.",
    )
    steps = RiskStepSerializer(many=True)
