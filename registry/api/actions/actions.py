"""Actions."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import HazardField, IdField, OwnerField, SiteField, text_field
from registry.api.writes import StepNote, StepReason, change_handler, step_view
from registry.lists.actions import ActionListing, ActionSerializer
from registry.models import Barrier
from registry.models.actions import Incident, Priority
from registry.models.explore import SavedScenario
from registry.services.actions import progress
from registry.services.actions.actions import create_action, site_for, update_action


class ActionAssignment(base.Input):
    owner = OwnerField()
    due_date = serializers.DateField(required=False, allow_null=True)
    priority = serializers.ChoiceField(Priority.choices, required=False)
    work_order = text_field()


class _Details(ActionAssignment):
    description = text_field()
    hazard = HazardField(required=False, allow_null=True)
    barrier = IdField(Barrier)
    incident = IdField(Incident)
    scenario = IdField(SavedScenario)
    owner_text = text_field("For an owner who has no account.")
    due_text = text_field("For a deadline that is not a date.")


class NewAction(_Details):
    title = serializers.CharField()
    site = SiteField(required=False)


class ActionChanges(_Details):
    title = serializers.CharField()
    reason = text_field("Needed to put the due date off.")


class ActionEvidence(base.Input):
    evidence = serializers.CharField(help_text="What was done, and what shows it.")


class _Actions(base.RegisterView):
    listing_class = ActionListing


class ActionList(_Actions, base.ListView):
    """Actions, the most pressing first."""

    @extend_schema(request=NewAction, responses={201: ActionSerializer})
    def post(self, request: Request) -> Response:
        """Raise an action."""
        data = self.read(NewAction, request.data)
        site = site_for(self.actor, data.pop("site", None), data)
        return self.show(create_action(self.actor, site, **data), 201)


class ActionDetail(_Actions, base.DetailView):
    """An action, with the risk that its scenario would remove."""

    patch = change_handler(
        update_action, ActionChanges, "Change an action that is still to be done"
    )


STEPS = {
    name: step_view(_Actions, service, shape, summary)
    for name, service, shape, summary in (
        ("start", progress.start_action, None, "Say that work on it has begun"),
        ("complete", progress.complete_action, ActionEvidence, "Say that it is done"),
        ("verify", progress.verify_action, StepNote, "Verify what someone else completed"),
        ("reopen", progress.reopen_action, StepReason, "Send it back, or open it again"),
        ("cancel", progress.cancel_action, StepReason, "Cancel it"),
    )
}
