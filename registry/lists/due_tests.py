"""When each event's next test is due."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of
from registry.listing.filters import TagFilter
from registry.listing.page_filters import SearchBox
from registry.models import Equipment
from registry.models.live import DueStatus, TestedEvent
from registry.services.live import status


class DueTestSerializer(serializers.ModelSerializer[TestedEvent]):
    site = code_of()
    hazard = code_of()
    event = serializers.CharField(source="code")
    equipment = serializers.CharField(source="equipment.tag", allow_null=True)
    barriers = serializers.ListField(child=serializers.CharField())
    status = serializers.ChoiceField(DueStatus.choices)

    class Meta:
        model = TestedEvent
        fields = (
            *("site", "hazard", "event", "name", "equipment", "barriers", "status"),
            *("interval_hours", "last_tested_at", "due_at", "counted_hours"),
        )
        read_only_fields = fields


class ScheduleFilter(filters.FilterSet):
    site = filters.CharFilter("site__code")
    hazard = filters.CharFilter("hazard__code")
    equipment = TagFilter("equipment__key")
    status = filters.ChoiceFilter(choices=DueStatus.choices, method="by_status")

    def by_status(self, rows: QuerySet[TestedEvent], name: str, value: str) -> QuerySet[Any]:
        return rows & status.schedule(value)


def _of_named_tag(rows: Any, name: str, words: str) -> Any:
    return rows.filter(equipment__in=Equipment.objects.search(words))


class DueTestListing(Listing):
    name = "test-schedule"
    title = _("Proof tests")
    queryset = status.schedule()
    serializer_class = DueTestSerializer
    filterset_class = ScheduleFilter
    page_filters = {"search": SearchBox(method=_of_named_tag)}

    def get_page_rows(self) -> Any:
        return status.once_per_tag(self.filtered())

    @cached_property
    def counts(self) -> dict[str, int]:
        """By status, whatever the search."""
        return status.count_due(self.get_queryset())

    def get_count(self) -> int | None:
        return None if self.is_filtered else sum(self.counts.values())
