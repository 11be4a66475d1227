"""The filters of lists that the API alone has."""

from django_filters import rest_framework as filters

from registry.listing.filters import Ordering, SearchFilterSet, SiteFilterSet, TagFilter
from registry.models import (
    ItemKind,
    JobStatus,
)


class AreaFilter(SearchFilterSet):
    retired = filters.BooleanFilter()
    ordering = Ordering("id", name="search_text")


class BarrierFilter(SearchFilterSet):
    code = filters.CharFilter()
    type = filters.CharFilter()
    shared = filters.BooleanFilter("hazard", lookup_expr="isnull")
    retired = filters.BooleanFilter()
    hazard = filters.CharFilter("uses__hazard__code")
    equipment = TagFilter("equipment__key")
    ordering = Ordering("id", "code", "name", "type")


class SharedItemFilter(SearchFilterSet):
    kind = filters.ChoiceFilter(choices=ItemKind.choices)
    hazard = filters.CharFilter("hazards__code")
    ordering = Ordering("code", "name", "kind", "updated_at")


class JobFilter(SiteFilterSet):
    kind = filters.CharFilter()
    status = filters.ChoiceFilter(choices=JobStatus.choices)
    hazard = filters.CharFilter("hazard__code")
    ordering = Ordering("id", "created_at", "finished_at")
