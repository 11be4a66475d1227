"""What is out of service, bypassed or degraded."""

from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import moment_field, reason_field, text_field
from registry.api.live.targets import TargetInput, read_with_target
from registry.api.writes import change_handler
from registry.lists.impairments import ImpairmentListing, ImpairmentSerializer
from registry.models.live import ImpairmentKind, ImpairmentVerdict
from registry.services.live import impairments


class ImpairmentDetails(base.Input):
    kind = serializers.ChoiceField(ImpairmentKind.choices, required=False)
    pfd = serializers.FloatField(required=False, allow_null=True, help_text="If degraded.")
    starts_at = moment_field("Default: now. May be past or future.")
    expected_end = moment_field(allow_null=True)
    restored_at = moment_field("For one that is already over.", allow_null=True)
    work_order = text_field()
    compensating_measures = text_field()


class NewImpairment(TargetInput, ImpairmentDetails):
    reason = serializers.CharField()


class ImpairmentChanges(ImpairmentDetails):
    reason = text_field("Why it is impaired.")
    note = text_field("Why it is changed, for the audit log.")


class Remark(base.Input):
    reason = reason_field()


class Restoration(Remark):
    restored_at = moment_field("Default: now.", allow_null=True)


class NewImpairmentDecision(base.Input):
    verdict = serializers.ChoiceField(ImpairmentVerdict.choices)
    reason = serializers.CharField()
    valid_until = moment_field("Default: the expected end.", allow_null=True)


class _ImpairmentView(base.RegisterView):
    listing_class = ImpairmentListing


class ImpairmentList(base.ListView, _ImpairmentView):
    """Impairments, the latest start first."""

    @extend_schema(request=NewImpairment, responses={201: ImpairmentSerializer})
    def post(self, request: Request) -> Response:
        """Take equipment or a barrier out of service, now, in the past or in the future."""
        target, data = read_with_target(self, NewImpairment)
        row = impairments.open_impairment(self.actor, target, **data)
        location = {"Location": reverse("api:impairment", args=[row.pk])}
        return self.show_stored(row, 201, location)


class ImpairmentDetail(base.DetailView, _ImpairmentView):
    """An impairment, and the hazards that it is in."""

    patch = change_handler(impairments.amend_impairment, ImpairmentChanges, "Correct or extend it")


class ImpairmentRestore(_ImpairmentView):
    @extend_schema(summary="Put it back in service", request=Restoration)
    def post(self, request: Request, id: int) -> Response:
        row = self.get_object()
        data = self.read_in_site_zone(row.site, Restoration, request.data)
        impairments.restore_impairment(self.actor, row, at=data.pop("restored_at", None), **data)
        return self.show(self.get_object())


class ImpairmentCancel(_ImpairmentView):
    post = change_handler(
        impairments.cancel_impairment, Remark, "Call it off, or withdraw an entry made in error"
    )


class ImpairmentDecide(_ImpairmentView):
    post = change_handler(
        impairments.decide, NewImpairmentDecision, "Record a safety manager's decision"
    )


class ImpairmentAcknowledge(_ImpairmentView):
    post = change_handler(
        impairments.acknowledge_carryovers, Remark, "Confirm what revisions have done to its reach"
    )
