"""What is out of service, bypassed or degraded."""

from typing import Any

from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.live.common import LiveView, NamesTarget, moment, text
from registry.lists.impairments import ImpairmentListing, ImpairmentSerializer
from registry.models.live import (
    Impairment,
    ImpairmentKind,
    ImpairmentVerdict,
)
from registry.services.live import impairments


class ImpairmentDetails(base.Input):
    kind = serializers.ChoiceField(ImpairmentKind.choices, required=False)
    pfd = serializers.FloatField(required=False, allow_null=True, help_text="If degraded.")
    starts_at = moment("Default: now. May be past or future.")
    expected_end = moment(allow_null=True)
    restored_at = moment("For one that is already over.", allow_null=True)
    work_order = text()
    compensating_measures = text()


class NewImpairment(NamesTarget, ImpairmentDetails):
    reason = serializers.CharField()


class ImpairmentChanges(ImpairmentDetails):
    reason = text(help_text="Why it is impaired.")
    note = text(help_text="Why it is changed, for the audit log.")


class Remark(base.Input):
    reason = base.reason_field()


class Restoration(Remark):
    restored_at = moment("Default: now.", allow_null=True)


class NewImpairmentDecision(base.Input):
    verdict = serializers.ChoiceField(ImpairmentVerdict.choices)
    reason = serializers.CharField()
    valid_until = moment("Default: the expected end.", allow_null=True)


class _ImpairmentView(LiveView):
    listing_class = ImpairmentListing

    def read_for(self, shape: type[base.Input]) -> tuple[Impairment, dict[str, Any]]:
        row = self.get_object()
        return row, self.read_at(row.site, shape, self.request.data)


class ImpairmentList(base.ListView, _ImpairmentView):
    """Impairments, the latest start first."""

    @extend_schema(request=NewImpairment, responses={201: ImpairmentSerializer})
    def post(self, request: Request) -> Response:
        """Take equipment or a barrier out of service, now, in the past or in the future."""
        target, given = self.read_with_target(NewImpairment)
        row = impairments.open_impairment(self.actor, target, **given)
        location = {"Location": reverse("api:impairment", args=[row.pk])}
        return self.show(self.get_queryset().get(pk=row.pk), 201, location)


class ImpairmentDetail(base.DetailView, _ImpairmentView):
    """An impairment, and the hazards that it is in."""

    @extend_schema(summary="Correct or extend it", request=ImpairmentChanges)
    def patch(self, request: Request, id: int) -> Response:
        row, given = self.read_for(ImpairmentChanges)
        impairments.amend_impairment(self.actor, row, **given)
        return self.show(self.get_object())


class ImpairmentRestore(_ImpairmentView):
    @extend_schema(summary="Put it back in service", request=Restoration)
    def post(self, request: Request, id: int) -> Response:
        row, given = self.read_for(Restoration)
        impairments.restore_impairment(self.actor, row, at=given.pop("restored_at", None), **given)
        return self.show(self.get_object())


class ImpairmentCancel(_ImpairmentView):
    @extend_schema(summary="Call it off, or withdraw an entry made in error", request=Remark)
    def post(self, request: Request, id: int) -> Response:
        row, given = self.read_for(Remark)
        impairments.cancel_impairment(self.actor, row, **given)
        return self.show(self.get_object())


class ImpairmentDecide(_ImpairmentView):
    @extend_schema(summary="Record a safety manager's decision", request=NewImpairmentDecision)
    def post(self, request: Request, id: int) -> Response:
        row, given = self.read_for(NewImpairmentDecision)
        impairments.decide(self.actor, row, **given)
        return self.show(self.get_object())


class ImpairmentAcknowledge(_ImpairmentView):
    @extend_schema(summary="Confirm what revisions have done to its reach", request=Remark)
    def post(self, request: Request, id: int) -> Response:
        row, given = self.read_for(Remark)
        impairments.acknowledge_carryovers(self.actor, row, **given)
        return self.show(self.get_object())
