"""The quality check, and the owners of barriers."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import OwnerField
from registry.decisions.quality import Rule
from registry.lists.quality import QualityListing, QualityTallySerializer
from registry.models import Barrier, Hazard
from registry.services.decisions.owners import owners_of, set_barrier_owner
from registry.services.decisions.quality import check_hazard, check_hazards_by_id, ids_by_findings


class QualityFindingSerializer(serializers.Serializer[Any]):
    rule = serializers.ChoiceField(Rule.choices)
    code = serializers.CharField()
    name = serializers.CharField()
    message = serializers.CharField()
    related = serializers.ListField(child=serializers.CharField())


class QualityCheckSerializer(QualityTallySerializer):
    revision = serializers.IntegerField()
    findings = QualityFindingSerializer(many=True)


class PlantQuality(base.ListView):
    """The findings of each hazard that is not retired, counted by rule; the worst first."""

    listing_class = QualityListing

    def paginate_queryset(self, queryset: Any) -> Any:
        return check_hazards_by_id(super().paginate_queryset(ids_by_findings(queryset)) or [])


class HazardQuality(base.RegisterView):
    """The findings of the quality check, on the design."""

    queryset = Hazard.objects.all()
    serializer_class = QualityCheckSerializer

    def get(self, request: Request, code: str) -> Response:
        return self.show(check_hazard(self.get_object()))


class BarrierOwnership(base.Input):
    owner = OwnerField(required=True)


class BarrierOwnerView(base.RegisterView):
    """Who answers for a barrier."""

    queryset = Barrier.objects.all()
    serializer_class = BarrierOwnership

    def get(self, request: Request, id: int) -> Response:
        owner = owners_of([self.get_object()]).get(id)
        return Response({"owner": owner.username if owner else None})

    @extend_schema(summary="Name its owner, or with null take the owner away")
    def put(self, request: Request, id: int) -> Response:
        barrier = self.get_object()
        set_barrier_owner(self.actor, barrier, self.read(BarrierOwnership, request.data)["owner"])
        return self.get(request, id)
