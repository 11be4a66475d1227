"""The timeline, comparisons of revisions, restores, and the register on a date."""

from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api.base import Input, Query, RegisterView
from registry.api.documents import SavedListSerializer, find_revision, saved_list
from registry.api.explore import shapes
from registry.api.explore.what_if import WAITING, HazardView
from registry.api.fields import SiteField, reason_field
from registry.api.risk import StateQuery
from registry.lists.past_register import PastHazardSerializer
from registry.models import Hazard
from registry.presenters.timeline import Timeline
from registry.services.base.permissions import Right, choose_site, require
from registry.services.explore import adopting, past


class HappeningSerializer(serializers.Serializer[Any]):
    sequence = serializers.IntegerField(source="entry.sequence")
    at = serializers.DateTimeField(source="entry.at")
    actor = serializers.CharField(source="entry.actor_name")
    action = serializers.CharField(source="entry.action")
    reason = serializers.CharField(source="entry.reason")
    title = serializers.CharField()
    revision = serializers.IntegerField(allow_null=True, help_text="The one that it made.")
    lines = serializers.ListField(child=serializers.CharField())
    left_out = serializers.IntegerField(help_text="Further lines; a comparison has them all.")


class HazardTimeline(HazardView):
    serializer_class = HappeningSerializer
    filter_backends = ()

    @extend_schema(
        summary="The history in words, newest first", responses=HappeningSerializer(many=True)
    )
    def get(self, request: Request, code: str) -> Response:
        hazard = self.hazard()
        page = self.paginate_queryset(hazard.history.all()) or []
        entries = Timeline(hazard).describe_entries(page)
        return self.get_paginated_response(HappeningSerializer(entries, many=True).data)


class RevisionPair(Query):
    def get_fields(self) -> dict[str, Any]:
        return {
            "from": serializers.IntegerField(required=False, help_text="Default: the one before."),
            "to": serializers.IntegerField(required=False, help_text="Default: the present one."),
        }


class WordedChangeSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text="added, removed, changed or reordered.")
    code = serializers.CharField(help_text="Empty for the document's own keys.")
    field = serializers.CharField(help_text="Empty where a whole item came or went.")
    text = serializers.CharField()


class RevisionComparisonSerializer(shapes.EffectSerializer):
    """Both as designed, and classed by today's matrix."""

    changes = WordedChangeSerializer(many=True)


class RevisionComparison(HazardView):
    @extend_schema(
        summary="Two revisions: what changed, and its effect on risk",
        parameters=[RevisionPair],
        responses={200: RevisionComparisonSerializer, **WAITING},
    )
    def get(self, request: Request, code: str) -> Response:
        hazard, data = self.hazard(), self.read_query(RevisionPair)
        new = find_revision(hazard, data.get("to", hazard.revision_number))
        old = find_revision(hazard, data.get("from", max(new.number - 1, 1)))
        compared = adopting.compare(self.actor, hazard, old.document, new.document)
        location = f"{request.path}?from={old.number}&to={new.number}"
        waiting = shapes.unsolved_response([compared.effect], new.number, location)
        return waiting or Response(RevisionComparisonSerializer(compared).data)


class Restoring(Input):
    expected_revision = serializers.IntegerField(help_text="The present revision, as you saw it.")
    reason = reason_field()
    shared = serializers.ChoiceField(
        ["keep", "restore"],
        required=False,
        help_text="For shared items that have changed since. Without it they are a conflict.",
    )


class RevisionRestore(HazardView):
    @extend_schema(
        summary="Restore a revision, as a new one", request=Restoring, responses=SavedListSerializer
    )
    def post(self, request: Request, code: str, number: int) -> Response:
        hazard = self.hazard()
        require(self.actor, Right.EDIT, hazard.site)
        revision, data = find_revision(hazard, number), self.read(Restoring, request.data)
        return Response(saved_list(adopting.restore_revision(self.actor, revision, **data)))


class DateOrMoment(serializers.CharField):
    def run_validation(self, data: Any = serializers.empty) -> Any:
        # An offset's plus sign arrives as a space unless the client escaped it.
        text = super().run_validation(data)
        start, space, offset = text.rpartition(" ")
        text = f"{start}+{offset}" if space and ":" in start else text
        for kind in (date, datetime):
            try:
                return kind.fromisoformat(text)
            except ValueError:
                continue
        raise serializers.ValidationError(_("Give a date such as 2025-12-31, or an ISO 8601 time."))


class PastQuery(StateQuery):
    as_of = DateOrMoment(
        help_text="A date (its end) or a time; in the site's zone if none is given."
    )
    site = SiteField(required=False)


class RegisterAsOf(RegisterView):
    queryset = Hazard.objects.none()
    serializer_class = PastHazardSerializer
    filter_backends = ()

    @extend_schema(
        summary="A site's register as it stood on a date, worst first",
        parameters=[PastQuery],
        responses=PastHazardSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        data = self.read_query(PastQuery)
        site = choose_site(self.actor, Right.VIEW, data.get("site"))
        moment = past.moment_at(site, data["as_of"])
        register = past.register_as_of(self.actor, site, moment, data["state"])
        hazards: Any = register.hazards
        rows = self.paginate_queryset(hazards)
        shown = PastHazardSerializer(rows, many=True, context={"register": register})
        return self.get_paginated_response(shown.data)
