"""Observed failure rates beside the assumed ones."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.page_filters import SearchBox
from registry.listing.paging import SHORT_PAGE_SIZE
from registry.lists.proof_tests import of_named_target
from registry.lists.targets import TargetFieldsSerializer, TargetFilter
from registry.models.live import ProofTest
from registry.services.live import evidence

MEASURES = ["per_hour", "per_demand"]
FINDINGS = ["consistent", "optimistic", "pessimistic", "too_few_tests"]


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


class FailureRateSerializer(TargetFieldsSerializer):
    per_hour = ObservedRateSerializer(allow_null=True)
    per_demand = ObservedRateSerializer(allow_null=True)
    assumptions = AssumedRateSerializer(many=True)
    contradicted = serializers.BooleanField()


class FailureRateListing(Listing):
    name = "failure-rates"
    title = _("Proof tests")
    queryset = ProofTest.objects.all()
    serializer_class = FailureRateSerializer
    filterset_class = TargetFilter
    page_filters = {"search": SearchBox(method=of_named_target)}
    page_size = SHORT_PAGE_SIZE

    def arrange(self, rows: Any) -> Any:
        return evidence.TestedTargets(rows)

    def load(self, rows: Any) -> list[Any]:
        return evidence.evidence_for(rows)
