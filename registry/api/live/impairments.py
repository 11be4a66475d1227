"""What is out of service, bypassed or degraded."""

from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.live.common import LiveView, NamesTarget, ShowsTarget, TargetFilter, moment, text
from registry.models.live import (
    Carryover,
    Decision,
    Effect,
    Impairment,
    ImpairmentKind,
    ImpairmentStatus,
    Verdict,
)
from registry.models.live.impairments import ImpairmentQuerySet
from registry.services.live import impairments, status


@extend_schema_serializer(component_name="ImpairmentEffect")
class EffectSerializer(serializers.ModelSerializer[Effect]):
    hazard = base.code_of()
    items = serializers.ListField(child=serializers.CharField(), help_text="The codes it sets.")
    barriers = serializers.ListField(child=serializers.CharField(), help_text="Those it weakens.")

    class Meta:
        model = Effect
        fields = ("hazard", "items", "barriers", "threat_present", "intolerable")
        read_only_fields = fields


@extend_schema_serializer(component_name="ImpairmentDecision")
class DecisionSerializer(serializers.ModelSerializer[Decision]):
    hazards = serializers.ListField(child=serializers.CharField())
    decided_by = serializers.CharField(source="decided_by_name")

    class Meta:
        model = Decision
        fields = ("id", "verdict", "reason", "valid_until", "hazards", "decided_by", "decided_at")
        read_only_fields = fields


class CarryoverSerializer(serializers.ModelSerializer[Carryover]):
    """A revision took the impaired item out of a hazard."""

    hazard = base.code_of()
    revision = serializers.IntegerField(source="revision_number")

    class Meta:
        model = Carryover
        fields = ("hazard", "revision", "successor", "acknowledged")
        read_only_fields = fields


class ImpairmentSerializer(ShowsTarget, serializers.ModelSerializer[Impairment]):
    status = serializers.ChoiceField(ImpairmentStatus.choices)
    overrun = serializers.BooleanField(help_text="Past its expected end, and not restored.")
    needs_decision = serializers.BooleanField()
    created_by = serializers.CharField(source="created_by_name")
    effects = EffectSerializer(many=True)
    decisions = DecisionSerializer(many=True)
    carryovers = CarryoverSerializer(many=True)

    class Meta:
        model = Impairment
        fields = (
            *("id", "site", "equipment", "barrier", "hazard", "status", *impairments.AMENDABLE),
            *("overrun", "needs_decision", "cancelled_at", "failed_test", "passed_test"),
            *("effects", "decisions", "carryovers", "created_by", "created_at", "updated_at"),
        )
        read_only_fields = fields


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
    verdict = serializers.ChoiceField(Verdict.choices)
    reason = serializers.CharField()
    valid_until = moment("Default: the expected end.", allow_null=True)


class ImpairmentFilter(TargetFilter):
    status = filters.ChoiceFilter(choices=ImpairmentStatus.choices, method="by_status")
    hazard = filters.CharFilter(method="by_hazard", label="Those of its tags and barriers.")
    work_order = filters.CharFilter()
    overrun = filters.BooleanFilter(method="by_flag")
    needs_decision = filters.BooleanFilter(method="by_flag")
    search = filters.CharFilter(method="by_words")

    def by_status(self, rows: ImpairmentQuerySet, name: str, value: str) -> QuerySet[Any]:
        return rows.with_status(value)

    def by_hazard(self, rows: ImpairmentQuerySet, name: str, value: str) -> QuerySet[Any]:
        return rows.of_hazard(value)

    def by_words(self, rows: ImpairmentQuerySet, name: str, value: str) -> QuerySet[Any]:
        return rows.search(value)

    def by_flag(self, rows: ImpairmentQuerySet, name: str, value: bool) -> QuerySet[Any]:
        plain = rows.prefetch_related(None)
        flagged = plain.overrun() if name == "overrun" else status.awaiting_decision(plain)
        chosen = Q(pk__in=[row.pk for row in flagged])
        return rows.filter(chosen if value else ~chosen)


class _ImpairmentView(LiveView):
    queryset = Impairment.objects.for_listing()
    serializer_class = ImpairmentSerializer

    def read_for(self, shape: type[base.Input]) -> tuple[Impairment, dict[str, Any]]:
        row = self.get_object()
        return row, self.read_at(row.site, shape, self.request.data)


class ImpairmentList(base.ListView, _ImpairmentView):
    """Impairments, the latest start first."""

    filterset_class = ImpairmentFilter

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
