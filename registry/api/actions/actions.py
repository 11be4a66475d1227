"""Actions."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.actions.links import HazardCode, RowId, text
from registry.lists.actions import ActionListing, ActionSerializer
from registry.models import Barrier
from registry.models.actions import Incident, Priority
from registry.models.explore import SavedScenario
from registry.services.actions import progress
from registry.services.actions.actions import create_action, site_for, update_action


class ActionAssignment(base.Input):
    owner = base.OwnerField()
    due_date = serializers.DateField(required=False, allow_null=True)
    priority = serializers.ChoiceField(Priority.choices, required=False)
    work_order = text()


class _Details(ActionAssignment):
    description = text()
    hazard = HazardCode(required=False, allow_null=True)
    barrier = RowId(Barrier)
    incident = RowId(Incident)
    scenario = RowId(SavedScenario)
    owner_text = text(help_text="For an owner who has no account.")
    due_text = text(help_text="For a deadline that is not a date.")


class NewAction(_Details):
    title = serializers.CharField()
    site = base.SiteField(required=False)


class ActionChanges(_Details):
    title = serializers.CharField(required=False)
    reason = text(help_text="Needed to put the due date off.")


class ActionEvidence(base.Input):
    evidence = serializers.CharField(help_text="What was done, and what shows it.")


class StepReason(base.Input):
    reason = serializers.CharField()


class StepNote(base.Input):
    reason = base.reason_field()


class _Actions(base.RegisterView):
    listing_class = ActionListing


class ActionList(_Actions, base.ListView):
    """Actions, the most pressing first."""

    @extend_schema(request=NewAction, responses={201: ActionSerializer})
    def post(self, request: Request) -> Response:
        """Raise an action."""
        given = self.read(NewAction, request.data)
        site = site_for(self.actor, given.pop("site", None), given)
        return self.show(create_action(self.actor, site, **given), 201)


class ActionDetail(_Actions, base.DetailView):
    """An action, with the risk that its scenario would remove."""

    @extend_schema(summary="Change an action that is still to be done", request=ActionChanges)
    def patch(self, request: Request, id: int) -> Response:
        action = self.get_object()
        return self.show(
            update_action(self.actor, action, **self.read(ActionChanges, request.data))
        )


def step_view(parent: type[base.RegisterView], service: Any, shape: Any, summary: str) -> Any:
    """A POST that hands one row, and what `shape` reads, to a service."""

    class Step(parent):  # type: ignore[valid-type, misc]
        @extend_schema(summary=summary, description=summary, request=shape)
        def post(self, request: Request, id: int) -> Response:
            row = self.get_object()
            service(self.actor, row, **self.read(shape or base.Input, request.data))
            return self.show(self.get_object())

    return Step.as_view()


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
