"""Incidents and near misses."""

from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of
from registry.listing.filters import IdFilter, MomentFilter, Ordering, SearchFilterSet
from registry.listing.page_filters import SEARCH_AND_PLACE, Subsets
from registry.models.actions import Demand, Incident, IncidentKind


class BarrierDemandSerializer(serializers.ModelSerializer[Demand]):
    class Meta:
        model = Demand
        fields = ("barrier", "code", "name", "performance")
        read_only_fields = fields


class IncidentSerializer(serializers.ModelSerializer[Incident]):
    site = code_of()
    hazard = code_of()
    barriers = BarrierDemandSerializer(source="demands", many=True)
    created_by = serializers.CharField(source="created_by_name", read_only=True)

    class Meta:
        model = Incident
        fields = (
            *("id", "site", "hazard", "kind", "title", "description", "reference", "occurred_at"),
            *("threat", "threat_name", "barriers", "top_event_occurred", "outcome", "outcome_name"),
            *("withdrawn_at", "withdrawal_reason", "created_by", "created_at", "updated_at"),
        )
        read_only_fields = fields


class WithdrawnFilter(filters.BooleanFilter):
    def filter(self, rows: Any, value: bool | None) -> Any:
        return rows.filter(withdrawn_at__isnull=not value)


class IncidentFilter(SearchFilterSet):
    hazard = filters.CharFilter("hazard__code")
    area = IdFilter("hazard__area")
    barrier = IdFilter("demands__barrier")
    threat = filters.CharFilter()
    kind = filters.ChoiceFilter(choices=IncidentKind.choices)
    since = MomentFilter("occurred_at", lookup_expr="gte")
    until = MomentFilter("occurred_at", lookup_expr="lte")
    withdrawn = WithdrawnFilter(label="True lists the withdrawn ones in place of the others.")
    ordering = Ordering("id", "occurred_at", "updated_at")


def _of_kind(kind: str) -> Callable[[Any], Any]:
    return lambda rows: rows.not_withdrawn().filter(kind=kind)


class IncidentListing(Listing):
    name = "incidents"
    title = _("Incidents and near misses")
    intro = _(
        "Which threat occurred, and which barriers held or failed. Each one makes its hazard's "
        "review fall due."
    )
    queryset = Incident.objects.for_listing()
    serializer_class = IncidentSerializer
    filterset_class = IncidentFilter
    page_filters = {
        **SEARCH_AND_PLACE,
        "kind": Subsets(
            _("Show"),
            {
                "": (_("All"), lambda rows: rows.not_withdrawn()),
                **{kind: (label, _of_kind(kind)) for kind, label in IncidentKind.choices},
                "withdrawn": (_("Withdrawn"), lambda rows: rows.exclude(withdrawn_at=None)),
            },
        ),
        "hazard": _("Hazard's code"),
    }
