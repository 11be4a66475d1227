"""The register of one site as it stood on a date."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.listing.base import Listing
from registry.lists.risk import ExploredRiskSerializer, OutcomeRiskSerializer
from registry.models import HazardStatus
from registry.services.explore import past


class PastHazardSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="revision.hazard.code")
    name = serializers.CharField(source="revision.data.name")
    top_event = serializers.CharField(source="revision.data.top_event")
    revision = serializers.IntegerField(source="revision.number")
    status = serializers.ChoiceField(HazardStatus.choices)
    area = serializers.CharField(allow_null=True)
    owner = serializers.CharField(allow_null=True)
    risk = ExploredRiskSerializer(source="answer.risk")
    outcomes = serializers.SerializerMethodField()
    as_of = serializers.SerializerMethodField()
    matrix_version = serializers.SerializerMethodField()

    @extend_schema_field(OutcomeRiskSerializer(many=True))
    def get_outcomes(self, hazard: past.PastHazard) -> Any:
        return OutcomeRiskSerializer(list(hazard.answer.outcomes.values()), many=True).data

    def get_as_of(self, hazard: past.PastHazard) -> datetime:
        moment: datetime = self.context["register"].moment
        return moment

    def get_matrix_version(self, hazard: past.PastHazard) -> int:
        return int(self.context["register"].matrix.version)


class PastRegisterListing(Listing):
    name = "register-as-of"
    serializer_class = PastHazardSerializer

    def __init__(self, request: HttpRequest, rows: Any, register: past.PastRegister) -> None:
        super().__init__(request, rows)
        self.register = register

    def get_serializer_context(self) -> dict[str, Any]:
        return {"register": self.register}
