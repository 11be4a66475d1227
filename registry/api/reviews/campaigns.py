"""Campaigns, and a site's rules for reviews."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import AreaField, reason_field
from registry.api.reviews.shapes import ReviewerField
from registry.api.writes import change_handler, create_handler
from registry.listing.fields import code_of
from registry.lists.campaigns import CampaignListing, CampaignSerializer
from registry.models.reviews import ReviewPolicy
from registry.services.reviews import campaigns, policy


class NewCampaign(base.Input):
    area = AreaField(required=True, allow_null=False)
    name = serializers.CharField()
    due_date = serializers.DateField()
    assignee = ReviewerField(help_text="Gets the reviews that are nobody's.")


class CampaignCancellation(base.Input):
    reason = serializers.CharField()


class _Campaigns(base.RegisterView):
    listing_class = CampaignListing


class CampaignList(_Campaigns, base.ListView):
    """Campaigns, the latest first."""

    post = create_handler(
        campaigns.start_campaign,
        NewCampaign,
        CampaignSerializer,
        "Have every hazard of an area reviewed by a date.",
    )


class CampaignDetail(_Campaigns, base.DetailView):
    """A campaign and its progress."""


class CampaignCancel(_Campaigns):
    """Cancel a campaign."""

    post = change_handler(campaigns.cancel_campaign, CampaignCancellation)


class ReviewPolicySerializer(serializers.ModelSerializer[ReviewPolicy]):
    site = code_of()

    class Meta:
        model = ReviewPolicy
        fields = ("site", *policy.FIELDS)


class ReviewPolicyChanges(base.Input, serializers.ModelSerializer[ReviewPolicy]):
    reason = reason_field()

    class Meta:
        model = ReviewPolicy
        fields = (*policy.FIELDS, "reason")


class ReviewPolicyDetail(base.DetailView):
    """A site's rules for reviews and reminders."""

    serializer_class = ReviewPolicySerializer

    def get_object(self) -> ReviewPolicy:
        return ReviewPolicy.of(self.get_site())

    @extend_schema(summary="Change them", request=ReviewPolicyChanges)
    def patch(self, request: Request, site: str) -> Response:
        rules, data = self.get_object(), self.read(ReviewPolicyChanges, request.data)
        return self.show(policy.set_policy(self.actor, rules.site, **data))
