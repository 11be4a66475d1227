"""Jobs, and the Monte Carlo runs among them."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.base import Input, RegisterView
from registry.api.filters import JobFilter
from registry.api.polling import failed_response, pending_response
from registry.api.schema import ref
from registry.listing.fields import code_of, username_of
from registry.models import Hazard, Job, JobStatus
from registry.services.core import uncertainty
from registry.services.jobs import cancel_job

# The solves of an editor's draft are private, and are deleted as the draft moves on.
_JOBS = (
    Job.objects.exclude(kind="draft")
    .select_related("site", "hazard", "created_by")
    .defer("output", "payload")
    .order_by("-id")
)


class JobSerializer(serializers.ModelSerializer[Job]):
    queue = serializers.CharField(source="get_queue_display")
    site = code_of()
    hazard = code_of(allow_null=True)
    created_by = username_of()

    class Meta:
        model = Job
        fields = (
            *("id", "kind", "queue", "status", "progress", "error", "attempts", "cancel_requested"),
            *("site", "hazard", "created_by", "created_at", "started_at", "finished_at"),
        )
        read_only_fields = fields


class JobList(base.ListView):
    """Jobs, newest first."""

    queryset = _JOBS
    serializer_class = JobSerializer
    filterset_class = JobFilter


class JobDetail(base.DetailView):
    """A job's status and progress."""

    queryset = _JOBS
    serializer_class = JobSerializer


class JobCancel(RegisterView):
    queryset = _JOBS
    serializer_class = JobSerializer

    @extend_schema(summary="Cancel a job", request=None)
    def post(self, request: Request, id: int) -> Response:
        return self.show(cancel_job(self.actor, self.get_object()))


class Simulation(Input):
    trials = serializers.IntegerField(
        default=uncertainty.DEFAULT_TRIALS,
        min_value=uncertainty.MIN_TRIALS,
        max_value=uncertainty.MAX_TRIALS,
    )
    seed = serializers.IntegerField(default=0, min_value=0, max_value=uncertainty.MAX_SEED)


_INTEGERS: dict[str, Any] = {key: {"type": "integer"} for key in ("revision", "job")}
_SIMULATED = {
    "allOf": [
        ref("Uncertainty"),
        {"type": "object", "required": list(_INTEGERS), "properties": _INTEGERS},
    ]
}


class HazardUncertainty(RegisterView):
    queryset = Hazard.objects.all()
    serializer_class = JobSerializer

    @extend_schema(
        summary="The latest Monte Carlo run of the hazard as it is now",
        responses={
            200: _SIMULATED,
            202: JobSerializer,
            404: OpenApiResponse(ref("Error"), "None has been run since it last changed."),
            422: OpenApiResponse(ref("Error"), "The run failed or was cancelled."),
        },
    )
    def get(self, request: Request, code: str) -> Response:
        hazard = self.get_object()
        state = uncertainty.latest_uncertainty(hazard)
        if state is None:
            raise NotFound(_("No simulation has been run since the hazard last changed."))
        if state.done:
            return Response(
                state.output | {"revision": hazard.revision_number, "job": state.job.pk}
            )
        if state.failed:
            cancelled = state.job.status == JobStatus.CANCELLED
            return failed_response(state.error, "cancelled" if cancelled else "unsolvable")
        return pending_response(self.get_serializer(state.job).data)

    @extend_schema(
        summary="Start a Monte Carlo run", request=Simulation, responses={202: JobSerializer}
    )
    def post(self, request: Request, code: str) -> Response:
        hazard = self.get_object()
        job = uncertainty.start_uncertainty(
            self.actor, hazard, **self.read(Simulation, request.data)
        )
        return pending_response(self.get_serializer(job).data, reverse("api:job", args=[job.pk]))
