"""Actions."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.actions.links import HazardCode, RiskRemovedSerializer, RowId, text
from registry.api.filters import IdFilter, Ordering, Searched
from registry.models import Barrier
from registry.models.actions import Action, ActionStatus, Incident, Priority
from registry.models.explore import SavedScenario
from registry.services.actions import progress
from registry.services.actions.actions import create_action, site_for, update_action
from registry.services.decisions.reduction import reduction_of


class ActionSerializer(serializers.ModelSerializer[Action]):
    site = base.code_of()
    hazard = base.code_of(allow_null=True)
    owner = base.username_of()
    completed_by = base.username_of()
    verified_by = base.username_of()
    created_by = serializers.CharField(source="created_by_name", read_only=True)
    overdue = serializers.BooleanField(read_only=True)
    risk_removed = serializers.SerializerMethodField()

    class Meta:
        model = Action
        fields = (
            *("id", "site", "hazard", "barrier", "incident", "title", "description", "status"),
            *("owner", "owner_text", "due_date", "due_text", "overdue", "priority", "work_order"),
            *("scenario", "risk_removed", "evidence", "completed_by", "completed_at"),
            *("verified_by", "verified_at", "status_note"),
            *("source_file", "source_sheet", "source_row"),
            *("created_by", "created_at", "updated_at"),
        )
        read_only_fields = fields

    @extend_schema_field(RiskRemovedSerializer(allow_null=True))
    def get_risk_removed(self, action: Action) -> Any:
        if action.scenario is None:
            return None
        found = reduction_of(self.context["request"].user, action.scenario)
        return RiskRemovedSerializer(found).data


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


class ActionFilter(Searched):
    hazard = filters.CharFilter("hazard__code")
    area = IdFilter("hazard__area")
    barrier = IdFilter()
    incident = IdFilter()
    owner = filters.CharFilter("owner__username")
    status = filters.MultipleChoiceFilter(choices=ActionStatus.choices, distinct=False)
    priority = filters.ChoiceFilter(choices=Priority.choices)
    work_order = filters.CharFilter()
    due_by = filters.DateFilter("due_date", lookup_expr="lte")
    overdue = filters.BooleanFilter(method="late")
    ordering = Ordering("id", "due_date", "created_at", "updated_at")

    def late(self, rows: Any, name: str, value: bool) -> Any:
        return rows.overdue() if value else rows.exclude(pk__in=rows.overdue().values("pk"))


class _Actions(base.RegisterView):
    queryset = Action.objects.for_listing().pressing_first()
    serializer_class = ActionSerializer


class ActionList(_Actions, base.ListView):
    """Actions, the most pressing first."""

    filterset_class = ActionFilter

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
