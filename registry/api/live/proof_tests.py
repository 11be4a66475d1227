"""Tests and inspections, when the next are due, and the failure rates that they show."""

from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import moment_field, text_field
from registry.api.live.targets import TargetInput, read_with_target
from registry.api.writes import change_handler
from registry.lists.due_tests import DueTestListing
from registry.lists.failure_rates import FailureRateListing
from registry.lists.proof_tests import ProofTestListing, ProofTestSerializer
from registry.models.live import ProofTestKind
from registry.services.live import proof_tests


class NewProofTest(TargetInput):
    passed = serializers.BooleanField()
    performed_at = moment_field("Default: now.")
    kind = serializers.ChoiceField(ProofTestKind.choices, required=False)
    work_order = text_field()
    notes = text_field()


class Voiding(base.Input):
    reason = serializers.CharField()


class _ProofTestView(base.RegisterView):
    listing_class = ProofTestListing


class ProofTestList(base.ListView, _ProofTestView):
    """Tests and inspections, the latest first."""

    @extend_schema(request=NewProofTest, responses={201: ProofTestSerializer})
    def post(self, request: Request) -> Response:
        """Record a result. A failure opens an impairment, and a later pass closes it."""
        target, data = read_with_target(self, NewProofTest)
        row = proof_tests.record_test(self.actor, target, **data)
        location = {"Location": reverse("api:proof-test", args=[row.pk])}
        return self.show_stored(row, 201, location)


class ProofTestDetail(base.DetailView, _ProofTestView):
    """A test or an inspection."""


class ProofTestVoid(_ProofTestView):
    post = change_handler(
        proof_tests.void_test, Voiding, "Withdraw a result that was recorded in error"
    )


class DueTestList(base.ListView):
    """Each event with a test interval, the earliest due first."""

    listing_class = DueTestListing


class FailureRateList(base.ListView):
    """Observed failure rates beside the assumed ones, for all that has a proof test."""

    listing_class = FailureRateListing
