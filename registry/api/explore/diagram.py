"""A hazard's diagrams as SVG."""

from typing import get_args

from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from registry import diagrams
from registry.api.base import Query
from registry.api.documents import find_revision
from registry.api.explore.what_if import HazardView
from registry.diagrams.options import Detail, Shade, View
from registry.models import State
from registry.presenters.drawing import draw, svg_response
from registry.services.base.errors import Invalid
from registry.services.core.state.record import scenarios_by_state
from registry.services.core.subject import Subject
from registry.services.explore.calculations import case_of, get_or_enqueue_results

_CHOICES = {"view": View, "detail": Detail, "shade": Shade}
_OPTIONS = [
    *(OpenApiParameter(name, enum=list(get_args(kind))) for name, kind in _CHOICES.items()),
    *(OpenApiParameter(name) for name in ("root", "collapse", "expand", "cut_set", "target")),
    OpenApiParameter(
        "Result-Status",
        location=OpenApiParameter.HEADER,
        response=[200],
        description="solved, pending or failed. Unless solved, it is drawn without results.",
    ),
]


class DiagramQuery(Query):
    revision = serializers.IntegerField(required=False)
    state = serializers.ChoiceField(
        State.choices,
        required=False,
        help_text="Default: current, or design if a revision is named.",
    )


class HazardDiagram(HazardView):
    @extend_schema(
        summary="The bow-tie, fault tree or event tree as SVG",
        parameters=[DiagramQuery, *_OPTIONS],
        responses={(200, "image/svg+xml"): OpenApiResponse({"type": "string"}, "The diagram.")},
    )
    def get(self, request: Request, code: str) -> HttpResponse:
        hazard, data = self.hazard(), self.read_query(DiagramQuery)
        revision = find_revision(hazard, data.get("revision", hazard.revision_number))
        state = data.get("state", State.DESIGN if "revision" in data else State.CURRENT)
        if state == State.CURRENT and revision.number != hazard.revision_number:
            raise Invalid(_("Only the present revision has a current state."), "state")
        case = case_of(Subject(hazard, revision), scenarios_by_state(hazard, revision)[state])
        [answer] = get_or_enqueue_results(self.actor, [case], hazard.site.current_matrix().matrix)
        try:
            return svg_response(draw(answer, request.query_params), answer)
        except diagrams.OptionError as error:
            raise Invalid(str(error), error.parameter) from None
