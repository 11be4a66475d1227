"""Campaigns, and a site's rules for reviews."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.reviews.shapes import ReviewerField
from registry.listing.fields import code_of
from registry.lists.campaigns import CampaignListing, CampaignSerializer
from registry.models.reviews import ReviewPolicy
from registry.services.base.permissions import sites_for
from registry.services.reviews import campaigns, policy


class NewCampaign(base.Input):
    area = base.AreaField(required=True, allow_null=False)
    name = serializers.CharField()
    due_date = serializers.DateField()
    assignee = ReviewerField(help_text="Gets the reviews that are nobody's.")


class CampaignCancellation(base.Input):
    reason = serializers.CharField()


class _Campaigns(base.RegisterView):
    listing_class = CampaignListing


class CampaignList(_Campaigns, base.ListView):
    """Campaigns, the latest first."""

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
    site = code_of()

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
