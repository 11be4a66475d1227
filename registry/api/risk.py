"""Results and risk classes."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import (
    OpenApiResponse,
    extend_schema,
    extend_schema_field,
    extend_schema_serializer,
)
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

import solver
from registry.api.base import Query, RegisterView
from registry.api.polling import failed_response, pending_response
from registry.api.schema import ref
from registry.lists.risk import OutcomeRiskSerializer, RiskSerializer
from registry.models import Assessment, Hazard, OutcomeRisk, SolveStatus, State
from registry.services.core.assessments import solve_again


@extend_schema_serializer(component_name="RiskWithOutcomes")
class RiskDetailSerializer(RiskSerializer):
    outcomes = serializers.SerializerMethodField()

    class Meta(RiskSerializer.Meta):
        fields = (*RiskSerializer.Meta.fields, "outcomes")

    @extend_schema_field(OutcomeRiskSerializer(many=True))
    def get_outcomes(self, assessment: Assessment) -> Any:
        rows = OutcomeRisk.objects.filter(hazard=assessment.hazard_id, state=assessment.state)
        return OutcomeRiskSerializer(rows, many=True).data


class StateQuery(Query):
    state = serializers.ChoiceField(State.choices, default=State.CURRENT.value)


class PendingSerializer(serializers.Serializer[Any]):
    status = serializers.ChoiceField(SolveStatus.choices)
    detail = serializers.CharField()
    revision = serializers.IntegerField()


_CLASSED_RESULT = {
    "allOf": [
        ref("Result"),
        {
            "type": "object",
            "required": ["revision", "state", "risk_class", "risk"],
            "properties": {
                "revision": {"type": "integer"},
                "state": {"type": "string", "enum": State.values},
                "risk_class": ref("RiskClass"),
                "risk": ref("RiskWithOutcomes"),
            },
        },
    ]
}


def pending(revision: int, location: str = "") -> Response:
    detail = _("Not solved yet. Ask again shortly.")
    body = {"status": SolveStatus.PENDING.value, "detail": detail, "revision": revision}
    return pending_response(body, location)


class HazardResult(RegisterView):
    queryset = Hazard.objects.all()

    @extend_schema(
        summary="The solver's result, with the risk classes",
        parameters=[StateQuery],
        responses={
            200: _CLASSED_RESULT,
            202: PendingSerializer,
            422: OpenApiResponse(ref("Error"), "It cannot be solved."),
        },
    )
    def get(self, request: Request, code: str) -> Response:
        hazard = self.get_object()
        rows = hazard.assessments.filter(state=self.read_query(StateQuery)["state"])
        row = rows.select_related("result").get()
        if row.status == SolveStatus.PENDING or row.solver_version != solver.SOLVER_VERSION:
            return pending(row.revision_number)
        if row.result is None:
            return failed_response(row.error)
        risk = RiskDetailSerializer(row).data
        # The outcomes were read by a later query, and have to belong to this result.
        if not rows.filter(updated_at=row.updated_at).exists():
            return pending(row.revision_number)
        result = row.result.data
        warnings = [w | {"message": solver.warning_text(w)} for w in result["warnings"]]
        about = {"revision": row.revision_number, "state": row.state, "risk_class": row.risk_class}
        return Response(result | about | {"warnings": warnings, "risk": risk})


class HazardSolve(RegisterView):
    queryset = Hazard.objects.all()

    @extend_schema(summary="Solve again after a failure", request=None, responses={204: None})
    def post(self, request: Request, code: str) -> Response:
        solve_again(self.actor, self.get_object())
        return Response(status=204)
