"""Proposed measures, ranked, and the scales that judge them."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.actions.actions import ActionAssignment
from registry.api.fields import HazardField, IdField, reason_field, text_field
from registry.api.schema import ETAG, IF_MATCH, ref
from registry.api.writes import StepNote, StepReason, change_handler, create_handler, step_view
from registry.decisions.alarp import AlarpInput
from registry.decisions.scores import FineInput, PickersInput
from registry.listing.fields import code_of, json_field
from registry.lists.measures import MeasureListing, MeasureSerializer, inputs_field
from registry.models.decisions import SiteScales
from registry.models.explore import SavedScenario
from registry.services.base.permissions import Right, require
from registry.services.decisions import measures
from registry.services.decisions.scales import scales_row, set_scales


class _Details(base.Input):
    description = text_field()
    scenario = IdField(SavedScenario)
    cost = json_field({"type": "number"}, required=False, allow_null=True)
    yearly_cost = json_field({"type": "number"}, required=False, allow_null=True)
    years = json_field({"type": "number"}, required=False, allow_null=True)
    alarp = inputs_field(AlarpInput, required=False)
    fine = inputs_field(FineInput, required=False)
    pickers = inputs_field(PickersInput, required=False)


class NewMeasure(_Details):
    hazard = HazardField()
    title = serializers.CharField()


class MeasureChanges(_Details):
    title = serializers.CharField()
    reason = reason_field()


class MeasureAdoption(ActionAssignment):
    reason = reason_field()


class _Measures(base.RegisterView):
    listing_class = MeasureListing


class MeasureList(_Measures, base.ListView):
    """Measures, ranked: by the risk that they would remove, unless `ordering` says otherwise."""

    post = create_handler(
        measures.propose_measure, NewMeasure, MeasureSerializer, "Propose a measure."
    )


class MeasureDetail(_Measures, base.DetailView):
    """A measure, judged on the present bow-tie."""

    patch = change_handler(
        measures.update_measure, MeasureChanges, "Change a measure that is not yet decided"
    )


STEPS = {
    name: step_view(_Measures, service, shape, summary)
    for name, service, shape, summary in (
        ("adopt", measures.adopt_measure, MeasureAdoption, "Adopt it, and raise its action"),
        ("reject", measures.reject_measure, StepReason, "Reject it"),
        ("reconsider", measures.reconsider_measure, StepNote, "Make it a proposal again"),
    )
}


class SiteScalesSerializer(serializers.ModelSerializer[SiteScales]):
    site = code_of()
    definition = json_field(ref("Scales"))

    class Meta:
        model = SiteScales
        fields = ("site", "version", "definition")


class ScalesChange(base.Input):
    definition = json_field(ref("Scales"))
    reason = reason_field()


class ScalesDetail(base.RegisterView):
    queryset = SiteScales.objects.all()
    serializer_class = SiteScalesSerializer

    def _answer(self, row: SiteScales) -> Response:
        return self.show(row, headers={"ETag": f'"{row.version}"'})

    @extend_schema(summary="A site's scales for ALARP, Fine and Pickers", parameters=[ETAG])
    def get(self, request: Request, site: str) -> Response:
        return self._answer(scales_row(self.get_site()))

    @extend_schema(summary="Replace them", request=ScalesChange, parameters=[IF_MATCH, ETAG])
    def put(self, request: Request, site: str) -> Response:
        old = scales_row(self.get_site())
        require(self.actor, Right.CONFIGURE, old.site)
        base.require_match(request, f'"{old.version}"', old.version)
        data = self.read(ScalesChange, request.data)
        with base.problems_under("definition"):
            new = set_scales(self.actor, old.site, expected_version=old.version, **data)
        return self._answer(new)
