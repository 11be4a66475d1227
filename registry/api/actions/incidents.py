"""Incidents and near misses."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.actions.actions import StepReason, step_view
from registry.api.actions.links import HazardCode, text
from registry.api.filters import IdFilter, MomentFilter, Ordering, Searched
from registry.api.live.common import LiveView, moment
from registry.models.actions import Demand, Incident, IncidentKind
from registry.services.actions.incidents import amend_incident, record_incident, withdraw_incident


class BarrierDemandSerializer(serializers.ModelSerializer[Demand]):
    class Meta:
        model = Demand
        fields = ("barrier", "code", "name", "performance")
        read_only_fields = fields


class IncidentSerializer(serializers.ModelSerializer[Incident]):
    site = base.code_of()
    hazard = base.code_of()
    barriers = BarrierDemandSerializer(source="demands", many=True)
    created_by = serializers.CharField(source="created_by_name", read_only=True)

    class Meta:
        model = Incident
        fields = (
            *("id", "site", "hazard", "kind", "title", "description", "reference", "occurred_at"),
            *("threat", "threat_name", "barriers", "top_event_occurred", "outcome", "outcome_name"),
            *("withdrawn_at", "withdrawal_reason", "created_by", "created_at", "updated_at"),
        )
        read_only_fields = fields


def _codes(help_text: str) -> serializers.ListField:
    child = serializers.CharField()
    return serializers.ListField(child=child, required=False, max_length=1000, help_text=help_text)


class _Account(base.Input):
    description = text()
    reference = text(help_text="Its number in another system.")
    occurred_at = moment("Now, if not given.")
    threat = text(help_text="A code; empty if the cause is not known or not on the bow-tie.")
    held = _codes("Codes of the barriers that held.")
    failed = _codes("Codes of the barriers that failed.")
    top_event_occurred = serializers.BooleanField(required=False)
    outcome = text(help_text="A code.")


class NewIncident(_Account):
    hazard = HazardCode()
    kind = serializers.ChoiceField(IncidentKind.choices)
    title = serializers.CharField()


class IncidentChanges(_Account):
    kind = serializers.ChoiceField(IncidentKind.choices, required=False)
    title = serializers.CharField(required=False)
    reason = base.reason_field()


class IncidentFilter(Searched):
    hazard = filters.CharFilter("hazard__code")
    area = IdFilter("hazard__area")
    barrier = IdFilter("demands__barrier")
    threat = filters.CharFilter()
    kind = filters.ChoiceFilter(choices=IncidentKind.choices)
    since = MomentFilter("occurred_at", lookup_expr="gte")
    until = MomentFilter("occurred_at", lookup_expr="lte")
    withdrawn = filters.BooleanFilter(label="True lists the withdrawn ones in place of the others.")
    ordering = Ordering("id", "occurred_at", "updated_at")

    def filter_queryset(self, queryset: Any) -> Any:
        standing = not self.form.cleaned_data.pop("withdrawn")
        return super().filter_queryset(queryset.filter(withdrawn_at__isnull=standing))


class _Incidents(LiveView):
    queryset = Incident.objects.for_listing()
    serializer_class = IncidentSerializer


class IncidentList(_Incidents, base.ListView):
    """Incidents and near misses, newest first."""

    filterset_class = IncidentFilter

    @extend_schema(request=NewIncident, responses={201: IncidentSerializer})
    def post(self, request: Request) -> Response:
        """Record one. The hazard's review falls due."""
        site = self.read(NewIncident, request.data)["hazard"].site
        given = self.read_at(site, NewIncident, request.data)
        return self.show(record_incident(self.actor, **given), 201)


class IncidentDetail(_Incidents, base.DetailView):
    """An incident or a near miss."""

    @extend_schema(summary="Amend it", request=IncidentChanges)
    def patch(self, request: Request, id: int) -> Response:
        row = self.get_object()
        amend_incident(self.actor, row, **self.read_at(row.site, IncidentChanges, request.data))
        return self.show(self.get_object())


withdraw = step_view(_Incidents, withdraw_incident, StepReason, "Withdraw it as entered in error")
