"""The audit log."""

from datetime import date, datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of, json_field
from registry.listing.filters import MomentFilter, Ordering, SearchFilterSet
from registry.listing.page_filters import SITE, SearchBox, Select
from registry.listing.paging import SHORT_PAGE_SIZE
from registry.models import (
    AuditEntry,
)
from registry.presenters.audit_titles import TITLES
from registry.services.base.permissions import Right, visible_audit_entries


class AuditEntrySerializer(serializers.ModelSerializer[AuditEntry]):
    actor = serializers.CharField(source="actor_name")
    site = code_of(allow_null=True)
    hazard = code_of(allow_null=True)
    before = json_field({"type": ["object", "null"]})
    after = json_field({"type": ["object", "null"]})

    class Meta:
        model = AuditEntry
        fields = (
            *("sequence", "at", "actor", "token_name", "action", "object_type", "object_id"),
            *("site", "hazard", "before", "after", "reason", "request_id", "previous_hash", "hash"),
        )
        read_only_fields = fields


class AuditFilter(SearchFilterSet):
    action = filters.CharFilter()
    actor = filters.CharFilter("actor_name")
    object_type = filters.CharFilter()
    object_id = filters.CharFilter()
    hazard = filters.CharFilter("hazard__code")
    request_id = filters.CharFilter()
    since = MomentFilter("at", lookup_expr="gte")
    until = MomentFilter("at", lookup_expr="lte")
    ordering = Ordering("sequence")


class DayFilter(filters.DateFilter):
    """From the start of a day, or up to its end, in the zone of the list."""

    def __init__(self, label: Any, lookup_expr: str) -> None:
        limits = [MinValueValidator(date(1970, 1, 1)), MaxValueValidator(date(9000, 1, 1))]
        widget = forms.DateInput({"type": "date"})
        super().__init__("at", lookup_expr, label=label, widget=widget, validators=limits)

    def filter(self, rows: Any, day: date | None) -> Any:
        hour = time.min if self.lookup_expr == "gte" else time.max.replace(fold=1)
        zone = ZoneInfo(self.parent.listing.zone)
        return super().filter(rows, day and datetime.combine(day, hour, zone))


def _actions(listing: Listing) -> list[tuple[str, Any]]:
    return sorted(TITLES.items(), key=lambda pair: str(pair[1]))


class AuditListing(Listing):
    name = "audit"
    title = _("Audit log")
    queryset = AuditEntry.objects.none()
    right = Right.AUDIT
    serializer_class = AuditEntrySerializer
    filterset_class = AuditFilter
    page_filters = {
        "search": SearchBox(_("User, code or reason")),
        "site": SITE,
        "action": Select(_("Action"), _actions),
        "since": DayFilter(_("From"), "gte"),
        "until": DayFilter(_("To"), "lte"),
    }

    def get_queryset(self) -> Any:
        return visible_audit_entries(self.actor).select_related("site", "hazard")

    @property
    def zone(self) -> str:
        """One for the whole list, so that its times are in order and match the days chosen."""
        default = min(self.sites, key=lambda site: (not site.is_default, site.code))
        return (self.chosen_site or default).time_zone


class HistoryListing(AuditListing):
    """The entries of one hazard."""

    page_size = SHORT_PAGE_SIZE
