"""Tests and inspections, when the next are due, and the failure rates that they show."""

from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.filters import MomentFilter, TagFilter
from registry.api.live.common import LiveView, NamesTarget, ShowsTarget, TargetFilter, moment, text
from registry.models.live import DueStatus, ProofTest, ProofTestKind, TestedEvent
from registry.services.live import evidence, proof_tests, status

MEASURES = ["per_hour", "per_demand"]
FINDINGS = ["consistent", "optimistic", "pessimistic", "too_few_tests"]


class ProofTestSerializer(ShowsTarget, serializers.ModelSerializer[ProofTest]):
    impairment = serializers.IntegerField(
        source="impairment.pk", allow_null=True, help_text="The one that its failure opened."
    )
    created_by = serializers.CharField(source="created_by_name")

    class Meta:
        model = ProofTest
        fields = (
            *("id", "site", "equipment", "barrier", "hazard", "kind", "passed", "performed_at"),
            *("work_order", "notes", "impairment", "voided_at", "created_by", "created_at"),
        )
        read_only_fields = fields


class NewProofTest(NamesTarget):
    passed = serializers.BooleanField()
    performed_at = moment("Default: now.")
    kind = serializers.ChoiceField(ProofTestKind.choices, required=False)
    work_order = text()
    notes = text()


class Voiding(base.Input):
    reason = serializers.CharField()


class ProofTestFilter(TargetFilter):
    kind = filters.ChoiceFilter(choices=ProofTestKind.choices)
    passed = filters.BooleanFilter()
    work_order = filters.CharFilter()
    since = MomentFilter("performed_at", "gte")


class _ProofTestView(LiveView):
    queryset = ProofTest.objects.select_related(
        "equipment__site", "barrier__site", "barrier__hazard", "impairment"
    )
    serializer_class = ProofTestSerializer


class ProofTestList(base.ListView, _ProofTestView):
    """Tests and inspections, the latest first."""

    filterset_class = ProofTestFilter

    @extend_schema(request=NewProofTest, responses={201: ProofTestSerializer})
    def post(self, request: Request) -> Response:
        """Record a result. A failure opens an impairment, and a later pass closes it."""
        target, given = self.read_with_target(NewProofTest)
        row = proof_tests.record_test(self.actor, target, **given)
        location = {"Location": reverse("api:proof-test", args=[row.pk])}
        return self.show(self.get_queryset().get(pk=row.pk), 201, location)


class ProofTestDetail(base.DetailView, _ProofTestView):
    """A test or an inspection."""


class ProofTestVoid(_ProofTestView):
    @extend_schema(summary="Withdraw a result that was recorded in error", request=Voiding)
    def post(self, request: Request, id: int) -> Response:
        proof_tests.void_test(self.actor, self.get_object(), **self.read(Voiding, request.data))
        return self.show(self.get_object())


class DueTestSerializer(serializers.ModelSerializer[TestedEvent]):
    site = base.code_of()
    hazard = base.code_of()
    event = serializers.CharField(source="code")
    equipment = serializers.CharField(source="equipment.tag", allow_null=True)
    barriers = serializers.ListField(child=serializers.CharField())
    status = serializers.ChoiceField(DueStatus.choices)

    class Meta:
        model = TestedEvent
        fields = (
            *("site", "hazard", "event", "name", "equipment", "barriers", "status"),
            *("interval_hours", "last_tested_at", "due_at", "counted_hours"),
        )
        read_only_fields = fields


class ScheduleFilter(filters.FilterSet):
    site = filters.CharFilter("site__code")
    hazard = filters.CharFilter("hazard__code")
    equipment = TagFilter("equipment__key")
    status = filters.ChoiceFilter(choices=DueStatus.choices, method="by_status")

    def by_status(self, rows: QuerySet[TestedEvent], name: str, value: str) -> QuerySet[Any]:
        return rows & status.schedule(value)


class DueTestList(base.ListView):
    """Each event with a test interval, the earliest due first."""

    queryset = status.schedule()
    serializer_class = DueTestSerializer
    filterset_class = ScheduleFilter


class ObservedRateSerializer(serializers.Serializer[Any]):
    """With the limits of an exact two-sided 90 % confidence interval."""

    failures = serializers.IntegerField()
    exposure = serializers.FloatField(help_text="Hours, or tests.")
    value = serializers.FloatField()
    lower = serializers.FloatField()
    upper = serializers.FloatField()


class AssumedRateSerializer(serializers.Serializer[Any]):
    measure = serializers.ChoiceField(MEASURES)
    assumed = serializers.FloatField()
    finding = serializers.ChoiceField(FINDINGS)
    hazards = serializers.ListField(child=serializers.CharField())


class FailureRateSerializer(ShowsTarget):
    per_hour = ObservedRateSerializer(allow_null=True)
    per_demand = ObservedRateSerializer(allow_null=True)
    assumptions = AssumedRateSerializer(many=True)
    contradicted = serializers.BooleanField()


class FailureRateList(base.ListView):
    """Observed failure rates beside the assumed ones, for all that has a proof test."""

    queryset = ProofTest.objects.all()
    serializer_class = FailureRateSerializer
    filterset_class = TargetFilter

    def paginate_queryset(self, queryset: Any) -> Any:
        targets: Any = evidence.TestedTargets(queryset)
        return evidence.evidence_for(super().paginate_queryset(targets) or [])
