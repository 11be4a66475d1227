"""Proposed measures, ranked, and the scales that judge them."""

from typing import Any

from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.actions.actions import ActionAssignment, StepNote, StepReason, step_view
from registry.api.actions.links import HazardCode, RiskRemovedSerializer, RowId, figure, text
from registry.api.filters import AtSite, IdFilter
from registry.api.schema import ETAG, IF_MATCH, json_field, ref
from registry.decisions.alarp import AlarpInput, Verdict
from registry.decisions.scores import FineInput, PickersInput
from registry.models import Site
from registry.models.decisions import Measure, MeasureStatus, SiteScales
from registry.models.explore import SavedScenario
from registry.services.base.permissions import Right, require, sites_for
from registry.services.decisions import measures
from registry.services.decisions.appraisal import Appraisal, Order, appraise, for_appraisal, ranked
from registry.services.decisions.scales import scales_row, set_scales


def _inputs(shape: Any, **options: Any) -> Any:
    return json_field(shape.model_json_schema(), allow_null=True, **options)


class CostBenefitSerializer(serializers.Serializer[Any]):
    yearly_benefit = figure()
    benefit = figure("Over its years of service, without discounting.")
    at_least = serializers.BooleanField(help_text="Some harm that it avoids has no price.")
    cost = figure("Over its years of service.")
    disproportion_factor = serializers.FloatField()
    cost_limit = figure("It is required up to this cost.")
    cost_to_benefit = figure()
    verdict = serializers.ChoiceField(Verdict.choices)


class MethodScoreSerializer(serializers.Serializer[Any]):
    score = serializers.FloatField()
    risk_class = serializers.CharField(help_text="The label on the site's scale.")
    must_stop = serializers.BooleanField(help_text="It is in the worst class.")
    correction_factor = figure()
    cost_factor = figure()
    justification = figure()
    verdict = serializers.CharField(allow_null=True, help_text="The label on the site's scale.")


class AppraisalSerializer(serializers.Serializer[Any]):
    rank = serializers.IntegerField(allow_null=True, help_text="In a list, within its site.")
    intolerable = serializers.CharField(help_text="The risk that it reduces: yes, no or unknown.")
    risk_removed = RiskRemovedSerializer(source="reduction", allow_null=True)
    alarp = CostBenefitSerializer(source="cost_benefit", allow_null=True)
    fine = MethodScoreSerializer(allow_null=True)
    pickers = MethodScoreSerializer(allow_null=True)
    problems = serializers.DictField(child=serializers.CharField())


class MeasureSerializer(serializers.ModelSerializer[Measure]):
    site = base.code_of()
    hazard = base.code_of()
    alarp = _inputs(AlarpInput)
    fine = _inputs(FineInput)
    pickers = _inputs(PickersInput)
    appraisal = AppraisalSerializer()
    created_by = serializers.CharField(source="created_by_name")

    class Meta:
        model = Measure
        fields = (
            *("id", "site", "hazard", *measures.FIELDS, "appraisal", "status", "status_note"),
            *("action", "created_by", "created_at", "updated_at"),
        )

    def to_representation(self, instance: Any) -> Any:
        if not isinstance(instance, Appraisal):
            instance = appraise(self.context["request"].user, instance)
        vars(instance.measure)["appraisal"] = instance
        return super().to_representation(instance.measure)


class _Details(base.Input):
    description = text()
    scenario = RowId(SavedScenario)
    cost = json_field({"type": "number"}, required=False, allow_null=True)
    yearly_cost = json_field({"type": "number"}, required=False, allow_null=True)
    years = json_field({"type": "number"}, required=False, allow_null=True)
    alarp = _inputs(AlarpInput, required=False)
    fine = _inputs(FineInput, required=False)
    pickers = _inputs(PickersInput, required=False)


class NewMeasure(_Details):
    hazard = HazardCode()
    title = serializers.CharField()


class MeasureChanges(_Details):
    title = serializers.CharField(required=False)
    reason = base.reason_field()


class MeasureAdoption(ActionAssignment):
    reason = base.reason_field()


class MeasureFilter(AtSite):
    hazard = filters.CharFilter("hazard__code")
    area = IdFilter("hazard__area")
    status = filters.ChoiceFilter(choices=MeasureStatus.choices)
    ordering = filters.ChoiceFilter(choices=Order.choices, method="later", label="Best first.")

    def later(self, rows: Any, name: str, value: str) -> Any:
        return rows


class _Measures(base.RegisterView):
    queryset = for_appraisal(Measure.objects.all())
    serializer_class = MeasureSerializer


class MeasureList(_Measures, base.ListView):
    """Measures, ranked: by the risk that they would remove, unless `ordering` says otherwise."""

    filterset_class = MeasureFilter

    def paginate_queryset(self, queryset: Any) -> Any:
        order = self.request.query_params.get("ordering") or Order.RISK_REMOVED
        return super().paginate_queryset(ranked(self.actor, queryset, order))

    @extend_schema(request=NewMeasure, responses={201: MeasureSerializer})
    def post(self, request: Request) -> Response:
        """Propose a measure."""
        given = self.read(NewMeasure, request.data)
        return self.show(measures.propose_measure(self.actor, **given), 201)


class MeasureDetail(_Measures, base.DetailView):
    """A measure, judged on the present bow-tie."""

    @extend_schema(summary="Change a measure that is not yet decided", request=MeasureChanges)
    def patch(self, request: Request, id: int) -> Response:
        row = self.get_object()
        measures.update_measure(self.actor, row, **self.read(MeasureChanges, request.data))
        return self.show(self.get_object())


STEPS = {
    name: step_view(_Measures, service, shape, summary)
    for name, service, shape, summary in (
        ("adopt", measures.adopt_measure, MeasureAdoption, "Adopt it, and raise its action"),
        ("reject", measures.reject_measure, StepReason, "Reject it"),
        ("reconsider", measures.reconsider_measure, StepNote, "Make it a proposal again"),
    )
}


class SiteScalesSerializer(serializers.ModelSerializer[SiteScales]):
    site = base.code_of()
    definition = json_field(ref("Scales"))

    class Meta:
        model = SiteScales
        fields = ("site", "version", "definition")


class ScalesChange(base.Input):
    definition = json_field(ref("Scales"))
    reason = base.reason_field()


class ScalesDetail(base.RegisterView):
    queryset = SiteScales.objects.all()
    serializer_class = SiteScalesSerializer

    def _site(self) -> Site:
        return get_object_or_404(sites_for(self.actor), code=self.kwargs["site"])

    def _answer(self, row: SiteScales) -> Response:
        return self.show(row, headers={"ETag": f'"{row.version}"'})

    @extend_schema(summary="A site's scales for ALARP, Fine and Pickers", parameters=[ETAG])
    def get(self, request: Request, site: str) -> Response:
        return self._answer(scales_row(self._site()))

    @extend_schema(summary="Replace them", request=ScalesChange, parameters=[IF_MATCH, ETAG])
    def put(self, request: Request, site: str) -> Response:
        old = scales_row(self._site())
        require(self.actor, Right.CONFIGURE, old.site)
        base.require_match(request, f'"{old.version}"', old.version)
        given = self.read(ScalesChange, request.data)
        with base.problems_under("definition"):
            new = set_scales(self.actor, old.site, expected_version=old.version, **given)
        return self._answer(new)
