"""Questions of planners. Each answers 202 until a worker has worked it out."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import SiteField, moment_field, reason_field
from registry.api.live import answers
from registry.api.polling import failed_response, pending_response
from registry.api.schema import ref
from registry.models import Hazard, Site
from registry.services.base.permissions import Right, choose_site
from registry.services.jobs.on_demand import JobState
from registry.services.live import budgets, questions
from registry.services.live.targets import find_targets


class AnswerPendingSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()
    job = serializers.IntegerField()
    progress = serializers.FloatField()


def _responses(shape: type[serializers.Serializer[Any]]) -> dict[int, Any]:
    failed = OpenApiResponse(ref("Error"), "It could not be worked out.")
    return {200: shape, 202: AnswerPendingSerializer, 422: failed}


def _answer(state: JobState) -> Response:
    if state.pending:
        detail = _("Not worked out yet. Ask again shortly.")
        return pending_response({"detail": detail, "job": state.job.pk, "progress": state.progress})
    return Response(state.output) if state.done else failed_response(state.error)


class SiteQuery(base.Input):
    site = SiteField(required=False)


def _names(help_text: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.CharField(),
        required=False,
        max_length=questions.MAX_TARGETS,
        help_text=help_text,
    )


class PlanQuery(SiteQuery):
    equipment = _names("A tag. Repeat it for several.")
    barrier = _names("HAZARD/CODE, or a code that only one barrier has. Repeat it for several.")
    start = moment_field("Default: now.")
    end = moment_field(required=True)
    instead_of = serializers.ListField(
        child=serializers.IntegerField(),
        required=False,
        max_length=questions.MAX_TARGETS,
        help_text="An impairment that already books this work, to leave out of the baseline.",
    )


class PeriodQuery(SiteQuery):
    start = moment_field("Default: `days` before the end.")
    end = moment_field("Default: now.")
    days = serializers.IntegerField(default=questions.DEFAULT_PERIOD_DAYS)


class _PlanningView(base.RegisterView):
    queryset = Hazard.objects.all()
    filter_backends = ()

    def get_requested_site(self, shape: type[SiteQuery]) -> Site:
        named = self.read(shape, self.request.query_params).get("site")
        return choose_site(self.actor, Right.VIEW, named)

    def over_time(self, site: Site, hazard: Hazard | None) -> Response:
        data = self.read_in_site_zone(site, PeriodQuery, self.request.query_params) | {"site": site}
        return _answer(questions.ask_risk_over_time(self.actor, hazard=hazard, **data))


class Planner(_PlanningView):
    @extend_schema(
        summary="May these be taken out of service for a while?",
        parameters=[PlanQuery],
        responses=_responses(answers.WorkPlanSerializer),
    )
    def get(self, request: Request) -> Response:
        data = self.read(PlanQuery, request.query_params)
        targets = find_targets(
            self.actor, data.get("equipment", []), data.get("barrier", []), data.get("site")
        )
        if targets:
            data = self.read_in_site_zone(targets[0].site, PlanQuery, request.query_params)
        window = {"start": data.get("start"), "end": data["end"]}
        window["instead_of"] = data.get("instead_of", ())
        return _answer(questions.ask_plan(self.actor, targets, **window))


class Backlog(_PlanningView):
    @extend_schema(
        summary="What to restore or test first, and what to protect",
        parameters=[SiteQuery],
        responses=_responses(answers.BacklogSerializer),
    )
    def get(self, request: Request) -> Response:
        return _answer(questions.ask_backlog(self.actor, self.get_requested_site(SiteQuery)))


class SiteRiskOverTime(_PlanningView):
    @extend_schema(
        summary="A site's risk over time, with the cause of each step",
        parameters=[PeriodQuery],
        responses=_responses(answers.RiskOverTimeSerializer),
    )
    def get(self, request: Request) -> Response:
        return self.over_time(self.get_requested_site(PeriodQuery), None)


class HazardRiskOverTime(_PlanningView):
    @extend_schema(
        summary="Its risk over time, with the cause of each step",
        parameters=[PeriodQuery],
        responses=_responses(answers.RiskOverTimeSerializer),
    )
    def get(self, request: Request, code: str) -> Response:
        hazard = self.get_object()
        return self.over_time(hazard.site, hazard)


class RiskBudgetSerializer(serializers.Serializer[Any]):
    site = serializers.CharField()
    limits = serializers.DictField(child=serializers.FloatField(), help_text="By severity level.")
    defaults = serializers.ListField(
        child=serializers.CharField(), help_text="The levels whose limit follows the matrix."
    )


class RiskBudgetChanges(base.Input):
    limits = serializers.DictField(
        child=serializers.FloatField(), help_text="A level that is left out follows the matrix."
    )
    reason = reason_field()


class RiskBudget(base.RegisterView):
    queryset = Site.objects.none()
    serializer_class = RiskBudgetSerializer

    @extend_schema(summary="The expected events that one piece of work may add")
    def get(self, request: Request, site: str) -> Response:
        row = self.get_site()
        limits = budgets.budget_of(row, row.current_matrix().matrix)
        defaults = [level for level in limits if level not in row.risk_budget]
        return self.show({"site": row.code, "limits": limits, "defaults": defaults})

    @extend_schema(summary="Set the site's risk budget", request=RiskBudgetChanges)
    def put(self, request: Request, site: str) -> Response:
        row = self.get_site()
        budgets.set_budget(self.actor, row, **self.read(RiskBudgetChanges, request.data))
        return self.get(request, site)
