"""LOPA worksheets."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base, risk
from registry.api.decisions.quality import QualityFindingSerializer
from registry.api.polling import failed_response
from registry.listing.fields import figure
from registry.models import Hazard, SolveStatus
from registry.services.decisions.lopa import lopa_of


class LopaRequirementSerializer(serializers.Serializer[Any]):
    frequency = figure("Per year.")
    bounds = serializers.DictField(child=serializers.FloatField(), allow_null=True)
    required_rrf = figure()
    required_pfd = figure()
    required_sil = serializers.IntegerField(allow_null=True)


class LopaLayerSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text="condition, barrier or split.")
    code = serializers.CharField(allow_blank=True)
    name = serializers.CharField()
    state = serializers.CharField(help_text="fails, works, yes, no, or a branch's label.")
    value = figure("Its probability, taken by itself.")


class LopaRouteSerializer(serializers.Serializer[Any]):
    layers = LopaLayerSerializer(many=True)
    product = figure()


class LopaCauseSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    frequency = figure("How often it occurs in a year.")
    conditions = LopaLayerSerializer(many=True)
    barriers = LopaLayerSerializer(many=True)
    product = LopaRequirementSerializer(help_text="Layer by layer, as if all were independent.")
    exact = LopaRequirementSerializer(help_text="The outcome with this cause alone.")


class LopaWorksheetSerializer(serializers.Serializer[Any]):
    outcome = serializers.CharField(source="outcome.code")
    name = serializers.CharField(source="outcome.name")
    target_frequency = serializers.FloatField(source="outcome.target_frequency")
    exact = LopaRequirementSerializer(help_text="All causes together.")
    product = LopaRequirementSerializer(help_text="The sum of the causes' products.")
    worst_cause = serializers.CharField(source="worst_cause.code", allow_null=True)
    causes = LopaCauseSerializer(many=True)
    routes = LopaRouteSerializer(many=True, help_text="From the top event to the outcome.")
    after_top_event = figure("The sum of the routes' products.")
    excess_credit = QualityFindingSerializer(many=True)


class LopaStudySerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField()
    state = serializers.CharField()
    error = serializers.CharField(allow_blank=True, help_text="Why a part is not known.")
    worksheets = LopaWorksheetSerializer(many=True)


class HazardLopa(base.RegisterView):
    """A worksheet for each outcome that has a target. 202 while it is being solved."""

    queryset = Hazard.objects.all()
    serializer_class = LopaStudySerializer

    @extend_schema(
        parameters=[risk.StateQuery],
        responses={200: LopaStudySerializer, 202: risk.PendingSerializer},
    )
    def get(self, request: Request, code: str) -> Response:
        study = lopa_of(self.actor, self.get_object(), self.read_query(risk.StateQuery)["state"])
        if study.status == SolveStatus.FAILED:
            return failed_response(study.error)
        return (
            self.show(study) if study.status == SolveStatus.SOLVED else risk.pending(study.revision)
        )
