"""What changed since the last approval."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.models import RiskClass, SolveStatus
from registry.models.reviews import Review
from registry.services.reviews.briefing import Briefing


class _Shape(serializers.Serializer[Any]):
    pass


class ReviewedChange(_Shape):
    kind = serializers.CharField()
    code = serializers.CharField()
    field = serializers.CharField()
    text = serializers.CharField()


class ReviewedRisk(_Shape):
    frequency = serializers.FloatField(allow_null=True, help_text="An upper bound if `bound`.")
    risk_class = serializers.ChoiceField(RiskClass.choices)
    harmful = serializers.BooleanField()
    bound = serializers.BooleanField()
    judged = serializers.BooleanField()
    incomplete = serializers.BooleanField()
    meets_target = serializers.BooleanField(allow_null=True)


class ReviewedOutcome(_Shape):
    """A risk is null where that side lacks the outcome, or has no result."""

    code = serializers.CharField()
    name = serializers.CharField()
    removed = serializers.BooleanField()
    approved = ReviewedRisk(allow_null=True)
    design = ReviewedRisk(allow_null=True)
    current = ReviewedRisk(allow_null=True)


class ReviewedImpairment(_Shape):
    id = serializers.IntegerField()
    target = serializers.CharField()
    kind = serializers.CharField()
    status = serializers.CharField()
    starts_at = serializers.DateTimeField()
    restored_at = serializers.DateTimeField(allow_null=True)
    reason = serializers.CharField()


class ReviewedTest(_Shape):
    id = serializers.IntegerField()
    target = serializers.CharField()
    kind = serializers.CharField()
    passed = serializers.BooleanField()
    performed_at = serializers.DateTimeField()


class ReviewedOverdueTest(_Shape):
    event = serializers.CharField(source="code")
    due_at = serializers.DateTimeField()


class ReviewedIncident(_Shape):
    id = serializers.IntegerField()
    hazard = serializers.CharField()
    kind = serializers.CharField()
    title = serializers.CharField()
    occurred_at = serializers.DateTimeField()


class ReviewedAction(_Shape):
    id = serializers.IntegerField()
    title = serializers.CharField()
    status = serializers.CharField()
    owner = serializers.CharField(allow_null=True)
    due_date = serializers.DateField(allow_null=True)
    overdue = serializers.BooleanField()


class ReviewBriefing(_Shape):
    """Before the first approval `since` is null, and the comparison is with revision 1."""

    since = serializers.DateTimeField(allow_null=True)
    from_revision = serializers.IntegerField(source="base.number")
    to_revision = serializers.IntegerField(source="revision.number")
    logic = ReviewedChange(source="changes.logic", many=True)
    numbers = ReviewedChange(source="changes.numbers", many=True)
    wording = ReviewedChange(source="changes.wording", many=True)
    matrix_changed = serializers.BooleanField()
    design_status = serializers.ChoiceField(SolveStatus.choices, source="design.status")
    current_status = serializers.ChoiceField(SolveStatus.choices, source="current.status")
    outcomes = ReviewedOutcome(many=True)
    impairments = ReviewedImpairment(many=True)
    tests = ReviewedTest(many=True)
    overdue_tests = ReviewedOverdueTest(many=True)
    incidents = ReviewedIncident(many=True)
    open_actions = ReviewedAction(many=True)


class ReviewChanges(base.RegisterView):
    """What changed since the last approval."""

    queryset = Review.objects.select_related("site", "hazard", "previous")
    serializer_class = ReviewBriefing

    def get(self, request: Request, id: int) -> Response:
        return self.show(Briefing(self.get_object()))
