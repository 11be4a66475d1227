"""Incidents and near misses."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.actions.actions import StepReason, step_view
from registry.api.actions.links import HazardCode, text
from registry.api.live.common import LiveView, moment
from registry.lists.incidents import IncidentListing, IncidentSerializer
from registry.models.actions import IncidentKind
from registry.services.actions.incidents import amend_incident, record_incident, withdraw_incident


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


class _Incidents(LiveView):
    listing_class = IncidentListing


class IncidentList(_Incidents, base.ListView):
    """Incidents and near misses, newest first."""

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
