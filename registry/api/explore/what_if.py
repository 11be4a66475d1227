"""What-if questions."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api.base import RegisterView
from registry.api.explore import shapes
from registry.api.risk import PendingSerializer
from registry.api.schema import ref
from registry.models import Hazard
from registry.services.base.errors import Conflict, Invalid
from registry.services.explore.changes import read_changes
from registry.services.explore.what_if import Exploration, explore, get_or_create_what_if


class ExplorationSerializer(shapes.EffectSerializer):
    revision = serializers.IntegerField(source="revision.number")
    state = shapes.state_field()
    sentences = serializers.ListField(child=serializers.CharField(), help_text="One per change.")
    notes = serializers.ListField(child=serializers.CharField())


WAITING: dict[int, Any] = {
    202: OpenApiResponse(PendingSerializer, "Being solved: ask at the Location."),
    422: OpenApiResponse(ref("Error"), "It cannot be solved."),
}
EXPLORED = {200: ExplorationSerializer, **WAITING}


def exploration_response(exploration: Exploration, location: str) -> Response:
    waiting = shapes.unsolved_response([exploration.effect], exploration.revision.number, location)
    return waiting or Response(ExplorationSerializer(exploration).data)


class HazardView(RegisterView):
    queryset = Hazard.objects.select_related("site")

    def hazard(self) -> Hazard:
        found: Hazard = get_object_or_404(self.get_queryset(), code=self.kwargs["code"])
        return found


class AskWhatIf(HazardView):
    @extend_schema(
        summary="Risk before and after some changes, without touching the register",
        request=shapes.Question,
        responses=EXPLORED,
    )
    def post(self, request: Request, code: str) -> Response:
        hazard, data = self.hazard(), self.read(shapes.Question, request.data)
        try:
            if (changes := shapes.take_changes(data)) is None:
                raise Invalid(_("Give `set` or `changes`."), "changes")
            exploration = explore(self.actor, hazard, changes, data["state"])
        except Invalid as error:
            raise shapes.with_request_paths(error, request.data) from None
        key = get_or_create_what_if(self.actor, hazard, changes, data["state"]).key
        return exploration_response(exploration, reverse("api:what-if", args=[code, key]))


class WhatIfAnswer(HazardView):
    @extend_schema(summary="The answer to a what-if, on the present revision", responses=EXPLORED)
    def get(self, request: Request, code: str, key: str) -> Response:
        hazard = self.hazard()
        asked = get_object_or_404(hazard.what_ifs, key=key)
        try:
            exploration = explore(self.actor, hazard, read_changes(asked.changes), asked.state)
        except Invalid as error:
            raise Conflict(error.problems) from None
        return exploration_response(exploration, request.path)
