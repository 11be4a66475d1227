"""Saved scenarios."""

from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.base import Input, Query
from registry.api.documents import HazardChildListView, SavedListSerializer, saved_list
from registry.api.explore import shapes
from registry.api.explore.what_if import EXPLORED, WAITING, HazardView, exploration_response
from registry.api.fields import reason_field, text_field
from registry.api.schema import ETAG, IF_MATCH
from registry.listing.fields import code_of, json_field
from registry.models import Hazard, Revision
from registry.models.explore import SavedScenario
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Right, require, visible
from registry.services.explore import saved
from registry.services.explore.adopting import promote_scenario
from registry.services.explore.saved import ScenarioStatus


class ScenarioSerializer(serializers.ModelSerializer[SavedScenario]):
    hazard = code_of()
    state = shapes.state_field()
    changes = json_field({"type": "array", "items": shapes.CHANGE})
    revision = serializers.IntegerField(source="revision_number", help_text="It was saved on this.")
    author = serializers.CharField(source="author_name")
    standing = serializers.SerializerMethodField()

    class Meta:
        model = SavedScenario
        fields = (
            *("id", "hazard", "name", "description", "state", "changes", "revision", "standing"),
            *("promoted_revision", "retired", "version", "author", "created_at", "updated_at"),
        )
        read_only_fields = fields

    @cached_property
    def _present(self) -> dict[int, Revision]:
        return {}

    @extend_schema_field({"type": "string", "enum": ScenarioStatus.values})
    def get_standing(self, scenario: SavedScenario) -> str:
        if scenario.hazard_id not in self._present:
            self._present[scenario.hazard_id] = scenario.hazard.revision
        return saved.scenario_status(scenario, self._present[scenario.hazard_id])[0].value


class NewScenario(shapes.Question):
    name = serializers.CharField()
    description = text_field()


class ScenarioChange(NewScenario):
    name = serializers.CharField(required=False)
    state = shapes.state_field(required=False)
    retired = serializers.BooleanField(required=False)


class ScenarioList(HazardChildListView):
    """A hazard's saved scenarios, newest first and the retired ones last."""

    queryset = SavedScenario.objects.select_related("hazard")
    serializer_class = ScenarioSerializer

    @extend_schema(
        summary="Save a scenario", request=NewScenario, responses={201: ScenarioSerializer}
    )
    def post(self, request: Request, code: str) -> Response:
        hazard = get_object_or_404(visible(self.actor, Hazard.objects.all()), code=code)
        require(self.actor, Right.EDIT, hazard.site)
        data = self.read(NewScenario, request.data)
        try:
            changes = shapes.take_changes(data) or []
            scenario = saved.save_scenario(self.actor, hazard, changes=changes, **data)
        except Invalid as error:
            raise shapes.with_request_paths(error, request.data) from None
        location = reverse("api:scenario", args=[code, scenario.pk])
        return self.show(scenario, 201, {"Location": location, "ETag": base.version_etag(scenario)})


class ScenarioView(HazardView):
    serializer_class = ScenarioSerializer

    def scenario(self, right: Right = Right.VIEW) -> SavedScenario:
        hazard = self.hazard()
        scenario = get_object_or_404(hazard.saved_scenarios, pk=self.kwargs["id"])
        require(self.actor, right, hazard.site)
        return scenario


class ScenarioDetail(ScenarioView):
    @extend_schema(summary="A saved scenario", parameters=[ETAG])
    def get(self, request: Request, code: str, id: int) -> Response:
        return self.show_version(self.scenario())

    @extend_schema(
        summary="Change, confirm or retire a scenario",
        request=ScenarioChange,
        parameters=[IF_MATCH, ETAG],
    )
    def patch(self, request: Request, code: str, id: int) -> Response:
        scenario = self.scenario(Right.EDIT)
        base.require_match(request, base.version_etag(scenario), scenario.version)
        data = self.read(ScenarioChange, request.data)
        try:
            changes = shapes.take_changes(data)
            scenario = saved.update_scenario(
                self.actor, scenario, expected_version=scenario.version, changes=changes, **data
            )
        except Invalid as error:
            raise shapes.with_request_paths(error, request.data) from None
        return self.show_version(scenario)


class ScenarioResult(ScenarioView):
    @extend_schema(summary="Risk before and after a saved scenario", responses=EXPLORED)
    def get(self, request: Request, code: str, id: int) -> Response:
        try:
            return exploration_response(
                saved.explore_saved(self.actor, self.scenario()), request.path
            )
        except Invalid as error:
            raise Conflict(error.problems) from None


class Promotion(Input):
    expected_revision = serializers.IntegerField(help_text="The revision that you looked at.")
    reason = reason_field()
    update_shared = serializers.BooleanField(
        default=False, help_text="Change shared items, and so every hazard that uses them."
    )


class ScenarioPromotion(ScenarioView):
    @extend_schema(
        summary="Make a scenario the next revision",
        request=Promotion,
        parameters=[IF_MATCH],
        responses=SavedListSerializer,
    )
    def post(self, request: Request, code: str, id: int) -> Response:
        scenario = self.scenario(Right.EDIT)
        base.require_match(request, base.version_etag(scenario), scenario.version)
        data = self.read(Promotion, request.data)
        revised = promote_scenario(self.actor, scenario, expected_version=scenario.version, **data)
        return Response(saved_list(revised))


class ScenarioChoice(Query):
    scenario = serializers.ListField(child=serializers.IntegerField(), help_text="Repeat it.")
    state = serializers.CharField(default="current", help_text="current or design.")


class ComparedSerializer(serializers.Serializer[Any]):
    """`risk` and `outcomes` are null if it was promoted or no longer applies."""

    scenario = ScenarioSerializer()
    problems = serializers.ListField(child=serializers.CharField())
    risk = shapes.ExploredRiskSerializer(source="exploration.effect.after.risk", allow_null=True)
    outcomes = shapes.OutcomeEffectSerializer(
        source="exploration.effect.outcomes", many=True, allow_null=True
    )


class ScenarioComparisonSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(source="base.revision.number")
    state = shapes.state_field(source="base.state")
    before = shapes.ExploredRiskSerializer(source="base.effect.before.risk")
    scenarios = ComparedSerializer(many=True)


class ScenarioComparison(HazardView):
    @extend_schema(
        summary="Several scenarios, on the present revision and from one state",
        parameters=[ScenarioChoice],
        responses={200: ScenarioComparisonSerializer, **WAITING},
    )
    def get(self, request: Request, code: str) -> Response:
        hazard, data = self.hazard(), self.read(ScenarioChoice, request.query_params)
        start, compared = saved.compare_scenarios(
            self.actor, hazard, data["scenario"], data["state"]
        )
        effects = [start.effect, *(one.exploration.effect for one in compared if one.exploration)]
        waiting = shapes.unsolved_response(effects, start.revision.number, request.get_full_path())
        shown = ScenarioComparisonSerializer({"base": start, "scenarios": compared})
        return waiting or Response(shown.data)
