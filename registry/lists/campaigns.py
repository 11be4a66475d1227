"""Campaigns of reviews."""

from functools import cached_property
from typing import Any

from django.db.models import F
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of, username_of
from registry.listing.filters import IdFilter, SiteFilterSet
from registry.lists.reviews import timing_field
from registry.models.reviews import Campaign, CampaignStatus
from registry.services.reviews import campaigns


class CampaignProgress(serializers.Serializer[Any]):
    total = serializers.IntegerField()
    approved = serializers.IntegerField()
    by_status = serializers.DictField(child=serializers.IntegerField())


class CampaignSerializer(serializers.ModelSerializer[Campaign]):
    site = code_of()
    assignee = username_of()
    status = serializers.ChoiceField(CampaignStatus.choices)
    timing = timing_field()
    progress = serializers.SerializerMethodField()

    class Meta:
        model = Campaign
        fields = (
            *("id", "site", "area", "name", "due_date", "assignee", "status", "timing"),
            *("progress", "created_at", "closed_at"),
        )

    @extend_schema_field(CampaignProgress)
    def get_progress(self, campaign: Campaign) -> object:
        return CampaignProgress(self._progress[campaign.pk]).data

    @cached_property
    def _progress(self) -> dict[int, campaigns.CampaignProgress]:
        shown: Any = self.parent.instance if self.parent else [self.instance]
        return campaigns.progress_of(shown)


class CampaignFilter(SiteFilterSet):
    area = IdFilter("area")
    open = filters.BooleanFilter("closed_at", "isnull")


class CampaignListing(Listing):
    name = "campaigns"
    queryset = Campaign.objects.select_related("site", "area", "assignee")
    serializer_class = CampaignSerializer
    filterset_class = CampaignFilter

    def get_page_rows(self) -> Any:
        return self.filtered().order_by(F("closed_at").desc(nulls_first=True), "due_date", "id")
