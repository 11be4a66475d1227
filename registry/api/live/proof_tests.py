"""Tests and inspections, when the next are due, and the failure rates that they show."""

from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.live.common import LiveView, NamesTarget, moment, text
from registry.lists.due_tests import DueTestListing
from registry.lists.failure_rates import FailureRateListing
from registry.lists.proof_tests import ProofTestListing, ProofTestSerializer
from registry.models.live import ProofTestKind
from registry.services.live import proof_tests


class NewProofTest(NamesTarget):
    passed = serializers.BooleanField()
    performed_at = moment("Default: now.")
    kind = serializers.ChoiceField(ProofTestKind.choices, required=False)
    work_order = text()
    notes = text()


class Voiding(base.Input):
    reason = serializers.CharField()


class _ProofTestView(LiveView):
    listing_class = ProofTestListing


class ProofTestList(base.ListView, _ProofTestView):
    """Tests and inspections, the latest first."""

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


class DueTestList(base.ListView):
    """Each event with a test interval, the earliest due first."""

    listing_class = DueTestListing


class FailureRateList(base.ListView):
    """Observed failure rates beside the assumed ones, for all that has a proof test."""

    listing_class = FailureRateListing
