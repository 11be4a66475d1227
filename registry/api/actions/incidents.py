"""Incidents and near misses."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import HazardField, moment_field, reason_field, text_field
from registry.api.writes import StepReason, change_handler, step_view
from registry.lists.incidents import IncidentListing, IncidentSerializer
from registry.models.actions import IncidentKind
from registry.services.actions.incidents import amend_incident, record_incident, withdraw_incident


def _codes(help_text: str) -> serializers.ListField:
    child = serializers.CharField()
    return serializers.ListField(child=child, required=False, max_length=1000, help_text=help_text)


class _Account(base.Input):
    description = text_field()
    reference = text_field("Its number in another system.")
    occurred_at = moment_field("Now, if not given.")
    threat = text_field("A code; empty if the cause is not known or not on the bow-tie.")
    held = _codes("Codes of the barriers that held.")
    failed = _codes("Codes of the barriers that failed.")
    top_event_occurred = serializers.BooleanField(required=False)
    outcome = text_field("A code.")


class NewIncident(_Account):
    hazard = HazardField()
    kind = serializers.ChoiceField(IncidentKind.choices)
    title = serializers.CharField()


class IncidentChanges(_Account):
    kind = serializers.ChoiceField(IncidentKind.choices)
    title = serializers.CharField()
    reason = reason_field()


class _Incidents(base.RegisterView):
    listing_class = IncidentListing


class IncidentList(_Incidents, base.ListView):
    """Incidents and near misses, newest first."""

    @extend_schema(request=NewIncident, responses={201: IncidentSerializer})
    def post(self, request: Request) -> Response:
        """Record one. The hazard's review falls due."""
        site = self.read(NewIncident, request.data)["hazard"].site
        data = self.read_in_site_zone(site, NewIncident, request.data)
        return self.show(record_incident(self.actor, **data), 201)


class IncidentDetail(_Incidents, base.DetailView):
    """An incident or a near miss."""

    patch = change_handler(amend_incident, IncidentChanges, "Amend it")


IncidentWithdraw = step_view(
    _Incidents, withdraw_incident, StepReason, "Withdraw it as entered in error"
)
