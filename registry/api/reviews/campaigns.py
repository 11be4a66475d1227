"""Campaigns, and a site's rules for reviews."""

from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.filters import AtSite, IdFilter
from registry.api.reviews.shapes import ReviewerField, timing_field
from registry.models.reviews import Campaign, CampaignStatus, ReviewPolicy
from registry.services.base.permissions import sites_for
from registry.services.reviews import campaigns, policy


class CampaignProgress(serializers.Serializer[Any]):
    total = serializers.IntegerField()
    approved = serializers.IntegerField()
    by_status = serializers.DictField(child=serializers.IntegerField())


class CampaignSerializer(serializers.ModelSerializer[Campaign]):
    site = base.code_of()
    assignee = base.username_of()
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
    def _progress(self) -> dict[int, campaigns.Progress]:
        shown: Any = self.parent.instance if self.parent else [self.instance]
        return campaigns.progress_of(shown)


class NewCampaign(base.Input):
    area = base.AreaField(required=True, allow_null=False)
    name = serializers.CharField()
    due_date = serializers.DateField()
    assignee = ReviewerField(help_text="Gets the reviews that are nobody's.")


class CampaignCancellation(base.Input):
    reason = serializers.CharField()


class CampaignFilter(AtSite):
    area = IdFilter("area")
    open = filters.BooleanFilter("closed_at", "isnull")


class _Campaigns(base.RegisterView):
    queryset = Campaign.objects.select_related("site", "assignee")
    serializer_class = CampaignSerializer


class CampaignList(_Campaigns, base.ListView):
    """Campaigns, the latest first."""

    filterset_class = CampaignFilter

    @extend_schema(request=NewCampaign, responses={201: CampaignSerializer})
    def post(self, request: Request) -> Response:
        """Have every hazard of an area reviewed by a date."""
        given = self.read(NewCampaign, request.data)
        return self.show(campaigns.start_campaign(self.actor, **given), 201)


class CampaignDetail(_Campaigns, base.DetailView):
    """A campaign and its progress."""


class CampaignCancel(_Campaigns):
    """Cancel a campaign."""

    @extend_schema(request=CampaignCancellation)
    def post(self, request: Request, id: int) -> Response:
        campaign, given = self.get_object(), self.read(CampaignCancellation, request.data)
        return self.show(campaigns.cancel_campaign(self.actor, campaign, **given))


class ReviewPolicySerializer(serializers.ModelSerializer[ReviewPolicy]):
    site = base.code_of()

    class Meta:
        model = ReviewPolicy
        fields = ("site", *policy.FIELDS)


class ReviewPolicyChanges(base.Input, serializers.ModelSerializer[ReviewPolicy]):
    reason = base.reason_field()

    class Meta:
        model = ReviewPolicy
        fields = (*policy.FIELDS, "reason")


class ReviewPolicyDetail(base.DetailView):
    """A site's rules for reviews and reminders."""

    serializer_class = ReviewPolicySerializer

    def get_object(self) -> ReviewPolicy:
        return ReviewPolicy.of(get_object_or_404(sites_for(self.actor), code=self.kwargs["site"]))

    @extend_schema(summary="Change them", request=ReviewPolicyChanges)
    def patch(self, request: Request, site: str) -> Response:
        rules, given = self.get_object(), self.read(ReviewPolicyChanges, request.data)
        return self.show(policy.set_policy(self.actor, rules.site, **given))
